"""The report's general tables, which cover all methods.

A frozen cut-off was chosen on the training nights, and one "as published" on the test nights. A
joint interval is one that is corrected for the number of comparisons.
"""

import math

import pandas as pd

from oxisparse.ahi import SEVERITIES
from oxisparse.detectors.methods import BASELINE
from oxisparse.detectors.rolon2018.cells import best_cells
from oxisparse.night import severity_class
from oxisparse.phrases import counted
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.display import without_empty_columns
from oxisparse.reporting.findings import (
    LEVELS,
    STAR,
    difference,
    joint_interval,
    ranking_metric,
    with_interval,
)
from oxisparse.reporting.results import Results


@caption(
    "Every method's results on the test subjects, with confidence intervals. A star marks a "
    "difference from the baseline whose interval still excludes zero after a correction for all "
    "the comparisons on that metric."
)
def leaderboard(results: Results) -> pd.DataFrame:
    """Return the methods from best to worst, each with its paired differences from the baseline."""
    metric = ranking_metric(results) or "window_auc"
    rows = []
    for _, row in results.table("summary").sort_values(metric, ascending=False).iterrows():
        cells = {level: with_interval(row, name) for name, level in LEVELS.items()}
        cells["event F1"] = with_interval(row, "event_f1")
        for name in dict.fromkeys([metric, "minute_auc"]):
            gap = difference(results, row["method"], BASELINE, name)
            cells[f"{LEVELS[name]} − baseline"] = "" if gap is None else _starred(gap)
        rows.append({"method": row["method"], **cells})
    return without_empty_columns(pd.DataFrame(rows))


def _starred(gap: pd.Series) -> str:
    """Return a difference with its interval, and a star if its joint interval excludes zero."""
    low, high = joint_interval(gap)
    return with_interval(gap, "difference", "+.3f") + (STAR if low > 0 or high < 0 else "")


@caption(
    "Decisions on windows, at the frozen cut-off. The last column has the cut-off chosen on the "
    "test windows, as published."
)
def window_cutoffs(results: Results) -> pd.DataFrame:
    """Return a row for each method that scores windows."""
    summary = results.table("summary").dropna(subset="window_accuracy")
    names = ("sensitivity", "specificity", "balanced_accuracy", "accuracy")
    frozen = {name: summary[f"window_{name}"] for name in names}
    published = summary["window_balanced_accuracy_as_published"]
    return summary[["method"]].assign(**frozen, balanced_accuracy_as_published=published)


def alike_thresholds(screening: pd.DataFrame) -> list[list[float]]:
    """Return the AHI thresholds, grouped where they split the test nights in the same way."""
    sides = screening.drop_duplicates("ahi_threshold").groupby(
        ["positive_nights", "negative_nights"], sort=False
    )
    return [list(group["ahi_threshold"]) for _, group in sides]


@caption(
    "Screening of nights at each AHI threshold, with confidence intervals. Thresholds that divide "
    "the test nights in the same way share their rows. Sensitivity and specificity have "
    "Clopper-Pearson intervals."
)
def night_cutoffs(results: Results) -> pd.DataFrame | str:
    """Return the decisions at both cut-offs, or the reason why there are none."""
    screening = results.table("screening")
    parts = []
    for thresholds in alike_thresholds(screening):
        rows = screening[screening["ahi_threshold"] == thresholds[0]].dropna(subset="cutoff")
        shown = {
            name: [with_interval(row, name, ".2f") for _, row in rows.iterrows()]
            for name in ("sensitivity", "specificity", "auc")
        }
        table = rows[["method", "cutoff_rule"]].assign(**shown, cutoff=rows["cutoff"])
        table.insert(0, "AHI", "≥ " + " or ".join(f"{each:g}" for each in thresholds))
        if len(table):
            parts.append(table)
    if not parts:
        return f"Screening of nights cannot be judged, because {screening['note'].iloc[0]}."
    return pd.concat(parts).rename(columns={"cutoff_rule": "chosen", "cutoff": "cut-off"})


@caption(
    "The cell of the grid that each method chose on the validation subjects. A cell is the "
    "dictionary's redundancy, the number of atoms kept, and the number that one window may use."
)
def chosen_cells(results: Results) -> pd.DataFrame | str:
    """Return a row for each method, and a column for each fold."""
    # There is nothing to show if no grid was searched (its files are the planes), or a cell is set.
    if "planes" not in results.files or results.settings["training"]["cell"]:
        return ""
    best = best_cells(results.grid, results.settings["grid"]["select_by"])
    cells = [
        f"×{cell.redundancy}, {cell.n_atoms} atoms, {cell.n_nonzero} used"
        for cell in best.itertuples()
    ]
    table = best.assign(cell=cells).pivot(index="method", columns="fold", values="cell")
    return table.loc[results.grid["method"].unique()].add_prefix("fold ").reset_index()


@caption("The trainings that went wrong. They are included in each method's means.")
def faults(results: Results) -> pd.DataFrame:
    """Return a row for each fault."""
    return results.table("faults").drop(columns="cohort")


@caption(
    "Each biomarker's median and quartiles, by the reference class. The file biomarkers.csv has "
    "every study's values, and the manual's page on biomarkers defines each name."
)
def biomarkers(results: Results) -> pd.DataFrame:
    """Return a row for each biomarker, and a column for each reference class."""
    table = results.table("biomarkers")
    # The biomarkers are the columns from AV up to, but not including, valid_hours.
    values = (
        table.loc[:, "AV":"valid_hours"]
        .drop(columns="valid_hours")
        .dropna(axis="columns", how="all")
    )
    groups = list(map(_class_name, table["reference_low"], table["reference_high"]))
    columns = {}
    for name in table.assign(group=groups).sort_values("reference_low")["group"].unique():
        of_class = values[[group == name for group in groups]]
        quartiles = of_class.quantile([0.5, 0.25, 0.75]).T.itertuples(index=False)
        columns[f"{name}, {counted(len(of_class), 'night')}"] = [
            "" if pd.isna(median) else f"{median:.4g} ({lower:.4g} to {upper:.4g})"
            for median, lower, upper in quartiles
        ]
    return pd.DataFrame({"biomarker": values.columns, **columns})


def _class_name(low: float, high: float) -> str:
    """Return the severity class of an exact reference AHI, or the bound of an inexact one."""
    if pd.isna(low):
        return "no reference"
    if low == high:
        return SEVERITIES[severity_class(low)]
    return f"AHI < {high:g}" if high < math.inf else f"AHI ≥ {low:g}"
