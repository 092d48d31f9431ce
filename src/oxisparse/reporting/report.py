"""The cohort report: one page that needs no other file."""

import base64
import json
import textwrap
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.detectors.methods import METHODS
from oxisparse.reporting import catalogue
from oxisparse.reporting.findings import headline
from oxisparse.reporting.labels import title
from oxisparse.reporting.notes import notes, warnings
from oxisparse.reporting.pages import templates
from oxisparse.reporting.results import Results
from oxisparse.reporting.table_files import for_display, read_csv
from oxisparse.reporting.tables import clinics, overview
from oxisparse.reporting.tables.published import published_table


def render_report(results: Results) -> str:
    """The page."""
    environment = templates()
    environment.filters["for_display"] = partial(_for_display, results.methods)
    provenance = json.loads(results.files["provenance"].read_text())
    config = provenance["config"]
    alike = overview.alike_thresholds(results.table("screening"))
    searched = "planes" in results.files and not config["training"]["cell"]
    tables = [_table(path, alike) for path in results.files["tables"]]
    figures = [_figure(path) for path in results.files["figures"]]
    filled = {each["item"].section for each in (*tables, *figures)}
    return environment.get_template("report.html").render(
        results=results,
        config=config,
        warnings=list(warnings(results)),
        faults=results.table("faults").drop(columns="cohort"),
        notes=list(notes(results, config, alike)),
        versions=provenance["versions"],
        sections={name: text for name, text in catalogue.SECTIONS.items() if name in filled},
        headline=headline(results),
        studies=overview.studies_with_doubts(results),
        agreement=results.table("agreement").drop(columns="cohort"),
        leaderboard=overview.leaderboard(results),
        clinics=clinics.side_by_side(results),
        clinics_caption=catalogue.TABLES["clinics"].caption,
        window_cutoffs=overview.window_cutoffs(results),
        night_cutoffs=overview.night_cutoffs(results),
        uncounted=overview.uncounted_names(results),
        cells=overview.chosen_cells(results, config["grid"]["select_by"]) if searched else None,
        biomarkers=overview.biomarkers(results),
        biomarker_png=_encoded(results.files["biomarker_figure"]),
        tables=tables,
        figures=figures,
    )


def closing_text(results: Results) -> str:
    """Return the finding and its warnings, as plain text for the end of a run."""
    paragraphs = [f"{results.label}. {headline(results)}", *warnings(results)]
    return "".join(f"{textwrap.fill(each, 100)}\n" for each in paragraphs)


def _for_display(methods: Sequence[str], table: pd.DataFrame) -> pd.DataFrame:
    titles = {name: title(name) for name in (*METHODS, *methods)}
    return for_display(table.replace(dict.fromkeys(("method", "versus"), titles)))


def _table(path: Path, alike: list[list[float]]) -> dict[str, Any]:
    """Of thresholds that split the nights alike, only the last keeps its rows."""
    ours = read_csv(path).drop(columns="cohort")
    if "ahi_threshold" in ours and path.stem != "published":
        held = [[ahi for ahi in group if ahi in set(ours["ahi_threshold"])] for group in alike]
        ours = ours[~ours["ahi_threshold"].isin([ahi for group in held for ahi in group[:-1]])]
    return {
        "item": catalogue.TABLES[path.stem],
        "ours": ours,
        "published": published_table(path.stem),
    }


def _figure(path: Path) -> dict[str, Any]:
    return {
        "item": catalogue.FIGURES[path.stem],
        "png": _encoded(path),
    }


def _encoded(path: Path) -> str:
    return base64.b64encode(path.read_bytes()).decode()
