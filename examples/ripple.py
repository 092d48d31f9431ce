"""The kind `class`: a detector that sees whole nights, and gives only scores."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import oxisparse


@dataclass
class Ripple(oxisparse.Detector):
    """The range of SpO2 in each step."""

    seconds: int = 30

    def fit(self, training):
        """Learn nothing. A method that learns would loop over the nights of `training`."""
        return self

    def detect(self, night):
        """SpO2 has a value a second, and is NaN where it is invalid."""
        starts = np.arange(0, len(night.spo2) - self.seconds + 1, 10)
        scores = np.ptp(sliding_window_view(night.spo2, self.seconds)[starts], axis=1)
        valid = ~np.isnan(scores)
        return oxisparse.Detection.from_scores(starts[valid], self.seconds, scores[valid])
