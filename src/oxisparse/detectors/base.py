"""The interface that all detectors share: their training nights, their output, and their class."""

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

# `Detection.over` rounds its means to 9 decimals. If a night's largest score lies between these
# two, it keeps about 9 significant digits of that score instead.
_TINY_SCORE = 1e-290
_SMALL_SCORE = 1e-4


@dataclass(frozen=True, eq=False)
class Training:
    """The training nights of one fold. Iterating over it yields all of them.

    Attributes
    ----------
    fitting
        The nights on which a search fits its candidates.
    validation
        The nights on which it compares them. This is empty if no subjects were set aside.
    search_parts
        A division of the nights, by subject, into some to fit on and some to compare on. A search
        can use it even if `validation` is empty.
    cohorts
        The names of the cohorts that the nights come from.
    """

    fitting: Sequence[Night]
    validation: Sequence[Night]
    search_parts: tuple[Sequence[Night], Sequence[Night]] | None = None
    cohorts: tuple[str, ...] = ()

    def __iter__(self) -> Iterator[Night]:
        return chain(self.fitting, self.validation)

    def __len__(self) -> int:
        return len(self.fitting) + len(self.validation)

    @property
    def judges(self) -> Sequence[Night]:
        """The validation nights, or the fitting nights if there are none."""
        return self.validation or self.fitting


@dataclass(frozen=True, eq=False)
class Detection:
    """The output of a detector for one night.

    Attributes
    ----------
    starts, seconds, scores
        The detector scores the night in steps. Step ``i`` begins at second ``starts[i]``, lasts
        `seconds`, and has the score ``scores[i]``. A higher score means more like an event.
    events
        The detected events.
    index
        What the detector counts, per hour of valid recording. It need not be on an AHI's scale.
    kinds
        The `Kind` of each step, if the detector tells apneas from hypopneas.
    dips, chances
        The dips of SpO2, and each one's probability of being a scored event, if the detector
        estimates those.
    is_scores_only
        Whether the events and the index still have to be derived from the scores.

    Examples
    --------
    Score three steps of 30 s, and then average the scores over a minute:

    >>> import numpy as np
    >>> from oxisparse import Detection
    >>> detection = Detection.from_scores(starts=[0, 30, 60], seconds=30, scores=[0, 1, 4])
    >>> detection.over(np.array([30]), seconds=60)
    array([2.5])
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
        """Return a detection that holds only scores.

        The evaluation chooses a threshold, and derives the events and the index from the scores.

        Parameters
        ----------
        starts
            The first second of each step, counted from the night's first, in rising order.
        seconds
            The length of every step.
        scores
            A finite number for each step; higher means more like an event.
        """
        return cls(
            starts=np.asarray(starts),
            seconds=seconds,
            scores=np.asarray(scores, dtype=float),
            events=Events.of([], []),
            index=np.nan,
            is_scores_only=True,
        )

    def over(self, starts: Ints, seconds: int) -> Floats:
        """Return the scores of other spans of the night, so that all methods can be compared.

        Spans that are the detector's steps keep their scores. Otherwise each second takes the
        score of the step whose centre is nearest, and a span takes the mean of its seconds.
        """
        if not len(starts) or not len(self.starts):
            return np.full(len(starts), np.nan)
        # The fast path: every span is one of the steps.
        steps = np.searchsorted(self.starts, starts).clip(max=len(self.starts) - 1)
        if seconds == self.seconds and np.array_equal(self.starts[steps], starts):
            return self.scores[steps]
        # Each step's seconds end halfway to the next step's centre.
        length = starts.max() + seconds
        ends = (self.starts[1:] + self.starts[:-1] + self.seconds - 1) // 2 + 1
        seconds_per_step = np.diff(np.minimum(ends, length), prepend=0, append=length)
        by_second = self.scores.repeat(seconds_per_step)
        # Rounding keeps spans of equal score tied, whatever the running sum's round-off.
        largest = np.abs(self.scores).max()
        decimals = 9
        if _TINY_SCORE < largest < _SMALL_SCORE:
            decimals -= int(np.log10(largest))
        return np.round(span_sums(by_second, starts, seconds) / seconds, decimals)


class Detector(ABC):
    """The base class of all detectors.

    A subclass needs only `fit` and `detect`.

    Attributes
    ----------
    threshold
        The score from which a window counts as positive. Unless `fit` sets it, the evaluation
        chooses it on the training nights.
    counts_events
        Whether the index counts events, and so is on the scale of an AHI.
    is_storable
        Whether the detector can be written to a model file. Only the built-in ones can.

    Examples
    --------
    This detector learns nothing, and scores each second by how far SpO2 lies under its median:

    >>> import numpy as np
    >>> from oxisparse import Detection, Detector, Night
    >>> class BelowMedian(Detector):
    ...     def fit(self, training):
    ...         return self
    ...
    ...     def detect(self, night):
    ...         seconds = np.flatnonzero(night.valid)
    ...         spo2 = night.spo2[seconds]
    ...         return Detection.from_scores(seconds, 1, np.median(spo2) - spo2)
    >>> BelowMedian().detect(Night(np.array([96.0, 96.0, 92.0, 95.0, 96.0]))).scores
    array([0., 0., 4., 1., 0.])
    """

    counts_events: ClassVar[bool] = False
    is_storable: ClassVar[bool] = True
    threshold: float

    @abstractmethod
    def fit(self, training: Training) -> Self:
        """Learn from the training nights, and return the detector itself."""

    @abstractmethod
    def detect(self, night: Night) -> Detection:
        """Score a night, which is passed without its events, sleep stages and reference AHI."""


def per_valid_hour(count: float, night: Night) -> float:
    """Divide a count by the night's valid hours. Return NaN if it has no valid second."""
    return count / night.valid_hours if night.valid_hours else np.nan
