"""The plain baseline: a filtered window's standard deviation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.detectors.window_detector import WindowDetector
from oxisparse.preprocessing.windows import Windowing


@dataclass
class SdDetector(WindowDetector):
    """Only its threshold is learned."""

    windowing: Windowing
    threshold: float = np.inf

    def fit(self, training: Training) -> Self:
        """Choose the threshold."""
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def score_windows(self, signals: Floats) -> Floats:
        """The standard deviation, in SpO2 points."""
        return signals.std(axis=1)


def build(method: str, settings: Mapping[str, Any]) -> Detector:
    """The unfitted detector."""
    return SdDetector(Windowing.from_config(settings))
