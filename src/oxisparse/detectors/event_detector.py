"""Detectors that find single events by a rule, and count them."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detection, Detector, Training, per_valid_hour
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.night import Events, Night
from oxisparse.preprocessing.windows import Windowing


@dataclass(eq=False)
class EventDetector(Detector):
    """Each second scores the depth of the event that it lies in, or 0.

    `windowing` serves only to choose the threshold at which a window counts as positive.
    """

    counts_events = True

    windowing: Windowing
    threshold: float = field(default=np.inf, kw_only=True)

    @abstractmethod
    def find(self, night: Night) -> tuple[Events, Floats]:
        """The events, and each one's depth in points."""

    def fit(self, training: Training) -> Self:
        """Choose the window threshold."""
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Find the events."""
        events, depths = self.find(night)
        seconds = np.flatnonzero(night.valid)
        scores = events.paint(depths, night.recording_seconds)[seconds]
        return Detection(seconds, 1, scores, events, per_valid_hour(len(events), night))
