"""The tables on the question of Rolón 2018: which atoms, how many, and how sparse.

They come from the paper's final test, at a tenth of a complete dictionary and a sparsity of 1.
"""

from collections import defaultdict
from itertools import combinations

import numpy as np
import pandas as pd

from oxisparse.detectors.rolon2018.files import read_rankings
from oxisparse.detectors.rolon2018.grid_search import papers_cell
from oxisparse.errors import InputError
from oxisparse.evaluation.bootstrap import Estimate
from oxisparse.evaluation.intervals import SpanBootstrap
from oxisparse.numerics.seeds import derive_rng
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.findings import with_interval
from oxisparse.reporting.results import Results

FACTORS = ("redundancy", "atoms", "sparsity")
NO_TEST_WINDOWS = "The atoms cannot be tested without scored test windows of both classes."
_FACTOR_COLUMNS = ["factor", "value", "atoms", "sparsity", "accuracy", "positive_share"]
_FACTOR_COLUMNS += ["difference", "difference_low", "difference_high"]


@caption("The test AUC of windows for each way to select atoms, at each number of atoms.")
def selection_curve(results: Results) -> pd.DataFrame:
    """Return the table that the rule `trace_selection_curve` measured."""
    if "curve" not in results.files:
        raise InputError("the selection curve")
    return pd.read_csv(results.files["curve"])


@caption(
    "The window AUC of each way to select atoms, with the paper's ELM, at redundancy ×1 and a "
    "sparsity of 1. The paired gains are not corrected for their number. The last column gives the "
    "ELM the scaled sizes of the coefficients, without their signs.",
)
def shown_curve(results: Results) -> pd.DataFrame | str:
    """Return the selection curve as text, from four atoms up."""
    curve = results.table("selection_curve")
    if curve.empty:
        return NO_TEST_WINDOWS
    rows = [
        {
            "method": row["method"],
            "atoms": row["atoms"],
            "window AUC": with_interval(row, "window_auc"),
            "gain over random": with_interval(row, "window_auc_over_random", "+.3f"),
            "AUC on magnitudes": f"{row['magnitudes_auc']:.3f}",
        }
        for _, row in curve[curve["atoms"].isin([4, 12])]
        .sort_values("atoms", kind="stable")
        .iterrows()
    ]
    return pd.DataFrame(rows)


@caption(
    "The change in window accuracy when one thing about the paper's final test is changed. That "
    "test has DCAF's best tenth of a complete dictionary, a sparsity of 1 and the paper's ELM. The "
    "intervals are paired.",
)
def factors(results: Results) -> pd.DataFrame:
    """Return a row for each other redundancy, number of atoms and sparsity."""
    counts = results.final_test
    if "right" not in counts:
        raise InputError("the final test of Rolón 2018")
    final, rows = counts[counts["factor"] == "none"], []
    changes = counts[counts["factor"].isin(FACTORS)]
    for (factor, value), changed in changes.groupby(["factor", "value"], sort=False):
        gap = accuracy_gap(results, changed, final)
        rows.append(
            {
                "factor": factor,
                "value": value,
                "atoms": changed["atoms"].iloc[0],
                "sparsity": changed["sparsity"].iloc[0],
                "accuracy": changed["right"].sum() / changed["windows"].sum(),
                "positive_share": changed["events"].sum() / changed["windows"].sum(),
                **gap.columns("difference", results.confidence, signed=True),
            }
        )
    return pd.DataFrame(rows, columns=_FACTOR_COLUMNS)


def accuracy_gap(results: Results, first: pd.DataFrame, second: pd.DataFrame) -> Estimate:
    """Return the first accuracy minus the second, paired by subject.

    Each table counts the `windows` and those that are `right`, for each `subject` and `run`.
    """
    rng = derive_rng(results.settings["seed"], "accuracy gap")
    subjects = {*first["subject"], *second["subject"]}
    bootstrap = SpanBootstrap(subjects, results.settings["evaluation"]["resamples"], rng)
    accuracies = []
    for counts in (first, second):
        totals = counts.groupby("subject")[["right", "windows"]].sum()
        runs = counts.groupby("run")[["right", "windows"]].sum()
        accuracy = bootstrap.ratio(
            totals["right"], totals["windows"], bootstrap.owners(totals.index)
        )
        by_run = (runs["right"] / runs["windows"]).to_numpy()
        accuracies.append(accuracy.with_training_spread(by_run, rng))
    return accuracies[0] - accuracies[1]


@caption(
    "How far two measures agree on the atoms of a complete dictionary. It gives the correlation of "
    "their ranks, and the number of atoms that both put among their best. Each is a mean over "
    "the dictionaries of all folds and restarts."
)
def ranking_agreement(results: Results) -> pd.DataFrame:
    """Return a row for each pair of measures. Atoms of equal value share their rank."""
    if "complete_rankings" not in results.files:
        raise InputError("the rankings at redundancy 1")
    rows = defaultdict(list)
    for stored in map(read_rankings, results.files["complete_rankings"]):
        orders = {name: each[0] for name, each in stored["orders"].items()}
        del orders["random"], orders["full"]
        # Joint selection gives no values, so its atoms count by their places.
        values = {name: stored["values"].get(name, -np.argsort(orders[name])) for name in orders}
        correlations = pd.DataFrame(values).corr("spearman")
        n_kept = papers_cell(len(orders["dcaf"]))[0]
        for method, other in combinations(orders, 2):
            shared = np.intersect1d(orders[method][:n_kept], orders[other][:n_kept])
            rows[method, other].append((correlations.loc[method, other], len(shared), n_kept))
    means = [(*pair, *np.mean(each, axis=0)) for pair, each in rows.items()]
    return pd.DataFrame(means, columns=["method", "other", "spearman", "shared_atoms", "of_atoms"])
