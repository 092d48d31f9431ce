"""Finds stretches of low SpO2 that a slipping sensor explains better than the body does."""

import numpy as np

from oxisparse.arrays import Bools, Floats, runs, within

_LOW = 88  # percent
_IMPOSSIBLE_RISE = 20  # points from one sample to the next
_COARSEST_STEP = 4.5  # a slower oximeter can show a true recovery in one sample
_LONGEST_SECONDS, _MOST_SECONDS = 300, 600  # for one stretch, and for all of a night
_EDGE_SECONDS = 900  # the first and the last valid time, when the sensor is put on or taken off


def find_false_lows(spo2: Floats, step: float) -> Bools:
    """Mark the brief low stretches that end in an impossible rise, or lie between dropouts.

    The second kind is marked only at the two ends of a recording. A night with over 10 minutes of
    such stretches has none marked, since severe apnea can look the same on some devices.
    """
    starts, ends = runs(spo2.round() <= _LOW)
    padded = np.r_[spo2, np.nan]  # the index -1 and the one past the end then both give NaN
    is_abrupt = (padded[ends] - padded[ends - 1] >= _IMPOSSIBLE_RISE) & (step <= _COARSEST_STEP)
    valid_before = np.r_[0, np.cumsum(~np.isnan(spo2))]
    is_at_an_end = (
        np.minimum(valid_before[starts], valid_before[-1] - valid_before[ends]) <= _EDGE_SECONDS
    )
    is_isolated = np.isnan(padded[starts - 1]) & np.isnan(padded[ends]) & is_at_an_end
    is_false = is_isolated | (is_abrupt & (ends - starts < _LONGEST_SECONDS))
    marked = within(starts[is_false], ends[is_false], len(spo2))
    return marked & (marked.sum() < min(_MOST_SECONDS, valid_before[-1] / 2))
