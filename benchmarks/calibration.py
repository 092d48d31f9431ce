"""Calibrates a plain count of dips on 20 nights of one hospital, and tests it on the others there.

Usage: python benchmarks/calibration.py ../shared/data/dip-rates/nights.csv
"""

import sys

import numpy as np
import pandas as pd

from oxisparse.detectors.lab_fit import LabFit
from oxisparse.screening.scatter import LABS, LabScatter

NIGHTS, DRAWS = 20, 200


def trial(counts: np.ndarray, ahis: np.ndarray, rng: np.random.Generator) -> dict[str, float]:
    """Return the error and the range's coverage, before and after a fit on one draw of nights."""
    fitted, tested = np.split(rng.permutation(len(ahis)), [NIGHTS])
    fit = LabFit.of(counts[fitted], ahis[fitted], list(map(str, fitted)), None)
    ways = {
        "before": (counts[tested], LABS),
        "after": (
            np.array(list(map(fit.ahi, counts[tested]))),
            LabScatter(fit.half_width, fit.half_width),
        ),
    }
    found = {}
    for when, (estimates, scatter) in ways.items():
        low, high = np.transpose(list(map(scatter.range, estimates)))
        found[f"error {when}"] = np.abs(estimates - ahis[tested]).mean()
        found[f"coverage {when}"] = ((low <= ahis[tested]) & (ahis[tested] <= high)).mean()
    return found


def by_hospital(table: pd.DataFrame) -> pd.DataFrame:
    """Return the means over the draws, for each hospital with over 30 nights."""
    rng, rows = np.random.default_rng(0), {}
    for hospital, own in table.groupby("hospital"):
        if len(own) > 30:
            counts, ahis = own["rule_per_hour"].to_numpy(), own["ahi"].to_numpy()
            rows[hospital] = pd.DataFrame(trial(counts, ahis, rng) for _ in range(DRAWS)).mean()
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    print(by_hospital(pd.read_csv(sys.argv[1])).round(3).to_string())
