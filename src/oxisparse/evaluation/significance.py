"""Differences between methods: the tests of Rolón 2018, and a paired bootstrap over subjects."""

from collections.abc import Iterator, Mapping
from itertools import permutations, product
from typing import Any

import numpy as np
from scipy.special import ndtr

from oxisparse.evaluation.bootstrap import Estimate

COMPARED = ("window_accuracy", "window_auc", "minute_auc", "night_auc", "event_f1")


def independent_windows_p(first: float, second: float, n_windows: int) -> float:
    """Return the one-sided p-value of Rolón 2018's test of two accuracies.

    It takes the windows as independent, which overlapping windows of one person are not, so its
    p-values are far too small.
    """
    variance = (first * (1 - first) + second * (1 - second)) / n_windows
    if variance == 0:
        return 0.5 if first == second else 0.0
    return float(ndtr(-abs(first - second) / np.sqrt(variance)))


def repetitions_z(first: float, first_sd: float, second: float, second_sd: float) -> float:
    """Return Δμ / √(σ₁² + σ₂²), from two methods' means and spreads over repeated trainings.

    This is the test by which Table 4 of the paper follows from its Table 3. The result is NaN if
    either σ is unknown, or if both are zero.
    """
    spread = np.hypot(first_sd, second_sd)
    return float((first - second) / spread) if spread else np.nan


def compare(
    estimates: Mapping[str, Mapping[str, Estimate]],
    n_windows: int,
    confidence: float,
) -> Iterator[dict[str, Any]]:
    """Yield a row with the difference in each metric, for each ordered pair of methods.

    The joint intervals hold at once for all methods' differences from one method in one metric.
    """
    n_comparisons = {
        name: sum(name in by_metric for by_metric in estimates.values()) - 1 for name in COMPARED
    }
    for (method, other), name in product(permutations(estimates, 2), COMPARED):
        if name in estimates[method] and name in estimates[other]:
            first, second = estimates[method][name], estimates[other][name]
            gap = first - second
            row: dict[str, Any] = {"method": method, "versus": other, "figure": name}
            row |= gap.columns("difference", confidence, signed=True)
            joint = gap.joint_interval(confidence, n_comparisons[name])
            row["joint_low"], row["joint_high"] = np.clip(joint, -1, 1)
            row["p_subjects"] = gap.p_value
            if name == "window_accuracy":
                row["p_windows"] = independent_windows_p(first.value, second.value, n_windows)
            yield row
