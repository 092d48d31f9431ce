"""Fits a model's estimate and its range to the AHIs that one sleep lab reported.

The error of an estimate is a few events on a mild night, and a factor on a severe one. On the scale
of log(AHI + 10) it is about the same for both, so the fit is a line on that scale.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError

OFFSET = 10.0
MIN_SUBJECTS = 10
_RIDGE = 2.0  # draws the slope towards 1, since a few nights say little about it
_LEAST_SLOPE = 0.2  # more events must never give a lower estimate
_LEAST_CORRELATION = 0.3
_NARROWEST = 0.05  # the least half-width of the range, on the log scale


@dataclass(frozen=True)
class LabFit:
    """A line from a model's own estimate to a lab's AHI, on the log scale.

    Attributes
    ----------
    slope, intercept
        The line. It is the identity if a fitted one was no better.
    half_width
        Half the width of the 90% range, on the log scale.
    rule
        The lab's rule for hypopneas, if it is known.
    nights, subjects
        How many nights and subjects it was fitted on.
    error_before, error_after
        The mean absolute error of the model's own estimate, and that of a fitted line when each
        subject is left out of the fit in turn.
    """

    slope: float
    intercept: float
    half_width: float
    rule: int | None
    nights: int
    subjects: int
    error_before: float
    error_after: float

    @classmethod
    def of(cls, estimates: Floats, ahis: Floats, subjects: Sequence[str], rule: int | None) -> Self:
        """Fit the estimates of some nights to the lab's AHIs, given each night's subject."""
        from scipy.special import stdtrit  # slow to import, and not needed to apply a fit

        owners = np.array(subjects)
        distinct = np.unique(owners)
        if len(distinct) < MIN_SUBJECTS:
            raise InputError(
                f"a calibration needs usable nights with an exact AHI from {MIN_SUBJECTS} "
                f"subjects, and better from 20, but it has {len(distinct)}"
            )
        unseen = np.empty(len(ahis))
        for subject in distinct:
            own = owners == subject
            unseen[own] = _converted(estimates[own], *_line(estimates[~own], ahis[~own]))
        before, after = (float(np.abs(each - ahis).mean()) for each in (estimates, unseen))
        line = _line(estimates, ahis)
        if after >= before:
            line, unseen = (1.0, 0.0), estimates
        errors = np.log((ahis + OFFSET) / (unseen + OFFSET))
        half_width = float(np.sqrt(np.mean(errors**2)) * stdtrit(len(distinct) - 1, 0.95))
        return cls(
            *line, max(half_width, _NARROWEST), rule, len(ahis), len(distinct), before, after
        )

    @property
    def is_better(self) -> bool:
        """Whether the fitted line had a smaller error than the model's own estimate."""
        return self.error_after < self.error_before

    def ahi(self, estimate: float) -> float:
        """Convert the model's own estimate to the lab's AHI."""
        return float(_converted(np.array(estimate), self.slope, self.intercept))


def check_agreement(estimates: Floats, ahis: Floats) -> None:
    """Refuse AHIs that do not rise with the estimates, as when a sheet's rows are mixed up."""
    x, y = np.log(estimates + OFFSET), np.log(ahis + OFFSET)
    correlation = np.corrcoef(x, y)[0, 1] if np.ptp(x) and np.ptp(y) else 0.0
    if correlation < _LEAST_CORRELATION:
        raise InputError(
            f"its AHIs do not rise with the model's estimates (their correlation is "
            f"{correlation:.2f}), so a fit would call mild and severe nights alike. Check that "
            "each AHI is in its night's row, and include both mild and severe nights"
        )


def _line(estimates: Floats, ahis: Floats) -> tuple[float, float]:
    """Return the slope and the intercept of the ridge regression on the log scale."""
    x, y = np.log(estimates + OFFSET), np.log(ahis + OFFSET)
    centred = x - x.mean()
    slope = max(_LEAST_SLOPE, (centred @ y + _RIDGE) / (centred @ centred + _RIDGE))
    return float(slope), float(y.mean() - slope * x.mean())


def _converted(estimates: Floats, slope: float, intercept: float) -> Floats:
    return np.maximum(0, np.exp(intercept) * (estimates + OFFSET) ** slope - OFFSET)
