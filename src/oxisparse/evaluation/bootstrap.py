"""The bootstrap over subjects, from which the confidence intervals come.

Subjects are resampled as a whole, with all their items (windows, minutes or nights). All methods
share the same resamples, so their differences are paired. A *repetition* is one training of a
method, and repetitions that share their atoms form one independent *run*.
"""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Self

import numpy as np
from scipy.special import stdtrit

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.numerics.roc import Roc

MIN_SUBJECTS = 10  # with fewer, no interval is printed and no difference is called significant
_SCORE_BINS = 1024  # the most bins in the histograms from which an AUC is resampled


@dataclass(frozen=True, eq=False)
class Estimate:
    """A metric on the test subjects, and on each resample of them.

    Attributes
    ----------
    value
        The metric on the test subjects.
    resampled
        The metric on each resample, or NaN where it is undefined.
    subjects_df
        The degrees of freedom of the variance between subjects.
    trainings
        The variance and the degrees of freedom of each mean over trainings that enters the metric.
    training_errors
        The random error that the trainings contribute to each value of `resampled`.
    """

    value: float
    resampled: Floats
    _: KW_ONLY
    subjects_df: float = np.inf
    trainings: tuple[tuple[float, int], ...] = ()
    training_errors: Floats | float = 0.0

    @classmethod
    def mean(cls, estimates: Sequence[Self]) -> Self:
        """Return the mean of several estimates, such as those of a method's repetitions."""
        return cls(
            float(np.mean([each.value for each in estimates])),
            np.mean([each.resampled for each in estimates], axis=0),
            subjects_df=min(each.subjects_df for each in estimates),
        )

    def __sub__(self, other: Self) -> "Estimate":
        return Estimate(
            self.value - other.value,
            self.resampled - other.resampled,
            subjects_df=min(self.subjects_df, other.subjects_df),
            trainings=self.trainings + other.trainings,
            training_errors=self.training_errors - other.training_errors,
        )

    def with_training_spread(self, runs: Floats, rng: np.random.Generator) -> "Estimate":
        """Add the uncertainty of training to the resamples, given the metric of each run.

        The error of the mean over the independent runs is drawn from Student's t.
        """
        if len(runs) < 2:
            return self
        error = runs.std(ddof=1) / np.sqrt(len(runs))
        errors = error * rng.standard_t(len(runs) - 1, len(self.resampled))
        return replace(
            self,
            resampled=self.resampled + errors,
            trainings=(*self.trainings, (error**2, len(runs) - 1)),
            training_errors=self.training_errors + errors,
        )

    def interval(self, confidence: float) -> tuple[float, float]:
        """Return the percentile interval of the resamples."""
        defined = self.resampled[~np.isnan(self.resampled)]
        if not len(defined):
            return np.nan, np.nan
        low, high = np.quantile(defined, [(1 - confidence) / 2, (1 + confidence) / 2])
        return float(low), float(high)

    def joint_interval(self, confidence: float, count: int) -> tuple[float, float]:
        """Return an interval that holds jointly for `count` estimates, by Bonferroni's correction.

        There are too few resamples for such extreme quantiles. The plain interval is therefore
        widened by a ratio of Student's t quantiles, with Welch-Satterthwaite degrees of freedom.
        """
        low, high = self.interval(confidence)
        if not low < high:
            return low, high
        of_subjects = np.nanvar(self.resampled - self.training_errors), self.subjects_df
        variances, dfs = np.transpose([of_subjects, *self.trainings])
        df = variances.sum() ** 2 / max((variances**2 / dfs).sum(), 1e-300)
        tail = (1 - confidence) / 2
        factor = float(stdtrit(df, tail / count) / stdtrit(df, tail))
        # Stretch the interval about the value, or about the nearer limit if the value is outside.
        centre = min(max(self.value, low), high)
        return centre - factor * (centre - low), centre + factor * (high - centre)

    def columns(self, name: str, confidence: float, *, signed: bool = False) -> dict[str, float]:
        """Return the value and its interval as the cells `name`, `name_low` and `name_high`.

        The interval is clipped to [0, 1], or to [-1, 1] for a `signed` difference.
        """
        low, high = np.clip(self.interval(confidence), -1 if signed else 0, 1)
        return {name: self.value, f"{name}_low": low, f"{name}_high": high}

    @property
    def p_value(self) -> float:
        """A difference's p-value: twice the share of resamples on the rarer side of zero."""
        defined = self.resampled[~np.isnan(self.resampled)]
        if not len(defined):
            return np.nan
        rarer = min((defined <= 0).sum(), (defined >= 0).sum())
        return min(1.0, 2 * (rarer + 1) / (len(defined) + 1))


