"""ROC curves and their operating points. A score at or above a cut-off counts as positive."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats


@dataclass(frozen=True)
class OperatingPoint:
    """A cut-off, and how it does."""

    cutoff: float
    sensitivity: float
    specificity: float
    accuracy: float

    @classmethod
    def at(cls, positive: Bools, scores: Floats, cutoff: float) -> Self:
        """Apply a cut-off to scores of both classes."""
        right = (scores >= cutoff) == positive
        return cls(
            cutoff,
            float(right[positive].mean()),
            float(right[~positive].mean()),
            float(right.mean()),
        )

    @property
    def balanced_accuracy(self) -> float:
        """(SE + SP) / 2, which the papers call ACC at night level."""
        return (self.sensitivity + self.specificity) / 2

    @property
    def corner_distance(self) -> float:
        """The distance from the ROC's perfect corner: the papers' d_min."""
        return float(np.hypot(1 - self.sensitivity, 1 - self.specificity))


@dataclass(frozen=True, eq=False)
class Roc:
    """A curve from (0, 0) to (1, 1), with each point's cut-off midway between two scores."""

    false_positive_rate: Floats
    sensitivity: Floats
    cutoffs: Floats

    @classmethod
    def of(cls, positive: Bools, scores: Floats) -> Self:
        """The curve of scores that hold both classes."""
        if not has_both_classes(positive):
            raise ValueError("a ROC curve needs both classes")
        ordered = np.sort(scores)
        if np.isnan(ordered[-1]):
            raise FloatingPointError("some of the scores for a ROC curve are NaN")
        of_positives = np.sort(scores[positive])
        firsts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])
        values = ordered[firsts][::-1]
        hits = len(of_positives) - np.searchsorted(of_positives, ordered[firsts])[::-1]
        alarms = len(scores) - firsts[::-1] - hits
        above_all = np.nextafter(float(values[0]), np.inf)
        midway = np.maximum((values[1:] + values[:-1]) / 2, np.nextafter(values[1:], np.inf))
        return cls(
            np.r_[0.0, alarms / alarms[-1]],
            np.r_[0.0, hits / hits[-1]],
            np.r_[above_all, midway, values[-1]],
        )

    @property
    def auc(self) -> float:
        """The area under the curve; ties count half."""
        return float(np.trapezoid(self.sensitivity, self.false_positive_rate))

    @property
    def corner_cutoff(self) -> float:
        """The cut-off nearest to the perfect corner, as the papers choose it."""
        distance = np.hypot(self.false_positive_rate, 1 - self.sensitivity)
        return float(self.cutoffs[np.argmin(distance)])

    def specificity_at(self, sensitivity: float) -> float:
        """The best specificity of any cut-off that is at least this sensitive."""
        return float(1 - self.false_positive_rate[self.sensitivity >= sensitivity].min())

    def sensitivity_at(self, specificity: float) -> float:
        """The best sensitivity of any cut-off that is at least this specific."""
        return float(self.sensitivity[1 - self.false_positive_rate >= specificity].max())


def mean_curve(curves: Sequence[Roc]) -> tuple[Floats, Floats]:
    """Return the false positive rates and mean sensitivities of curves, with their steps kept.

    The area under it is the mean of theirs.
    """
    if len(curves) == 1:
        return curves[0].false_positive_rate, curves[0].sensitivity
    rates = np.unique(np.concatenate([curve.false_positive_rate for curve in curves]))
    heights = np.zeros((len(rates), 2))  # on reaching each rate, and on leaving it
    for curve in curves:
        across, up = curve.false_positive_rate, curve.sensitivity
        heights[:, 0] += np.interp(-rates, -across[::-1], up[::-1])
        heights[:, 1] += np.interp(rates, across, up)
    return rates.repeat(2), heights.ravel() / len(curves)


def has_both_classes(positive: Bools) -> bool:
    """Whether there is a positive and a negative."""
    return bool(positive.any() and not positive.all())
