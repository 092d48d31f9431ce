"""Bootstraps whose intervals keep their coverage with few subjects.

With few subjects, plain percentile intervals are too narrow, and shrink to a point if no night is
misjudged. These classes widen them, and give no interval if there are too few subjects even for
that. benchmarks/interval_coverage.py measures the coverage of each kind.

An item is a window, minute, event or night, and `owner` holds the number of each item's subject. A
night's *side* is whether it is positive or negative.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv, chdtri, ndtri

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS, Bootstrap, Estimate

MIN_ON_EACH_SIDE = 5  # subjects, for an interval at night level
_MIN_EFFECTIVE_SUBJECTS = 4
_AUC_GRID = np.linspace(1e-6, 1 - 1e-6, 4001)  # for inverting Newcombe's score statistic


class SpanBootstrap(Bootstrap):
    """The bootstrap for metrics of windows, minutes and events.

    The resamples are widened on the logit scale, so that they spread as Student's t does. The
    degrees of freedom follow the effective number of subjects, which is less than their count if
    a few subjects hold most of the items.
    """

    def ratio(self, above: Floats | Bools, below: Floats, owner: Ints) -> Estimate:
        """Return one sum over the items as a share of another."""
        return self._widened(super().ratio(above, below, owner), np.bincount(owner, below))

    def auc(self, positive: Bools, scores: Floats, owner: Ints) -> Estimate:
        """Return the AUC. Its interval follows the class that has fewer effective subjects."""
        sizes = (np.bincount(owner, rows) for rows in (positive, ~positive))
        return self._widened(super().auc(positive, scores, owner), min(sizes, key=effective_size))

    def _widened(self, plain: Estimate, sizes: np.ndarray) -> Estimate:
        """Widen an estimate's resamples, given each subject's number of items."""
        n = effective_size(sizes)
        if len(self._number) < MIN_SUBJECTS or n < _MIN_EFFECTIVE_SUBJECTS:
            return _without_interval(plain)
        centre, resampled = (logit(each) for each in (plain.value, plain.resampled))
        # Dividing a normal error by the root of a random chi-squared value gives it t's tails.
        widened = centre + (resampled - centre) * np.sqrt(n / chdtri(n - 2, self._quantiles))
        shares = (1 + np.tanh(widened / 2)) / 2  # the inverse of the logit
        return Estimate(plain.value, shares, subjects_df=n - 2)


@dataclass(frozen=True, eq=False)
class ExactShare(Estimate):
    """A share of subjects, or the mean of independent shares, whose interval needs no resamples."""

    shares: tuple[tuple[float, int], ...]  # each share, and of how many subjects

    @classmethod
    def mean(cls, estimates: Sequence[Self]) -> Self:
        """Return the mean of shares of different subjects."""
        shares = tuple(share for each in estimates for share in each.shares)
        value = float(np.mean([share for share, _ in shares]))
        return cls(value, resampled=np.empty(0), shares=shares)

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return Clopper and Pearson's limits. For a mean, their distances add in quadrature."""
        share, n = np.transpose(self.shares)
        if n.min() < MIN_ON_EACH_SIDE:
            return np.nan, np.nan
        right, wrong = n * share, n * (1 - share)
        tail = (1 - confidence) / 2
        # `betaincinv` gives the quantiles of the beta distribution.
        low = np.where(right > 0, betaincinv(right, wrong + 1, tail), 0)
        high = np.where(wrong > 0, betaincinv(right + 1, wrong, 1 - tail), 1)
        below, above = (float(np.linalg.norm(limit - share)) / len(n) for limit in (low, high))
        return self.value - below, self.value + above

    def joint_interval(self, confidence: float, count: int) -> tuple[float, float]:
        """Return limits that hold together with those of `count` estimates, by Bonferroni."""
        return self.interval(1 - (1 - confidence) / count)


class NightBootstrap(Bootstrap):
    """The bootstrap for metrics of whole nights, where errors may be too rare to be sampled.

    `rng` draws the resamples, and must be the same for all methods. `method_rng` breaks ties and
    adds noise, and must differ between methods.
    """

    def __init__(
        self,
        subjects: Iterable[str],
        n_resamples: int,
        rng: np.random.Generator,
        method_rng: np.random.Generator,
    ) -> None:
        super().__init__(subjects, n_resamples, rng)
        self._method_rng = method_rng

    def mean(self, values: Floats | Bools, owner: Ints) -> Estimate:
        """Return a share of nights, with Clopper and Pearson's limits for that many subjects."""
        share = float(np.mean(values))
        n_subjects = len(np.unique(owner))
        return ExactShare(share, resampled=np.empty(0), shares=((share, n_subjects),))

    def auc(self, positive: Bools, scores: Floats, owner: Ints) -> Estimate:
        """Return the AUC, or the mean AUC of several rows of scores.

        Each resample lies at least as far out as Newcombe's (2006) score interval puts it.
        """
        rows = np.atleast_2d(scores)
        plain = Estimate.mean([Bootstrap.auc(self, positive, row, owner) for row in rows])
        m, n = (len(np.unique(owner[side])) for side in (positive, ~positive))
        if min(m, n) < MIN_ON_EACH_SIDE:
            return _without_interval(plain)
        resampled = np.where(np.isnan(plain.resampled), plain.value, plain.resampled)
        # Turn each resample's rank into a normal quantile, with ties broken at random.
        ranks = np.lexsort((self._method_rng.random(len(resampled)), resampled)).argsort()
        quantiles = ndtri((ranks + 0.5) / len(ranks))
        # Find Newcombe's limit at each quantile, and take it if it is further out.
        statistics = (_AUC_GRID - plain.value) / np.sqrt(auc_variance(_AUC_GRID, m, n))
        limits = np.interp(quantiles, statistics, _AUC_GRID)
        further = np.abs(limits - plain.value) > np.abs(resampled - plain.value)
        in_order: Floats = np.sort(np.where(further, limits, resampled))
        # A few subjects overstate the correlation of two methods, so noise loosens the pairing.
        noisy = quantiles + self._method_rng.normal(0, min(m, n) ** -0.5, len(ranks))
        # Deal the sorted values back to the resamples, in the order of their noisy quantiles.
        loosened = np.array(in_order[noisy.argsort().argsort()], dtype=float)
        return Estimate(plain.value, loosened, subjects_df=min(m, n) - 1)


def auc_variance(a: Floats | float, m: int, n: int) -> Floats | float:
    """Return Newcombe's (2006) variance of an AUC `a`, with `m` and `n` subjects on its sides."""
    return a * (1 - a) * (1 + ((m + n) / 2 - 1) * ((1 - a) / (2 - a) + a / (1 + a))) / (m * n)


def effective_size(sizes: np.ndarray) -> float:
    """Return Kish's effective number of clusters, given the size of each."""
    return float(sizes.sum() ** 2 / ((sizes**2).sum() or 1))


def logit(share: Floats | float) -> Floats:
    """Return the log odds of a share, which is kept a little away from 0 and 1."""
    inside = np.clip(share, 1e-4, 1 - 1e-4)
    return np.log(inside / (1 - inside))


def _without_interval(plain: Estimate) -> Estimate:
    return Estimate(plain.value, np.full(len(plain.resampled), np.nan))
