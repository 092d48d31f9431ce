"""Brief jumps that no body can make, in SpO2 and in the pulse.

Some oximeters renew their value only every 4 or 5 s, so a true dip can be a staircase with steps of
ten points. A jump alone is therefore no fault: a spike is one that is undone too soon.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Floats, Ints

SPO2_JUMP, PULSE_JUMP = 3, 25  # points, and beats a minute
_SPIKE_SECONDS = 3
_BOX_SECONDS, _BOX_JUMPS = 9, 2  # a desaturation lasts at least 10 s
_LEVEL_SHARE = 0.85
_CONTEXT_SECONDS = 60  # a shorter signal does not show what is usual for it
_COARSEST_STEP = 5  # at a slower step, one sample can be a whole dip


def without_spikes(signal: Floats, step: float, jump: float) -> Floats:
    """The signal with each spike of at least `jump` replaced by what lies around it."""
    seconds = np.flatnonzero(~np.isnan(signal))
    if step > _COARSEST_STEP or len(seconds) < _CONTEXT_SECONDS:
        return signal
    cleaned = signal.copy()
    values = _without_boxes(signal[seconds], _BOX_JUMPS * jump)
    cleaned[seconds] = _without_outliers(values, seconds, jump, max(1, round(step)))
    return cleaned


def _without_boxes(values: Floats, jump: float) -> Floats:
    """Remove each brief leap from a level stretch that ends in a leap back to that level.

    Further leaps may lie between the two, since spikes come in bursts.
    """
    whole, cleaned = values.round(), values.copy()
    leaps = np.flatnonzero(np.abs(np.diff(whole)) >= jump)
    lasts = leaps[np.searchsorted(leaps, leaps + _BOX_SECONDS, "right") - 1]
    for out, back in zip(leaps[lasts > leaps], lasts[lasts > leaps], strict=True):
        around = np.r_[whole[max(0, out - 15) : out + 1], whole[back + 1 : back + 16]]
        is_level = np.abs(around - whole[out]) <= 1
        if abs(whole[back + 1] - whole[out]) <= 1 and is_level.mean() >= _LEVEL_SHARE:
            box = slice(out + 1, back + 1)
            cleaned[box] = np.where(np.abs(whole[box] - whole[out]) > 1, values[out], values[box])
    return cleaned


def _without_outliers(values: Floats, seconds: Ints, jump: float, step: int) -> Floats:
    """Remove what lies far from the median around it, unless it is the tip of a steep dip."""
    reach, whole = step * -(-_SPIKE_SECONDS // step), values.round()
    near = sliding_window_view(np.pad(whole, reach, "reflect"), 2 * reach + 1)
    at = np.flatnonzero(np.abs(whole - near[:, 0]) + np.abs(whole - near[:, -1]) >= 2)
    # Beside a gap, the values on its far side say nothing of this one.
    first, last = np.clip([at - reach, at + reach], 0, len(values) - 1)
    at = at[seconds[last] - seconds[first] <= 3 * reach]
    median = np.median(near[at], axis=1)
    off = whole[at] - median
    # A tip carries on a slope from both sides, and stands out by no more than those slopes allow.
    beyond = whole[np.clip([at - 2 * reach, at + 2 * reach], 0, len(values) - 1)]
    slope = (np.sign(off) * (median - beyond)).min(axis=0).clip(0)
    # A false peak raises the baseline of the next two minutes, so a smaller one matters.
    spike = np.abs(off) >= jump - (off > 0) + step // 2 + 1.5 * slope
    cleaned = values.copy()
    cleaned[at[spike]] = median[spike]
    return cleaned
