"""Renders a run's report, which is one HTML page that needs no other file."""

import base64
import textwrap
from dataclasses import dataclass, replace
from pathlib import Path

from PIL import Image

from oxisparse.reporting import catalogue
from oxisparse.reporting.display import for_display
from oxisparse.reporting.findings import headline
from oxisparse.reporting.group_findings import on_agreement, on_sites, on_subgroups
from oxisparse.reporting.manuscript import methods_paragraph, references
from oxisparse.reporting.notes import notes, warnings
from oxisparse.reporting.pages import templates
from oxisparse.reporting.results import Results
from oxisparse.reporting.shown import ShownTable
from oxisparse.reporting.tables.overview import alike_thresholds


@dataclass(frozen=True)
class ShownFigure:
    """A figure as a PNG in base 64. If it has nothing to show, `left_out` gives the reason."""

    png: str
    left_out: str
    item: catalogue.Item | None

    @classmethod
    def read(cls, path: Path) -> "ShownFigure":
        """Read the file that `save_figure` wrote."""
        with Image.open(path) as image:
            left_out = str(image.info.get("Comment", ""))
        png = base64.b64encode(path.read_bytes()).decode()
        return cls(png, left_out, catalogue.FIGURES.get(path.stem))


def render_report(results: Results) -> str:
    """Return the report as HTML. It has only the sections that have something to show."""
    environment = templates()
    environment.filters["for_display"] = for_display
    written = {path.stem: path for path in results.files["tables"]}
    results = replace(results, files={**results.files, **written})
    config = results.provenance["config"]
    names = dict.fromkeys([*written, *catalogue.DISPLAYS])
    tables = {name: ShownTable.of(name, results) for name in names}
    figures = {path.stem: ShownFigure.read(path) for path in results.files["figures"]}
    # A section is filled if it has a table or a figure to show.
    filled = set()
    reasons = []
    for table in tables.values():
        if isinstance(table.ours, str):
            reasons.append((table.item.section, table.ours))
        else:
            filled.add(table.item.section)
    for figure in figures.values():
        if figure.item and figure.left_out:
            reasons.append((figure.item.section, figure.left_out))
        elif figure.item:
            filled.add(figure.item.section)
    # A filled section gives its reasons in place, and the subgroups have a separate paragraph.
    explained = {*filled, "subgroups"}
    left_out = [reason for section, reason in reasons if reason and section not in explained]
    subgroups = on_subgroups(results)
    if "subgroups" not in filled:
        left_out.append(subgroups)
    if not filled & {"claims", "published"}:
        left_out.append("No published claim or result is shown, since the run has none to check.")
    return environment.get_template("report.html").render(
        results=results,
        config=config,
        versions=results.provenance["versions"],
        headline=headline(results),
        on_sites=on_sites(results),
        on_agreement=on_agreement(results),
        on_subgroups=subgroups,
        warnings=list(warnings(results)),
        notes=list(notes(results, config, alike_thresholds(results.table("screening")))),
        methods=methods_paragraph(results),
        references=references(results),
        sections={name: text for name, text in catalogue.SECTIONS.items() if name in filled},
        left_out=list(dict.fromkeys(left_out)),
        tables=tables,
        figures=figures,
    )


def closing_text(results: Results) -> str:
    """Return the main result and its warnings, as plain text to print at the end of a run."""
    paragraphs = [f"{results.label}. {headline(results)}", on_sites(results), *warnings(results)]
    return "".join(f"{textwrap.fill(each, 100)}\n" for each in paragraphs if each)
