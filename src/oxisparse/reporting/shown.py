"""Prepares a table for the report and for LaTeX, together with its published counterpart."""

from dataclasses import dataclass

import pandas as pd

from oxisparse.reporting import catalogue
from oxisparse.reporting.basis import full_caption
from oxisparse.reporting.display import with_titles, without_empty_columns
from oxisparse.reporting.results import Results
from oxisparse.reporting.tables.overview import alike_thresholds
from oxisparse.reporting.tables.published import published_table


@dataclass(frozen=True, eq=False)
class ShownTable:
    """A table of this run, and the published one if there is one.

    If the run has nothing to show, `ours` is a text that gives the reason, or is empty.
    """

    item: catalogue.Item
    ours: pd.DataFrame | str
    published: pd.DataFrame | None
    caption: str

    @property
    def left_out(self) -> str | None:
        """The reason why there is no table, which may be empty, or None if there is a table."""
        return self.ours if isinstance(self.ours, str) else None

    @classmethod
    def of(cls, name: str, results: Results) -> "ShownTable":
        """Return the table of this name. The papers' tables are among the files of `results`."""
        if name in catalogue.DISPLAYS:
            item = catalogue.DISPLAYS[name]
            ours = item.make(results)
        else:
            item = catalogue.TABLES[name]
            ours = _from_file(name, results)
        if not isinstance(ours, str):
            ours = with_titles(without_empty_columns(ours), results.methods) if len(ours) else ""
        theirs = published_table(name)
        published = None if theirs is None else with_titles(theirs, ())
        return cls(item, ours, published, full_caption(name, item, results))


def _from_file(name: str, results: Results) -> pd.DataFrame:
    """Read a table, and keep only the last of any AHI thresholds that split the nights alike."""
    ours = results.table(name).drop(columns="cohort")
    if "ahi_threshold" not in ours:
        return ours
    present = set(ours["ahi_threshold"])
    repeated = []
    for group in alike_thresholds(results.table("screening")):
        repeated += [ahi for ahi in group if ahi in present][:-1]
    return ours[~ours["ahi_threshold"].isin(repeated)]
