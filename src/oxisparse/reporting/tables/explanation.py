"""Why the papers' methods trail: one change at a time, and what the ranking of atoms is worth."""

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
    """Return a row for each step and level."""
    summary, rows = results.table("summary").set_index("method"), []
    for figure in ("window_auc", "minute_auc"):
        for before, method in zip((None, *STEPS), STEPS, strict=False):
            own = {"auc" + end: summary.loc[method, figure + end] for end in ("", "_low", "_high")}
            rows.append(
                {"method": method, "figure": figure} | own | _gain(results, method, before, figure)
            )
    return pd.DataFrame(rows)


@caption(
    "Whether the ranking of atoms matters: the window AUC of DCAF minus that of random selection."
)
def worth_of_ranking(results: Results) -> pd.DataFrame:
    """Return a row for each pair that ran."""
    return pd.DataFrame(
        {"codes": name} | _gain(results, *pair, "window_auc")
        for name, pair in _AGAINST_RANDOM.items()
        if set(pair) <= set(results.methods)
    )


def _gain(results: Results, method: str, versus: str | None, figure: str) -> dict[str, float]:
    gap = difference(results, method, versus, figure) if versus else None
    return {
        f"gain{end}": float("nan") if gap is None else gap[f"difference{end}"]
        for end in ("", "_low", "_high")
    }
