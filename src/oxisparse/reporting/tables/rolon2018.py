"""Our counterparts of Tables 1 to 6 of Rolón 2018. Tables 3 to 6 also include the baseline.

A cell of the grid is a dictionary's redundancy, the share of its atoms that is kept, and a
sparsity. A repetition is one training of the classifier, and repetitions on the same atoms form one
run.
"""

from itertools import combinations
from statistics import NormalDist

import pandas as pd

from oxisparse.detectors.methods import BASELINE, SELECTIONS
from oxisparse.evaluation.significance import repetitions_z
from oxisparse.reporting.basis import positive_share, validation_nights
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results

_ALPHA = 0.01  # the significance level of Table 4
# The columns of Tables 5 and 6, by their names in the table of repetitions.
_SCREENING = {
    "night_corner_distance": "d_min",
    "night_sensitivity_as_published": "sensitivity",
    "night_specificity_as_published": "specificity",
    "night_balanced_accuracy_as_published": "balanced_accuracy",
    "night_auc": "auc",
}


def _cells(results: Results) -> pd.DataFrame:
    """Return each grid cell's validation accuracy in percent, averaged over the folds."""
    cell = ["method", "redundancy", "size_share", "sparsity_share"]
    return (100 * results.grid.groupby(cell, sort=False)["accuracy"].mean()).reset_index()


def _repetitions(results: Results) -> pd.DataFrame:
    """Return a row for each repetition of the paper's methods and of the baseline."""
    table = results.table("repetitions")
    return table[table["method"].isin([*SELECTIONS, BASELINE])]


@caption(
    "Validation accuracy (%) at the smallest sub-dictionary size: the best and the mean "
    "over sparsities, at each redundancy.",
    source="Table 1",
)
def smallest_subdictionary(results: Results) -> pd.DataFrame:
    """Return the accuracy at each method's smallest size (Table 1).

    The full dictionary has only one size, and is shown at that.
    """
    cells = _cells(results)
    cells = cells[cells["size_share"] == cells.groupby("method")["size_share"].transform("min")]
    columns = {
        f"x{redundancy}_{name}": plane.groupby("method", sort=False)["accuracy"].agg(name)
        for redundancy, plane in cells.groupby("redundancy")
        for name in ("max", "mean")
    }
    return _with_validation_share(pd.DataFrame(columns).reset_index(), results)


@caption(
    "Validation accuracy (%) at the lowest sparsity share, averaged over sizes.", source="Table 2"
)
def lowest_sparsity(results: Results) -> pd.DataFrame:
    """Return the accuracy at the lowest sparsity, by method and redundancy (Table 2)."""
    cells = _cells(results).query("method != 'full' and sparsity_share == sparsity_share.min()")
    table = cells.pivot_table("accuracy", "method", "redundancy", sort=False)
    return _with_validation_share(table.add_prefix("x").reset_index(), results)


def _with_validation_share(table: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Add a column with the share of the validation windows that are positive."""
    return table.assign(positive_share=positive_share(validation_nights(results)))


@caption(
    "Accuracy (%) on the test windows, over all repetitions of the classifier. As in the "
    "paper, sd is the classifier's on the same atoms; it is empty unless some atoms have two "
    "repetitions. The sd between runs is that between dictionaries or random draws. This run "
    "uses the paper's number of atoms and sparsity only if training.cell is [1, 12, 1].",
    source="Table 3",
)
def test_accuracy(results: Results) -> pd.DataFrame:
    """Return each method's accuracy on the test windows, over its repetitions (Table 3).

    `sd` is the classifier's alone, on the same atoms, as the paper's σ is. It is empty unless some
    atoms have two repetitions. `sd_between_runs` is that between dictionaries or random draws.
    """
    table = _repetitions(results).assign(accuracy=lambda rows: 100 * rows["window_accuracy"])
    by_method = table.groupby("method", sort=False)["accuracy"].agg(["min", "max", "mean"])
    runs = table.groupby(["method", "run"])["accuracy"]
    within = runs.var().groupby("method").mean() ** 0.5
    between = runs.mean().groupby("method").std()
    share = results.table("summary").get("positive_share", pd.Series()).max()
    return by_method.assign(sd=within, sd_between_runs=between, positive_share=share).reset_index()


@caption(
    "Differences in window accuracy (points). The published verdicts follow from z over "
    "the repetitions. The test that the paper describes takes windows as independent; the "
    "bootstrap resamples subjects. Significant means p < 0.01, with no correction for the number "
    "of pairs. There is no z where the repetitions give no SD.",
    source="Table 4",
)
def significance(results: Results) -> pd.DataFrame:
    """Return the difference in accuracy and its tests, for each pair of methods (Table 4)."""
    pairs = set(combinations(_repetitions(results)["method"].unique(), 2))
    table = results.table("comparisons").query("figure == 'window_accuracy'")
    table = table[table.set_index(["method", "versus"]).index.isin(pairs)]
    runs = test_accuracy(results).set_index("method")[["mean", "sd"]]
    runs.loc[BASELINE, "sd"] = 0.0  # nothing in it is random
    critical_z = NormalDist().inv_cdf(1 - _ALPHA / 2)
    z = pd.Series(
        [
            repetitions_z(*runs.loc[method], *runs.loc[versus])
            for method, versus in zip(table["method"], table["versus"], strict=True)
        ],
        table.index,
        float,
    )
    return table[["method", "versus"]].assign(
        difference=100 * table["difference"],
        z_repetitions=z,
        significant_as_published=z.astype("Float64").abs() > critical_z,
        p_windows=table["p_windows"],
        p_subjects=table["p_subjects"],
        significant_by_subject=table["p_subjects"].astype("Float64") < _ALPHA,
    )


@caption(
    "Screening of nights by the best repetition. Repetition and cut-off are chosen on the "
    "test nights, as published, so the results are optimistic.",
    source="Table 5",
)
def best_screening(results: Results) -> pd.DataFrame:
    """Return each method's repetition that is nearest to the ROC curve's corner (Table 5)."""
    table = _repetitions(results)
    best = table.sort_values("night_corner_distance", kind="stable").drop_duplicates("method")
    return _screening(best.sort_index())


@caption(
    "Screening of nights, averaged over repetitions. The cut-off is chosen on the test "
    "nights, as published.",
    source="Table 6",
)
def mean_screening(results: Results) -> pd.DataFrame:
    """Return each method's night-level metrics, averaged over its repetitions (Table 6)."""
    return _screening(_repetitions(results))


def _screening(repetitions: pd.DataFrame) -> pd.DataFrame:
    """Return each method's mean night-level metrics over these repetitions, shares in percent."""
    table = repetitions.groupby("method", sort=False)[list(_SCREENING)].mean()
    table = table.rename(columns=_SCREENING)
    table[["sensitivity", "specificity", "balanced_accuracy"]] *= 100
    return table.reset_index()
