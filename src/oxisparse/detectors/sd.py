"""The baseline: a filtered window's standard deviation."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.detectors.window_detector import WindowDetector
from oxisparse.preprocessing.windows import Windowing


@dataclass
class SdDetector(WindowDetector):
    """A detector that scores a window by its standard deviation, and learns only a threshold."""

    windowing: Windowing
    threshold: float = np.inf

    def fit(self, training: Training) -> Self:
        """Choose the threshold."""
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """Return each window's standard deviation, in SpO2 points."""
        return signals.std(axis=1)


class Sd(SingleStep):
    """The baseline that every run includes."""

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return SdDetector(self.windowing)
