"""Removes spikes from SpO2 and the pulse. A spike is a jump too brief to be physiological.

Some oximeters update their value only every 4 or 5 s, so a true dip can look like a staircase with
steps of ten points. A jump is therefore a spike only if it is undone too soon. Two kinds are
removed: *boxes*, which are large jumps from a level stretch that return within 9 s, and *outliers*,
which lie far from the median of the seconds around them.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Floats, Ints

SPO2_JUMP, PULSE_JUMP = 3, 25  # the size of a spike, in points and in beats a minute
_SPIKE_SECONDS = 3  # the longest run of outliers
_BOX_SECONDS = 9  # the longest box, since a desaturation lasts at least 10 s
_BOX_JUMPS = 2  # a box is at least this many times the size of a spike
_LEVEL_SHARE = 0.85  # of the 15 s on each side of a box, this share must be at one level
_CONTEXT_SECONDS = 60  # a shorter signal does not show what is usual for it
_COARSEST_STEP = 5  # at a slower step, one sample can be a whole dip


def without_spikes(signal: Floats, step: float, jump: float) -> Floats:
    """Return the signal with each spike replaced by the values around it.

    `step` is the time between the file's samples in seconds, and `jump` is the size of a spike.
    """
    seconds = np.flatnonzero(~np.isnan(signal))
    if step > _COARSEST_STEP or len(seconds) < _CONTEXT_SECONDS:
        return signal
    cleaned = signal.copy()
    values = _without_boxes(signal[seconds], _BOX_JUMPS * jump)
    cleaned[seconds] = _without_outliers(values, seconds, jump, max(1, round(step)))
    return cleaned


def _without_boxes(values: Floats, jump: float) -> Floats:
    """Remove each brief jump from a level stretch that ends in a jump back to that level.

    Further jumps may lie between the two, since spikes come in bursts. `out` is the last index
    before the box, and `back` is the last one in it.
    """
    rounded = values.round()
    cleaned = values.copy()
    jumps = np.flatnonzero(np.abs(np.diff(rounded)) >= jump)
    # For each jump, find the last jump that follows it within the length of a box.
    lasts = jumps[np.searchsorted(jumps, jumps + _BOX_SECONDS, "right") - 1]
    for out, back in zip(jumps[lasts > jumps], lasts[lasts > jumps], strict=True):
        around = np.r_[rounded[max(0, out - 15) : out + 1], rounded[back + 1 : back + 16]]
        is_level = np.abs(around - rounded[out]) <= 1
        if abs(rounded[back + 1] - rounded[out]) <= 1 and is_level.mean() >= _LEVEL_SHARE:
            box = slice(out + 1, back + 1)
            cleaned[box] = np.where(
                np.abs(rounded[box] - rounded[out]) > 1, values[out], values[box]
            )
    return cleaned


def _without_outliers(values: Floats, seconds: Ints, jump: float, step: int) -> Floats:
    """Replace each value far from the local median by that median, unless it is a dip's tip.

    `values` are the valid values of a signal, and `seconds` are their times.
    """
    reach = step * math.ceil(_SPIKE_SECONDS / step)  # half a window, in whole steps
    rounded = values.round()
    windows = sliding_window_view(np.pad(rounded, reach, "reflect"), 2 * reach + 1)
    # Only a value that differs from the two ends of its window can be a spike.
    suspects = np.flatnonzero(
        np.abs(rounded - windows[:, 0]) + np.abs(rounded - windows[:, -1]) >= 2
    )
    # Skip the windows that span a long gap, since the values beyond it are no evidence.
    first, last = np.clip([suspects - reach, suspects + reach], 0, len(values) - 1)
    suspects = suspects[seconds[last] - seconds[first] <= 3 * reach]
    median = np.median(windows[suspects], axis=1)
    deviation = rounded[suspects] - median
    # The tip of a true dip continues a slope from both sides, so the limit grows with the slope.
    # `slope` is how far the signal has already moved in the deviation's direction, from a whole
    # window away to the median, on the side where it has moved less.
    beyond = rounded[np.clip([suspects - 2 * reach, suspects + 2 * reach], 0, len(values) - 1)]
    slope = (np.sign(deviation) * (median - beyond)).min(axis=0).clip(0)
    # The limit is 1 lower for a peak, since a false peak raises the baseline for two minutes.
    # It is higher for a slow oximeter, whose true values move further from one sample to the next.
    is_peak = deviation > 0
    is_spike = np.abs(deviation) >= jump - is_peak + step // 2 + 1.5 * slope
    cleaned = values.copy()
    cleaned[suspects[is_spike]] = median[is_spike]
    return cleaned
