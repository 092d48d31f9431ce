"""Renders a run's report, which is one HTML page that needs no other file."""

import base64
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from PIL import Image

from oxisparse.detectors.methods import VARIANTS
from oxisparse.phrases import listed
from oxisparse.reporting import catalogue
from oxisparse.reporting.basis import full_caption
from oxisparse.reporting.display import for_display
from oxisparse.reporting.findings import headline
from oxisparse.reporting.group_findings import on_agreement, on_sites, on_subgroups
from oxisparse.reporting.manuscript import methods_paragraph, references
from oxisparse.reporting.notes import notes, warnings
from oxisparse.reporting.opening import findings
from oxisparse.reporting.pages import templates
from oxisparse.reporting.results import Results
from oxisparse.reporting.shown import ShownTable
from oxisparse.reporting.tables.overview import alike_thresholds

# A sheet is a figure with a panel for each method. With more panels than this, the page only names
# its file.
_SHEETS, _MAX_PANELS = ("night_indices", "bland_altman", "severity"), 12


@dataclass(frozen=True)
class ShownFigure:
    """A figure as a PNG in base 64. If it has nothing to show, `left_out` gives the reason."""

    png: str
    left_out: str
    item: catalogue.Item | None
    caption: str

    @classmethod
    def read(cls, path: Path, results: Results) -> "ShownFigure":
        """Read the file that `save_figure` wrote."""
        with Image.open(path) as image:
            left_out = str(image.info.get("Comment", ""))
        png = base64.b64encode(path.read_bytes()).decode()
        item = catalogue.FIGURES.get(path.stem)
        return cls(png, left_out, item, full_caption(path.stem, item, results) if item else "")


def render_report(results: Results) -> str:
    """Return the report as HTML. It has only the sections that have something to show."""
    tables = _tables_on_the_page(results)
    figures, unshown_sheets = _figures_on_the_page(results)
    sections, omissions = _sections_and_omissions(results, tables.values(), figures.values())
    if unshown_sheets:
        omissions.append(f"A panel for each method is in {listed(unshown_sheets)}.")

    config, environment = results.provenance["config"], templates()
    environment.filters["for_display"] = for_display
    return environment.get_template("report.html").render(
        results=results,
        config=config,
        versions=results.provenance["versions"],
        findings=findings(results),
        headline=headline(results),
        on_sites=on_sites(results),
        on_agreement=on_agreement(results),
        on_subgroups=on_subgroups(results),
        warnings=list(warnings(results)),
        notes=list(notes(results, config, alike_thresholds(results.table("screening")))),
        methods=methods_paragraph(results),
        references=references(results),
        sections=sections,
        left_out=omissions,
        tables=tables,
        figures=figures,
    )


def _tables_on_the_page(results: Results) -> dict[str, ShownTable]:
    """Return the tables of the relevant sections, by name."""
    items = {path.stem: catalogue.TABLES[path.stem] for path in results.files["tables"]}
    items |= catalogue.available(catalogue.DISPLAYS, results.methods, results.files)
    del items["published"]  # each paper's table already has the published one beside it
    names = [name for name, item in items.items() if _is_relevant(item.section, results)]
    return {name: ShownTable.of(name, results) for name in names}


def _figures_on_the_page(results: Results) -> tuple[dict[str, ShownFigure], list[str]]:
    """Return the figures to show, and the files of those that have too many panels for the page."""
    n_panels = len(results.drawn(set(results.methods) - set(VARIANTS)))
    figures, unshown_sheets = {}, []
    for path in results.files["figures"]:
        figure = ShownFigure.read(path, results)
        if path.stem in _SHEETS and n_panels > _MAX_PANELS and not figure.left_out:
            unshown_sheets.append(f"figures/{path.stem}.pdf")
        elif _is_relevant(figure.item.section if figure.item else path.stem, results):
            figures[path.stem] = figure
    return figures, unshown_sheets


def _is_relevant(section: str, results: Results) -> bool:
    """Return False for a section that would repeat the others, or that was not asked for."""
    if section == "clinics":
        return results.table("cohorts")["test_cohort"].nunique() > 1
    return section != "biomarkers" or "biomarkers" in results.methods


def _sections_and_omissions(
    results: Results, tables: Iterable[ShownTable], figures: Iterable[ShownFigure]
) -> tuple[dict[str, str], list[str]]:
    """Return the headings of the sections that show anything, and why the others are empty."""
    # Each item's section, and why the item is left out, or None if it is shown.
    items = [(table.item.section, table.left_out) for table in tables]
    items += [(figure.item.section, figure.left_out or None) for figure in figures if figure.item]
    filled = {section for section, left_out in items if left_out is None}
    # A filled section gives its own reasons in place, and the subgroups have a whole paragraph.
    omissions = [why for section, why in items if why and section not in (*filled, "subgroups")]
    if "subgroups" not in filled:
        omissions.append(on_subgroups(results))
    if not filled & {"claims", "published"}:
        omissions.append("No published claim or result is shown, since the run has none to check.")
    sections = {name: text for name, text in catalogue.SECTIONS.items() if name in filled}
    return sections, list(dict.fromkeys(omissions))


def closing_text(results: Results) -> str:
    """Return the main result and its warnings, as plain text to print at the end of a run."""
    best, *others = findings(results).values()
    paragraphs = [f"{results.label}. {best}", on_sites(results), *others, *warnings(results)]
    for name, item in catalogue.DISPLAYS.items():
        if item.experiment and name in results.files:
            paragraphs.append(f"The experiment `{item.experiment}` is in tables/{name}.csv.")
    return "".join(f"{textwrap.fill(each, 100)}\n" for each in paragraphs if each)
