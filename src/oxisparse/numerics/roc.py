"""ROC curves and their operating points. A score at or above a cut-off counts as positive."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats


@dataclass(frozen=True)
class OperatingPoint:
    """A cut-off, with the sensitivity, specificity and accuracy that it gives."""

    cutoff: float
    sensitivity: float
    specificity: float
    accuracy: float

    @classmethod
    def at(cls, positive: Bools, scores: Floats, cutoff: float) -> Self:
        """Return the operating point of a cut-off. The scores must include both classes."""
        correct = (scores >= cutoff) == positive
        return cls(
            cutoff,
            float(correct[positive].mean()),
            float(correct[~positive].mean()),
            float(correct.mean()),
        )

    @property
    def balanced_accuracy(self) -> float:
        """The mean of sensitivity and specificity, which the papers call ACC at night level."""
        return (self.sensitivity + self.specificity) / 2

    @property
    def corner_distance(self) -> float:
        """The distance from the ROC's perfect corner: the papers' d_min."""
        return float(np.hypot(1 - self.sensitivity, 1 - self.specificity))


@dataclass(frozen=True, eq=False)
class Roc:
    """A ROC curve from (0, 0) to (1, 1), with each point's cut-off midway between two scores."""

    false_positive_rate: Floats
    sensitivity: Floats
    cutoffs: Floats

    @classmethod
    def of(cls, positive: Bools, scores: Floats) -> Self:
        """Return the ROC curve of the scores, which must include both classes."""
        if not has_both_classes(positive):
            raise ValueError("a ROC curve needs both classes")
        ordered = np.sort(scores)
        if np.isnan(ordered[-1]):
            raise FloatingPointError("some of the scores for a ROC curve are NaN")
        positive_scores = np.sort(scores[positive])
        # The curve has a point for each distinct score, from the highest to the lowest.
        firsts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])
        distinct = ordered[firsts][::-1]
        # The positives under each distinct score. `firsts` counts all the scores under it.
        missed = np.searchsorted(positive_scores, ordered[firsts])[::-1]
        true_positives = len(positive_scores) - missed
        false_positives = len(scores) - firsts[::-1] - true_positives
        above_all = np.nextafter(float(distinct[0]), np.inf)
        # Rounding must not put a midpoint on the lower score, which would then count as positive.
        midway = np.maximum((distinct[1:] + distinct[:-1]) / 2, np.nextafter(distinct[1:], np.inf))
        return cls(
            np.r_[0.0, false_positives / false_positives[-1]],
            np.r_[0.0, true_positives / true_positives[-1]],
            np.r_[above_all, midway, distinct[-1]],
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
        """Return the best specificity of any cut-off that is at least this sensitive."""
        return float(1 - self.false_positive_rate[self.sensitivity >= sensitivity].min())

    def sensitivity_at(self, specificity: float) -> float:
        """Return the best sensitivity of any cut-off that is at least this specific."""
        return float(self.sensitivity[1 - self.false_positive_rate >= specificity].max())


def mean_curve(curves: Sequence[Roc]) -> tuple[Floats, Floats]:
    """Average ROC curves vertically, and return the false positive rates and mean sensitivities.

    Vertical steps are kept, so the area under the mean curve is the mean of the curves' areas.
    """
    if len(curves) == 1:
        return curves[0].false_positive_rate, curves[0].sensitivity
    rates = np.unique(np.concatenate([curve.false_positive_rate for curve in curves]))
    heights = np.zeros((len(rates), 2))  # on reaching each rate, and on leaving it
    for curve in curves:
        across, up = curve.false_positive_rate, curve.sensitivity
        # At a vertical step `interp` takes the last point, so the reversed curve gives the first.
        heights[:, 0] += np.interp(-rates, -across[::-1], up[::-1])
        heights[:, 1] += np.interp(rates, across, up)
    return rates.repeat(2), heights.ravel() / len(curves)


def has_both_classes(positive: Bools) -> bool:
    """Return whether there is at least one positive and one negative."""
    return bool(positive.any() and not positive.all())
