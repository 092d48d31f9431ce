"""Differences between methods: the paper's test, and a paired bootstrap over subjects."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import compress, permutations, product
from typing import Any

import numpy as np
from scipy.special import ndtr

from oxisparse.evaluation.bootstrap import Estimate

COMPARED = ("window_accuracy", "window_auc", "minute_auc", "night_auc", "event_f1")


def independent_windows_p(first: float, second: float, n_windows: int) -> float:
    """Rolón 2018's test of two accuracies: the chance that the one behind is really ahead.

    It takes the windows as independent, which overlapping windows of one person are not, so its
    p-values are far too small.
    """
    variance = (first * (1 - first) + second * (1 - second)) / n_windows
    if variance == 0:
        return 0.5 if first == second else 0.0
    return float(ndtr(-abs(first - second) / np.sqrt(variance)))


def repetitions_z(first: float, first_sd: float, second: float, second_sd: float) -> float:
    """Return Δμ / √(σ₁² + σ₂²) over repetitions: the test by which Table 4 follows from Table 3.

    It is NaN where either σ is unknown.
    """
    spread = np.hypot(first_sd, second_sd)
    return float((first - second) / spread) if spread else np.nan


def joint_intervals(family: Sequence[Estimate], confidence: float) -> list[tuple[float, float]]:
    """Return intervals that hold for all of these estimates at once, with this confidence.

    Each leaves out equally many resamples at its two ends: as many as keeps that share of the
    resamples inside every interval (Mandel and Betensky 2008). With too few resamples for the
    family, or for an estimate that has no interval of its own, the limits are NaN.
    """
    limits = np.array([each.interval(confidence) for each in family]).reshape(-1, 2)
    if (usable := ~np.isnan(limits[:, 0])).sum() > 1:
        draws = np.array(
            [np.nan_to_num(e.resampled, nan=e.value) for e in compress(family, usable)]
        )
        ranks = draws.argsort(kind="stable").argsort()
        depths = np.sort(np.minimum(ranks, ranks.shape[1] - 1 - ranks).min(axis=0))
        # A new draw falls outside about as often as a resample lies on a limit or beyond it.
        depth = depths[int((1 - confidence) * len(depths) + 1e-9)] - 1
        ordered = np.sort(draws) if depth >= 0 else np.full(draws.shape, np.nan)
        limits[usable, 0] = np.minimum(limits[usable, 0], ordered[:, depth])
        limits[usable, 1] = np.maximum(limits[usable, 1], ordered[:, -1 - depth])
    return [(low, high) for low, high in limits.clip(-1, 1).tolist()]


def compare(
    figures: Mapping[str, Mapping[str, Estimate]],
    n_windows: int,
    confidence: float,
) -> Iterator[dict[str, Any]]:
    """Yield a row for each metric of each method less that of each other method.

    The joint intervals hold at once for all methods' differences from one method in one metric.
    """
    joint = {}
    for other, name in product(figures, COMPARED):
        if name in figures[other]:
            family = [method for method in figures if method != other and name in figures[method]]
            gaps = [figures[method][name] - figures[other][name] for method in family]
            for method, limits in zip(family, joint_intervals(gaps, confidence), strict=True):
                joint[method, other, name] = limits
    for (method, other), name in product(permutations(figures, 2), COMPARED):
        if (method, other, name) in joint:
            first, second = figures[method][name], figures[other][name]
            row: dict[str, Any] = {"method": method, "versus": other, "figure": name}
            row |= (first - second).columns("difference", confidence, signed=True)
            row["joint_low"], row["joint_high"] = joint[method, other, name]
            row["p_subjects"] = (first - second).p_value
            if name == "window_accuracy":
                row["p_windows"] = independent_windows_p(first.value, second.value, n_windows)
            yield row
