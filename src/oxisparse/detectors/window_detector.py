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
    """A detector that scores windows, and calls each run of positive windows an event.

    Its index is the number of positive windows per hour, which the papers call AHI_est.
    """

    windowing: Windowing
    context_seconds = 0  # each score is averaged over the windows that start within this time

    @abstractmethod
    def score_windows(self, signals: Floats) -> Floats:
        """Return a score for each window, given one window to a row."""

    def detect(self, night: Night) -> Detection:
        """Score every window that touches no invalid second."""
        windows = cut_windows(night, self.windowing)
        scores = self.score_windows(windows.signals) if len(windows.starts) else np.empty(0)
        if self.context_seconds:
            # Window i is averaged over the windows first[i] to past[i] - 1, by a running sum.
            first = np.searchsorted(windows.starts, windows.starts - self.context_seconds)
            past = np.searchsorted(windows.starts, windows.starts + self.context_seconds, "right")
            sums = np.r_[0, scores.cumsum()]
            # Rounding keeps equal means tied, whatever the running sum's round-off.
            scores = ((sums[past] - sums[first]) / (past - first)).round(9)
        return self.detection(night, windows, scores)

    def detection(self, night: Night, windows: Windows, scores: Floats) -> Detection:
        """Apply the threshold to the windows' scores, and return the resulting detection."""
        hits = windows.starts[scores >= self.threshold]
        events, index = events_and_index(hits, night, self.windowing)
        return Detection(windows.starts, windows.seconds, scores, events, index)


def events_and_index(hits: Ints, night: Night, windowing: Windowing) -> tuple[Events, float]:
    """Return the runs of positive windows as events, and the number of those windows per hour.

    `hits` holds the first second of each positive window.
    """
    # A window marks only its central hop, so consecutive windows join without overlap.
    marked = windowing.middles(hits, night.recording_seconds)
    return Events.of(*runs(marked)), per_valid_hour(len(hits), night)


class CodingDetector(WindowDetector):
    """A detector that classifies each window's sparse code."""

    @abstractmethod
    def features(self, signals: Floats) -> "csr_array":
        """Return the classifier's input for each row."""
