"""Detectors that find single events by a rule, and count them."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from oxisparse.arrays import Bools, Floats
from oxisparse.detectors.base import Detection, Detector, Training, per_valid_hour
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.night import Events, Night
from oxisparse.preprocessing.windows import Windowing


class Measured(NamedTuple):
    """The result of applying a rule to a night.

    Attributes
    ----------
    events, depths
        The falls that pass the rule, and the depth of each in points.
    falls
        The depth of the fall at each second, whether or not that fall passes the rule.
    """

    events: Events
    depths: Floats
    falls: Floats

    @classmethod
    def of(cls, candidates: Events, depths: Floats, kept: Bools, night: Night) -> Self:
        """Build the result from all candidate falls, in time order. `kept` marks the events."""
        events = Events.of(candidates.start_s[kept], candidates.end_s[kept])
        return cls(events, depths[kept], candidates.paint(depths, night.recording_seconds))


@dataclass(eq=False)
class EventDetector(Detector):
    """A detector that counts the events of a rule.

    A second's score is the depth of the fall that the rule measures there, even if that fall is no
    event. If `continuous` is false, as in model files of format 1, seconds outside events score 0.
    `windowing` serves only to choose the threshold at which a window counts as positive.
    """

    counts_events = True
    windowing: Windowing
    threshold: float = field(default=np.inf, kw_only=True)
    continuous: bool = field(default=True, kw_only=True)

    @abstractmethod
    def measure(self, night: Night) -> Measured:
        """Apply the rule."""

    def find(self, night: Night) -> tuple[Events, Floats]:
        """Return the events, and each one's depth in points."""
        events, depths, _ = self.measure(night)
        return events, depths

    def fit(self, training: Training) -> Self:
        """Choose the window threshold."""
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Find the events, count them per hour, and score each valid second."""
        events, depths, falls = self.measure(night)
        valid = np.flatnonzero(night.valid)
        scores = falls if self.continuous else events.paint(depths, night.recording_seconds)
        index = per_valid_hour(len(events), night)
        return Detection(starts=valid, seconds=1, scores=scores[valid], events=events, index=index)
