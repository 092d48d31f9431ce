"""The interface that every method has."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from oxisparse.arrays import Floats, Ints, span_sums
from oxisparse.markers.dips import Desaturations
from oxisparse.night import Events, Night

_SMALL_SCORE, _TINIEST = 1e-4, 1e-290  # between these, scores are rounded by their own size


@dataclass(frozen=True, eq=False)
class Training:
    """The training nights. A search fits on `fitting` and compares on `validation`.

    Where no nights are set aside for that, it compares on those that it fits on; or it takes
    `search_parts`, which divides them by subject into some to fit on and some to compare on.
    """

    fitting: Sequence[Night]
    validation: Sequence[Night]
    search_parts: tuple[Sequence[Night], Sequence[Night]] | None = None

    def __iter__(self) -> Iterator[Night]:
        return chain(self.fitting, self.validation)

    def __len__(self) -> int:
        return len(self.fitting) + len(self.validation)

    @property
    def judges(self) -> Sequence[Night]:
        """The nights that a search compares on."""
        return self.validation or self.fitting


@dataclass(frozen=True, eq=False)
class Detection:
    """What a detector finds in a night.

    Attributes
    ----------
    starts, seconds, scores
        A score for each step ``[start, start + seconds)``; higher means more like an event.
    events
        The stretches that it calls events.
    index
        What it counts, per hour of valid recording. It need not be on the scale of an AHI.
    kinds
        The `Kind` of each step, from a detector that tells kinds apart.
    dips, chances
        From a detector that weighs dips: those, and each one's chance of being a scored event.
    is_scores_only
        Whether its events and its index are still to be found from its scores.
    """

    starts: Ints
    seconds: int
    scores: Floats
    events: Events
    index: float
    kinds: Ints | None = None
    dips: Desaturations | None = None
    chances: Floats | None = None
    is_scores_only: bool = False

    @classmethod
    def from_scores(cls, starts: ArrayLike, seconds: int, scores: ArrayLike) -> Self:
        """Return a detection of scores alone. The threshold, events and index are found for it.

        Parameters
        ----------
        starts
            The first second of each step, counted from the night's first, in rising order.
        seconds
            The length of every step.
        scores
            A finite number for each step; higher means more like an event.
        """
        steps = np.asarray(starts), seconds, np.asarray(scores, dtype=float)
        return cls(*steps, Events.of([], []), np.nan, is_scores_only=True)

    def over(self, starts: Ints, seconds: int) -> Floats:
        """Scores for other spans of the night: the one rule that makes methods comparable.

        Spans that are the detector's own steps keep their scores. Otherwise each second takes the
        score of the step whose centre is nearest, and a span takes the mean of its seconds.
        """
        if not len(starts) or not len(self.starts):
            return np.full(len(starts), np.nan)
        own = np.searchsorted(self.starts, starts).clip(max=len(self.starts) - 1)
        if seconds == self.seconds and np.array_equal(self.starts[own], starts):
            return self.scores[own]
        # Each step's seconds end halfway to the next step's centre.
        length = starts.max() + seconds
        ends = (self.starts[1:] + self.starts[:-1] + self.seconds - 1) // 2 + 1
        each = self.scores.repeat(np.diff(np.minimum(ends, length), prepend=0, append=length))
        # Rounding keeps spans of equal score tied, whatever the running sum's round-off.
        largest = np.abs(self.scores).max()
        decimals = 9 - (int(np.log10(largest)) if _TINIEST < largest < _SMALL_SCORE else 0)
        return np.round(span_sums(each, starts, seconds) / seconds, decimals)


class Detector(ABC):
    """What every method is. A window whose score is at least `threshold` counts as positive.

    A class of your own needs only `fit` and `detect`. Unless `fit` sets `threshold`, it is chosen
    on the training nights.
    """

    counts_events: ClassVar[bool] = False  # whether its index is on the scale of an AHI
    is_storable: ClassVar[bool] = True
    threshold: float

    @abstractmethod
    def fit(self, training: Training) -> Self:
        """Learn from the training nights."""

    @abstractmethod
    def detect(self, night: Night) -> Detection:
        """Score a night. It comes without its events, stages and reference AHI."""


def per_valid_hour(count: float, night: Night) -> float:
    """A count as a rate; NaN for a night with no valid second."""
    return count / night.valid_hours if night.valid_hours else np.nan
