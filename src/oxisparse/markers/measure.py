"""Types and functions that all biomarkers share. A signal is NaN where it is not to be used."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Floats, runs


class Missing(NamedTuple):
    """A placeholder for a biomarker that cannot be computed, with the reason."""

    reason: str


Measures = Mapping[str, float | Missing]


def whole_windows(signal: Floats, length: int, hop: int) -> Floats:
    """Cut a signal into windows that contain no NaN, and return them as rows.

    A window begins every `hop` samples, counted from the start of each valid stretch.
    """
    stretches = zip(*runs(~np.isnan(signal)), strict=True)
    starts = [np.arange(first, past - length + 1, hop) for first, past in stretches]
    if not sum(map(len, starts)):
        return np.empty((0, length))
    return sliding_window_view(signal, length)[np.concatenate(starts)]


def mean_or(values: np.ndarray, reason: str) -> float | Missing:
    """Return the mean of the values, or `Missing` with this reason if there are none."""
    return float(values.mean()) if values.size else Missing(reason)
