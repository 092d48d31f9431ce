"""The tables on why the papers' methods trail, and on what the ranking of atoms is worth.

`STEPS` are methods that lead, one change at a time, from the paper's atom selection (DCAF) to
convolutional sparse coding. A method's best cell is the redundancy, number of atoms and sparsity
that its grid search chose.
"""

import pandas as pd

from oxisparse.detectors.methods import STEPS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.findings import difference
from oxisparse.reporting.results import Results

_AGAINST_RANDOM = {
    "signed codes, each at its best cell": ("dcaf", "random"),
    "magnitudes, each at its best cell": ("dcaf-magnitudes", "random-magnitudes"),
    "magnitudes, at 12 atoms and a sparsity of 1": ("step-magnitudes", "step-random"),
}


@caption(
    "From DCAF as published to convolutional sparse coding, one change at a time. Each gain is "
    "the paired difference from the row above."
)
def steps(results: Results) -> pd.DataFrame:
    """Return a row for each step's window AUC, and one for its minute AUC."""
    summary = results.table("summary").set_index("method")
    rows = []
    for metric in ("window_auc", "minute_auc"):
        for before, method in zip((None, *STEPS), STEPS, strict=False):
            auc = {"auc" + end: summary.loc[method, metric + end] for end in ("", "_low", "_high")}
            gain = _gain(results, method, before, metric)
            rows.append({"method": method, "figure": metric} | auc | gain)
    return pd.DataFrame(rows)


@caption(
    "Whether the ranking of atoms matters: the window AUC of DCAF minus that of random selection."
)
def worth_of_ranking(results: Results) -> pd.DataFrame:
    """Return a row for each pair of DCAF and random selection that ran."""
    return pd.DataFrame(
        {"codes": name} | _gain(results, *pair, "window_auc")
        for name, pair in _AGAINST_RANDOM.items()
        if set(pair) <= set(results.methods)
    )


def _gain(results: Results, method: str, versus: str | None, metric: str) -> dict[str, float]:
    """Return a method's paired gain over another with its interval, or NaNs if there is none."""
    gap = difference(results, method, versus, metric) if versus else None
    return {
        f"gain{end}": float("nan") if gap is None else gap[f"difference{end}"]
        for end in ("", "_low", "_high")
    }
