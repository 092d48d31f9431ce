"""The window threshold of a detector whose scores have no natural zero."""

from collections.abc import Iterable

import numpy as np

from oxisparse.detectors.base import Detector
from oxisparse.night import Night
from oxisparse.numerics.roc import Roc
from oxisparse.preprocessing.windows import Windowing


def fit_window_threshold(
    detector: Detector, nights: Iterable[Night], windowing: Windowing
) -> float:
    """Return the threshold nearest to the ideal corner of the scored windows' ROC curve.

    That corner has a sensitivity and a specificity of 1. Nights that were not scored are skipped.
    """
    scores, positive = [], []
    for night in nights:
        if night.events is not None:
            windows = windowing.labelled(night)
            scores.append(detector.detect(night).over(windows.starts, windows.seconds))
            positive.append(windows.positive)
    return Roc.of(np.concatenate(positive), np.concatenate(scores)).corner_cutoff
