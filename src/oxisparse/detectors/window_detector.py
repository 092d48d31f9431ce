"""Detectors that score each filtered window, and count the positive ones."""

from abc import abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from oxisparse.arrays import Floats, Ints, runs
from oxisparse.detectors.base import Detection, Detector, per_valid_hour
from oxisparse.night import Events, Night
from oxisparse.preprocessing.windows import Windowing, Windows, cut_windows

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class WindowDetector(Detector):
    """Its index is the papers' AHI_est, positive windows per hour; its events are their runs."""

    windowing: Windowing
    context_seconds = 0  # a score is the mean of those of the windows that start this near

    @abstractmethod
    def score_windows(self, signals: Floats) -> Floats:
        """A score for each row."""

    def detect(self, night: Night) -> Detection:
        """Score every window that touches no invalid second."""
        windows = cut_windows(night, self.windowing)
        scores = self.score_windows(windows.signals) if len(windows.starts) else np.empty(0)
        if self.context_seconds:
            first = np.searchsorted(windows.starts, windows.starts - self.context_seconds)
            past = np.searchsorted(windows.starts, windows.starts + self.context_seconds, "right")
            sums = np.r_[0, scores.cumsum()]
            scores = ((sums[past] - sums[first]) / (past - first)).round(9)  # so that ties stay
        return self.detection(night, windows, scores)

    def detection(self, night: Night, windows: Windows, scores: Floats) -> Detection:
        """What these scores of the night's windows amount to."""
        hits = windows.starts[scores >= self.threshold]
        counted = events_and_index(hits, night, self.windowing)
        return Detection(windows.starts, windows.seconds, scores, *counted)


def events_and_index(hits: Ints, night: Night, windowing: Windowing) -> tuple[Events, float]:
    """Return the runs of the positive windows that start at `hits`, and their count per hour."""
    marked = windowing.middles(hits, night.recording_seconds)
    return Events.of(*runs(marked)), per_valid_hour(len(hits), night)


class CodingDetector(WindowDetector):
    """A detector that classifies each window's sparse code."""

    @abstractmethod
    def features(self, signals: Floats) -> "csr_array":
        """Return the classifier's input for each row."""