class Bootstrap:
    """A fixed set of resamples of the subjects, drawn with replacement.

    The methods take arrays with a value for each item. `owner` holds the number of each item's
    subject, as `owners` returns it.
    """

    def __init__(self, subjects: Iterable[str], n_resamples: int, rng: np.random.Generator) -> None:
        self._number = {subject: i for i, subject in enumerate(sorted(set(subjects)))}
        n = len(self._number)
        # How often each resample (rows) draws each subject (columns).
        self._times_drawn = rng.multinomial(n, np.full(n, 1 / n), n_resamples).astype(float)
        self._quantiles = rng.uniform(size=n_resamples)  # for `SpanBootstrap` to widen resamples

    def owners(self, subjects: Iterable[str]) -> Ints:
        """Return the number of each of these subjects."""
        return np.array([self._number[subject] for subject in subjects], dtype=np.int64)

    def mean(self, values: Floats | Bools, owner: Ints) -> Estimate:
        """Estimate the mean of the items' values, which for booleans is a share."""
        return self.ratio(values, np.ones(len(owner)), owner)

    def ratio(self, above: Floats | Bools, below: Floats, owner: Ints) -> Estimate:
        """Estimate the sum of `above` divided by the sum of `below`."""
        numerators = np.bincount(owner, above, len(self._number))
        denominators = np.bincount(owner, below, len(self._number))
        value = float(numerators.sum() / denominators.sum()) if denominators.any() else np.nan
        drawn = self._times_drawn
        return Estimate(value, _ratio(drawn @ numerators, drawn @ denominators))

    def auc(self, positive: Bools, scores: Floats, owner: Ints) -> Estimate:
        """Estimate the AUC.

        The value is exact. The resamples use each subject's histogram of scores, which is much
        faster.
        """
        edges = _bin_edges(scores)
        # `positives` and `negatives` count the items of each subject (rows) in each bin (columns).
        cell = owner * len(edges) + np.searchsorted(edges, scores, side="right") - 1
        size = len(self._number) * len(edges)
        positives, negatives = (
            np.bincount(cell[rows], minlength=size).reshape(-1, len(edges)).astype(float)
            for rows in (positive, ~positive)
        )
        drawn = self._times_drawn
        # A positive item beats the negative ones in lower bins, and half of those in the same bin.
        beaten = (negatives.cumsum(axis=1) - negatives / 2).T
        # For each resample, count the pairs of a positive and a negative item that the positive
        # wins. `drawn` weighs the subjects of both: it is (resamples, subjects), `positives` is
        # (subjects, bins), and `beaten` is (bins, subjects).
        wins = (np.linalg.multi_dot([drawn, positives, beaten]) * drawn).sum(axis=1)
        pairs = (drawn @ positives.sum(axis=1)) * (drawn @ negatives.sum(axis=1))
        return Estimate(Roc.of(positive, scores).auc, _ratio(wins, pairs))

    def decisions(
        self, positive: Bools, called: Bools | Floats, owner: Ints
    ) -> dict[str, Estimate]:
        """Return the sensitivity, the specificity, their mean, and the plain accuracy.

        `called` says whether each item was called positive, or by what share of the repetitions.
        """
        right = np.where(positive, called, 1.0 - called)
        sensitivity = self.mean(right[positive], owner[positive])
        specificity = self.mean(right[~positive], owner[~positive])
        # A subclass's estimates may be of a subclass of `Estimate`, with a `mean` of its own.
        return {
            "sensitivity": sensitivity,
            "specificity": specificity,
            "balanced_accuracy": type(sensitivity).mean([sensitivity, specificity]),
            "accuracy": self.mean(right, owner),
        }


def _bin_edges(scores: Floats) -> Floats:
    """Return the bins' lower edges: each distinct score, or quantiles if there are too many."""
    ordered = np.sort(scores)
    distinct = ordered[np.diff(ordered, prepend=-np.inf) > 0]
    if len(distinct) <= _SCORE_BINS:
        return distinct
    return np.unique(ordered[np.arange(_SCORE_BINS) * len(scores) // _SCORE_BINS])


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.full(len(above), np.nan), where=below > 0)
