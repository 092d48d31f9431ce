"""How well the estimated AHI agrees with the reference.

A night's index is a method's raw count per hour, from which the AHI is estimated. A reference AHI
is either exact, or known only to lie between two bounds.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from sklearn.metrics import cohen_kappa_score, f1_score

from oxisparse.ahi import SEVERITIES
from oxisparse.arrays import Floats, Ints
from oxisparse.evaluation.scoring import ScoredNight
from oxisparse.night import estimated_class, severity_class

_MIN_NIGHTS = 3
_LIMIT_SDS = 1.96  # Bland and Altman's 95% limits of agreement, in standard deviations


def intraclass_correlation(ratings: Floats) -> float:
    """Return the intraclass correlation of absolute agreement, ICC(2,1).

    `ratings` has a row for each night and a column for each rater.
    """
    n, k = ratings.shape
    # These are the mean squares of a two-way analysis of variance.
    between_nights = k * ratings.mean(axis=1).var(ddof=1)
    between_raters = n * ratings.mean(axis=0).var(ddof=1)
    total = ratings.var() * ratings.size
    error = (total - (n - 1) * between_nights - (k - 1) * between_raters) / ((n - 1) * (k - 1))
    spread = between_nights + (k - 1) * error + k * (between_raters - error) / n
    return (between_nights - error) / spread if spread else np.nan


def agreement(nights: Sequence[ScoredNight]) -> dict[str, Any]:
    """Return the ICC, the Bland-Altman bias and limits, and kappa and F1 on the severities."""
    pairs = _pairs(nights)
    _, references = pairs.T
    exact = ~np.isnan(references)
    if exact.sum() < _MIN_NIGHTS:
        return {"nights": int(exact.sum()), "note": "too few test nights have an exact AHI"}
    pairs = pairs[~np.isnan(pairs).any(axis=1)]
    if len(pairs) < _MIN_NIGHTS:
        return {"nights": len(pairs), "note": "the training nights gave no line from index to AHI"}
    estimates, references = pairs.T
    errors = estimates - references
    called, true = _classes(pairs)
    # Kappa is undefined if only one class occurs.
    varied = len({*called, *true}) > 1
    return {
        "nights": len(pairs),
        "icc": intraclass_correlation(pairs),
        "mean_absolute_error": np.abs(errors).mean(),
        "bias": errors.mean(),
        "limit_low": errors.mean() - _LIMIT_SDS * errors.std(ddof=1),
        "limit_high": errors.mean() + _LIMIT_SDS * errors.std(ddof=1),
        "kappa": cohen_kappa_score(true, called) if varied else np.nan,
        "macro_f1": f1_score(true, called, average="macro", zero_division=0),
    }


def severity_counts(nights: Sequence[ScoredNight]) -> Iterator[dict[str, Any]]:
    """Yield the confusion matrix of the severity classes, cell by cell, where the AHI is exact."""
    pairs = _pairs(nights)
    called, true = _classes(pairs[~np.isnan(pairs).any(axis=1)])
    if len(true) < _MIN_NIGHTS:
        return
    for i, j in np.ndindex(len(SEVERITIES), len(SEVERITIES)):
        count = int(((true == i) & (called == j)).sum())
        yield {"reference": SEVERITIES[i], "estimated": SEVERITIES[j], "nights": count}


def _classes(pairs: Floats) -> tuple[Ints, Ints]:
    """Return the estimated and the true classes."""
    estimates, references = pairs.T
    called = [estimated_class(ahi) for ahi in estimates.tolist()]
    return np.array(called, dtype=np.int64), severity_class(references)


def _pairs(nights: Sequence[ScoredNight]) -> Floats:
    """Return each night's estimated and reference AHI. One that is not known exactly is NaN."""
    pairs = [(night.estimated_ahi, night.reference.value) for night in nights if night.reference]
    return np.array(pairs, dtype=float).reshape(-1, 2)


def correlation(nights: Sequence[ScoredNight], repetition: int) -> float:
    """Return Pearson's r of the index with the exact AHI, for one repetition of the training."""
    pairs = np.array(
        [
            (night.indices[repetition], night.reference.value)
            for night in nights
            if night.reference and night.reference.value is not None
        ]
    )
    if len(pairs) < _MIN_NIGHTS or not np.ptp(pairs, axis=0).all():
        return np.nan
    return float(np.corrcoef(pairs.T)[0, 1])


def against_the_lab(nights: Sequence[ScoredNight]) -> dict[str, float]:
    """Compare the estimated AHIs with the sleep lab's.

    Return the mean absolute error, the bias, the share of nights whose estimated range covers the
    lab's AHI, and the share with the right severity class. If only bounds on the lab's AHI are
    known, any class that overlaps them counts as right.
    """
    errors, covered, right = [], [], []
    for night in nights:
        if night.reference and night.ahi_range and night.estimated_ahi is not None:
            low, high = night.reference.low, night.reference.high
            # The upper bound is exclusive, unless the AHI is exact.
            least, most = severity_class([low, max(low, np.nextafter(high, 0))])
            right.append(least <= estimated_class(night.estimated_ahi) <= most)
            if night.reference.value is not None:
                errors.append(night.estimated_ahi - low)
                range_low, range_high = night.ahi_range
                covered.append(range_low <= low <= range_high)
    by_night = {
        "mean_absolute_error": np.abs(errors),
        "bias": np.array(errors),
        "coverage": np.array(covered),
        "classes_right": np.array(right),
    }
    return {name: float(values.mean()) for name, values in by_night.items() if len(values)}
