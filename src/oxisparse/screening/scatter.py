"""Models of how a sleep lab's AHI is distributed around our estimate.

Each model gives an estimate's 90% range, and the probability that a lab would find a given AHI or
more. `LineScatter` serves a model that has a calibration line, and `LABS` serves all others.
"""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.lab_fit import OFFSET

_TAIL = 0.05  # the probability on each side of the 90% range


@dataclass(frozen=True)
class LabScatter:
    """A distribution with the estimate as its median, and exponential tails in log(AHI + 10).

    `below` and `above` are the distances on that scale that leave 5% of the nights outside.
    """

    below: float
    above: float

    @classmethod
    def fit(cls, estimates: Floats, ahis: Floats) -> Self:
        """Fit the two tails to the estimates and the labs' AHIs of the same nights."""
        errors = np.log((ahis + OFFSET) / (estimates + OFFSET))
        low, high = np.quantile(errors, [_TAIL, 1 - _TAIL])
        return cls(-float(low), float(high))

    def range(self, estimate: float) -> tuple[float, float]:
        """Return the range that holds the lab's AHI on 90% of nights."""
        low = (estimate + OFFSET) * math.exp(-self.below)
        high = (estimate + OFFSET) * math.exp(self.above)
        return max(0.0, low - OFFSET), high - OFFSET

    def chance(self, estimate: float, ahi: float) -> float:
        """Return the probability that a lab finds this AHI or more."""
        error = math.log((ahi + OFFSET) / (estimate + OFFSET))
        # The tail holds 1/2 at the estimate, and shrinks exponentially to 5% at the range's end.
        tail = (2 * _TAIL) ** (error / (self.above if error > 0 else -self.below)) / 2
        return tail if error > 0 else 1 - tail


# Fitted by benchmarks/lab_range.py on 721 nights of five hospitals, in Atallah (2026), CC BY 4.0.
LABS = LabScatter(below=0.456, above=0.485)


@dataclass(frozen=True)
class LineScatter:
    """A normal distribution of the errors of a model's calibration line from index to AHI."""

    spread: float

    def range(self, estimate: float) -> tuple[float, float]:
        """Return the range that holds 90% of the errors on the training nights."""
        half_width = self.spread * NormalDist().inv_cdf(1 - _TAIL)
        return max(0.0, estimate - half_width), estimate + half_width

    def chance(self, estimate: float, ahi: float) -> float:
        """Return the probability that a lab finds this AHI or more."""
        return 1 - NormalDist(estimate, max(self.spread, 1e-9)).cdf(ahi)
