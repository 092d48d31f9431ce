"""A random-effects meta-analysis, which pools the results of sites that may truly differ."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from oxisparse.arrays import Floats

_SITES_TO_PREDICT = 5  # fewer sites estimate tau too poorly for a prediction interval


@dataclass(frozen=True)
class RandomEffects:
    """The mean over sites, with Paule and Mandel's variance between them.

    Attributes
    ----------
    error
        The mean's standard error. It is never less than that of the sites' unweighted mean: where
        one site outweighs the others, tau often comes out as 0 although the sites differ.
    tau
        The standard deviation of the sites' true values.
    i2
        Higgins and Thompson's I²: the share of the spread that chance does not explain.
    """

    mean: float
    error: float
    tau: float
    i2: float
    sites: int

    @classmethod
    def of(cls, values: Floats, variances: Floats) -> Self:
        """Pool the values of two or more sites, given each one's sampling variance."""
        df = len(values) - 1

        # Cochran's Q is the weighted sum of squares about the mean, given a variance between sites.
        def cochran_q(between: float) -> float:
            weights = 1 / (variances + between)
            return float(weights @ (values - np.average(values, weights=weights)) ** 2)

        q = cochran_q(0)
        # Paule and Mandel's estimate is the variance between sites at which Q equals its df.
        between = 0.0
        if q > df:
            between = brentq(lambda trial: cochran_q(trial) - df, 0, 2 * values.var(ddof=1))
        weights = 1 / (variances + between)
        return cls(
            mean=float(np.average(values, weights=weights)),
            error=float(max(1 / weights.sum(), values.var(ddof=1) / len(values)) ** 0.5),
            tau=between**0.5,
            i2=1 - df / q if q > df else 0.0,
            sites=len(values),
        )

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the interval of the mean, by Student's t."""
        half_width = float(stdtrit(self.sites - 1, (1 + confidence) / 2)) * self.error
        return self.mean - half_width, self.mean + half_width

    def prediction(self, confidence: float) -> tuple[float, float]:
        """Return the range in which a new site's true value is expected. It needs five sites."""
        if self.sites < _SITES_TO_PREDICT:
            return np.nan, np.nan
        t = float(stdtrit(self.sites - 2, (1 + confidence) / 2))
        half_width = t * float(np.hypot(self.tau, self.error))
        return self.mean - half_width, self.mean + half_width
