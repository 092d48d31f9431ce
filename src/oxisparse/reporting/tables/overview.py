"""The report's own tables, which cover all methods."""

import math

import pandas as pd

from oxisparse.ahi import SEVERITIES
from oxisparse.detectors.methods import BASELINE
from oxisparse.detectors.rolon2018.cells import best_cells
from oxisparse.night import severity_class
from oxisparse.reporting.findings import (
    LEVELS,
    difference,
    joint_interval,
    ranked_figure,
    with_interval,
)
from oxisparse.reporting.labels import counted
from oxisparse.reporting.results import Results


def leaderboard(results: Results) -> pd.DataFrame:
    """Return the methods from best to worst, each with its paired differences from the baseline."""
    figure, rows = ranked_figure(results) or "window_auc", []
    for _, row in results.table("summary").sort_values(figure, ascending=False).iterrows():
        cells = {level: with_interval(row, name) for name, level in LEVELS.items()}
        cells["event F1"] = with_interval(row, "event_f1")
        for name in dict.fromkeys([figure, "minute_auc"]):
            gap = difference(results, row["method"], BASELINE, name)
            cells[f"{LEVELS[name]} − baseline"] = "" if gap is None else _lead(gap)
        rows.append({"method": row["method"], **cells})
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "").any()]


def _lead(gap: pd.Series) -> str:
    """A star marks a difference whose joint interval excludes zero."""
    clear = (limits := joint_interval(gap))[0] > 0 or limits[1] < 0
    return with_interval(gap, "difference", "+.3f") + "\u00a0*" * bool(clear)


def window_cutoffs(results: Results) -> pd.DataFrame:
    """Window decisions at both cut-offs."""
    summary = results.table("summary")
    names = ("sensitivity", "specificity", "balanced_accuracy", "accuracy")
    frozen = {name: summary[f"window_{name}"] for name in names}
    published = summary["window_balanced_accuracy_as_published"]
    return summary[["method"]].assign(**frozen, balanced_accuracy_as_published=published)


def alike_thresholds(screening: pd.DataFrame) -> list[list[float]]:
    """The AHI thresholds, grouped where they split the test nights in the same way."""
    sides = screening.drop_duplicates("ahi_threshold").groupby(
        ["positive_nights", "negative_nights"], sort=False
    )
    return [list(group["ahi_threshold"]) for _, group in sides]


def night_cutoffs(results: Results) -> dict[str, pd.DataFrame | str]:
    """For each AHI threshold, decisions at both cut-offs, or the reason why there are none."""
    tables: dict[str, pd.DataFrame | str] = {}
    screening = results.table("screening")
    for thresholds in alike_thresholds(screening):
        ahi = " or ".join(f"{each:g}" for each in thresholds)
        rows = screening[screening["ahi_threshold"] == thresholds[0]]
        if rows["auc"].isna().all():
            tables[ahi] = rows["note"].iloc[0]
            continue
        shown = {
            name: [with_interval(row, name, ".2f") for _, row in rows.iterrows()]
            for name in ("auc", "sensitivity", "specificity")
        }
        table = rows[["method", "cutoff_rule", "cutoff"]].assign(**shown, note=rows["note"])
        tables[ahi] = table.dropna(axis="columns", how="all")
    return tables


def uncounted_names(results: Results) -> pd.DataFrame:
    """The annotations' names that are not counted as events, most frequent first."""
    rows = [item for entry in results.roster.entries for item in entry.uncounted.items()]
    names = pd.DataFrame(rows, columns=["name", "times"]).groupby("name")["times"]
    return (
        names.agg(times="sum", studies="size").sort_values("times", ascending=False).reset_index()
    )


def chosen_cells(results: Results, select_by: str) -> pd.DataFrame:
    """The cell of the grid that each method's classifier was trained at, in each fold."""
    best = best_cells(results.grid, select_by)
    cells = [f"×{c.redundancy}, {c.n_atoms} atoms, {c.n_nonzero} used" for c in best.itertuples()]
    table = best.assign(cell=cells).pivot(index="method", columns="fold", values="cell")
    return table.loc[results.grid["method"].unique()].add_prefix("fold ").reset_index()


def studies_with_doubts(results: Results) -> pd.DataFrame:
    """The studies, with their warnings less the list of names that are no events."""
    doubts = {
        entry.study: "; ".join(
            each for each in entry.warnings if not each.startswith("not counted")
        )
        for entry in results.roster.entries
    }
    return results.table("studies").assign(doubts=[each or None for each in doubts.values()])


def biomarkers(results: Results) -> pd.DataFrame:
    """Each biomarker's median and quartiles, among the studies of each reference class."""
    table = results.table("biomarkers")
    measures = (
        table.loc[:, "AV":"valid_hours"]
        .drop(columns="valid_hours")
        .dropna(axis="columns", how="all")
    )
    groups = list(map(_class_name, table["reference_low"], table["reference_high"]))
    columns = {}
    for name in table.assign(group=groups).sort_values("reference_low")["group"].unique():
        own = measures[[group == name for group in groups]]
        quartiles = own.quantile([0.5, 0.25, 0.75]).T.itertuples(index=False)
        columns[f"{name}, {counted(len(own), 'night')}"] = [
            "" if pd.isna(q[0]) else "{:.4g} ({:.4g} to {:.4g})".format(*q) for q in quartiles
        ]
    return pd.DataFrame({"biomarker": measures.columns, **columns})


def _class_name(low: float, high: float) -> str:
    if pd.isna(low):
        return "no reference"
    if low == high:
        return SEVERITIES[severity_class(low)]
    return f"AHI < {high:g}" if high < math.inf else f"AHI ≥ {low:g}"
