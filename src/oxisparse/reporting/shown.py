"""A table or figure as the report and the manuscript show it, or the reason why they do not."""

from dataclasses import dataclass

import pandas as pd

from oxisparse.reporting import catalogue
from oxisparse.reporting.display import with_titles, without_empty_columns
from oxisparse.reporting.results import Results
from oxisparse.reporting.tables.overview import alike_thresholds
from oxisparse.reporting.tables.published import published_table


@dataclass(frozen=True, eq=False)
class ShownTable:
    """Our table, and the paper's own if it has one. With nothing to show, `ours` is a sentence."""

    item: catalogue.Item
    ours: pd.DataFrame | str
    published: pd.DataFrame | None

    @classmethod
    def of(cls, name: str, results: Results) -> "ShownTable":
        """Return the table of this name. The papers' tables are among the files of `results`."""
        if item := catalogue.DISPLAYS.get(name):
            ours = item.make(results)
        else:
            item, ours = catalogue.TABLES[name], _from_file(name, results)
        if not isinstance(ours, str):
            ours = with_titles(without_empty_columns(ours), results.methods) if len(ours) else ""
        theirs = published_table(name)
        return cls(item, ours, None if theirs is None else with_titles(theirs, ()))


def _from_file(name: str, results: Results) -> pd.DataFrame:
    """Of AHI thresholds that split the nights alike, only the last keeps its rows."""
    ours = results.table(name).drop(columns="cohort")
    if "ahi_threshold" not in ours:
        return ours
    alike = alike_thresholds(results.table("screening"))
    held = [[ahi for ahi in group if ahi in set(ours["ahi_threshold"])] for group in alike]
    return ours[~ours["ahi_threshold"].isin([ahi for group in held for ahi in group[:-1]])]
