"""Finds the time in which an oximeter has frozen, or may have, so that it repeats its last value.

SpO2 can rest on one value for hours, and leaving out calm time raises the estimate. Time is
therefore called *frozen* only on evidence, and a moving pulse shows that the sensor is alive.
Without such a pulse, a signal that is merely stiller than is plausible is *suspected*.

The tests work on the valid seconds, joined end to end and rounded to whole points. A *still
stretch* is one in which SpO2 keeps one value, apart from brief moves of one point.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Bools, Floats, Ints, moving_mean, runs, trailing_max, within
from oxisparse.quality.falls import BASELINE_SECONDS, count_falls, fall

_HOUR = 3600
_LIVE_PULSE_SECONDS = 60  # a live pulse hardly ever keeps one value for longer
_WITH_PULSE_SECONDS = 300  # SpO2 is frozen if it and the pulse stand still for so long
_WITHOUT_PULSE_SECONDS = 3 * _HOUR  # or if it stands still for so long, and no pulse moves
_SMOOTHING_SECONDS = 33  # the width of the moving mean that gives the level of a still stretch
_MAX_LENGTH_RATIO = 4  # how many times longer than its neighbour a responsive stretch may be
_BLOCK_MINUTES = (2, 3, 5, 7, 10, 15, 20, 30, 45)  # the lengths that `_too_still` tries
_FLICKER_SECONDS, _FLICKER_SHARE = 300, 0.4  # the share of the seconds in which the value changes
_JUMP_SHARE = 0.14  # of the holds of a real night, fewer end in a jump
_BUSY_DIPS = 12  # in a night with so many dips an hour, a long calm is suspected


def find_frozen(spo2: Floats, pulse: Floats | None) -> tuple[Bools, Bools]:
    """Return a mask of the seconds that are frozen, and one of those that are only suspected.

    The signals must be free of spikes.
    """
    valid = ~np.isnan(spo2)
    frozen, suspected = np.zeros((2, len(spo2)), dtype=bool)
    if valid.sum() < _WITH_PULSE_SECONDS:
        return frozen, suspected
    values = spo2[valid].round()
    rates = np.full(len(values), np.nan) if pulse is None else pulse[valid].round()
    is_alive = ~np.isnan(rates) & ~_held(rates, _LIVE_PULSE_SECONDS)
    is_alive &= ~_in_band(rates, _WITH_PULSE_SECONDS)
    starts, ends = _still_stretches(values)
    is_doubted = ~_responsive(values, starts, ends)
    in_dip = fall(values) >= 3

    stopped = _lasting(starts, ends, _WITHOUT_PULSE_SECONDS, len(values))
    stopped &= _lasting(*runs(~is_alive), _WITHOUT_PULSE_SECONDS, len(values))
    # A pulse that stands still is no evidence if it never moves, as with a pacemaker.
    if is_alive.sum() >= _WITH_PULSE_SECONDS and (is_doubted.any() or not len(starts)):
        stopped |= _held(rates, _WITH_PULSE_SECONDS) & _in_band(values, _WITH_PULSE_SECONDS)
    still = _lasting(starts, ends, _HOUR, len(values)) | _anchored(values, in_dip)
    # A stuck value may flicker by a point, more often than blood oxygen can change.
    is_restless = (
        moving_mean(np.abs(np.diff(values, prepend=0)).clip(max=1), _FLICKER_SECONDS)
        > _FLICKER_SHARE
    )
    still |= is_restless & _in_band(values, _FLICKER_SECONDS)
    still |= _too_still(starts[is_doubted], ends[is_doubted], in_dip) | _released(values)
    frozen[valid], suspected[valid] = stopped, still & ~stopped & ~is_alive
    return frozen, suspected


def _dips_per_hour(in_dip: Bools) -> float:
    """Return the rate of dips. A signal shorter than 10 minutes counts as 10 minutes."""
    return 3600 * count_falls(in_dip) / max(len(in_dip), 600)


def _still_stretches(values: Floats) -> tuple[Ints, Ints]:
    """Return the starts and ends of the still stretches that last over 30 s."""
    level = moving_mean(values, _SMOOTHING_SECONDS).round()
    level[np.abs(values - level) > 1] = np.nan
    starts, ends = runs(np.diff(level) == 0)
    long = ends - starts >= 30
    return starts[long], ends[long] + 1


def _lasting(starts: Ints, ends: Ints, min_length: int, length: int) -> Bools:
    """Return a mask of `length` values that covers the stretches of at least `min_length`."""
    long = ends - starts >= min_length
    return within(starts[long], ends[long], length)


def _held(values: Floats, seconds: int) -> Bools:
    """Mark the stretches of at least this length that keep exactly one value."""
    return _lasting(*runs(np.diff(values, prepend=np.nan) == 0), seconds, len(values))


def _in_band(values: Floats, seconds: int) -> Bools:
    """Mark every stretch of this length whose values span no more than 2."""
    # The maximum of -values is minus the minimum, so this sum is the range.
    ends_one = trailing_max(values, seconds) + trailing_max(-values, seconds) <= 2
    ends_one[: seconds - 1] = False
    starts, ends = runs(ends_one)
    return within(starts - seconds + 1, ends, len(values))


def _responsive(values: Floats, starts: Ints, ends: Ints) -> Bools:
    """Return whether each still stretch has a dip beside it that shows the sensor to be working.

    A sensor is working if it follows a dip down and then returns to the value that it had before.
    Such a dip clears the stretches on both of its sides. A brief stretch does not clear a much
    longer one, unless such dips link all the still stretches of the night.
    """
    level = values[(starts + ends) // 2]
    # The lowest value from the start of each stretch to the start of the next.
    lowest = np.minimum.reduceat(values, starts)[:-1] if len(starts) else level
    # Two successive stretches are a pair if they share a level and a brief dip lies between them.
    pairs = (level[1:] == level[:-1]) & (starts[1:] - ends[:-1] <= BASELINE_SECONDS)
    pairs &= lowest <= level[:-1] - 2
    ratio = (ends - starts)[1:] / (ends - starts)[:-1]
    cleared_by_next = pairs & ((ratio >= 1 / _MAX_LENGTH_RATIO) | pairs.all())
    cleared_by_previous = pairs & ((ratio <= _MAX_LENGTH_RATIO) | pairs.all())
    # Pad the masks from one entry per pair to one per stretch. The slice is for no stretch at all.
    return (np.r_[cleared_by_next, False] | np.r_[False, cleared_by_previous])[: len(starts)]


def _too_still(starts: Ints, ends: Ints, in_dip: Bools) -> Bools:
    """Mark the long still stretches, if they fill more of the night than is plausible.

    For each minimum length, the share of the night in such stretches is compared with a plausible
    share. That share is smaller for longer stretches, and for a night that dips often in the
    remaining time. The length with the greatest excess decides which stretches are marked.
    """
    frozen = np.zeros(len(in_dip), dtype=bool)
    greatest_excess = 0.0
    if len(in_dip) < _HOUR:  # a few natural rests can fill a short recording
        return frozen
    for minutes in _BLOCK_MINUTES:
        blocks = _lasting(starts, ends, 60 * minutes, len(in_dip))
        # Without dips, this falls from 99% for 2 minutes to 17% for 45. At 40 dips an hour,
        # the part above 14.5% is halved.
        plausible_share = 0.145 + np.exp(-minutes / 12) / (1 + _dips_per_hour(in_dip[~blocks]) / 40)
        excess = blocks.mean() - plausible_share
        if excess > greatest_excess:
            frozen, greatest_excess = blocks, excess
    return frozen


def _released(values: Floats) -> Bools:
    """Mark the holds of a minute or more, if they fill most of the night and often end in a jump.

    Real SpO2 leaves a steady value by one point, whereas a sensor that unfreezes jumps either way.
    """
    held = _held(values, 60)
    moves = np.diff(values)[held[:-1] & ~held[1:]]
    up, down = (moves >= 2).sum(), (moves <= -2).sum()
    has_many_jumps = up + down > max(_JUMP_SHARE * len(moves), 10) and 5 * up > up + down
    return held & (has_many_jumps and held.mean() > 0.5)


def _anchored(values: Floats, in_dip: Bools) -> Bools:
    """Mark the half hours at one level, if they fill most of a night that otherwise dips often.

    A stuck sensor with a slow or a wide flicker gives this pattern, but so does a sleeper who dips
    in only one position.
    """
    minutes = values[: len(values) // 60 * 60].reshape(-1, 60)
    # A minute's level is the median of the five minutes around it, sampled every 6 s.
    around = sliding_window_view(np.pad(minutes[:, ::6], ((2, 2), (0, 0)), "edge"), 5, axis=0)
    level = np.median(around, axis=(1, 2)).round()
    # A minute that strays over 2 points from its level has none, and so ends a stretch.
    level[(np.abs(minutes - level[:, None]) > 2).any(axis=1)] = np.nan
    starts, ends = runs(np.diff(level) == 0)
    calm = _lasting(60 * starts, 60 * ends, _HOUR // 2, len(values))
    is_busy = count_falls(in_dip[~calm]) >= 8 and _dips_per_hour(in_dip[~calm]) >= _BUSY_DIPS
    return calm & (is_busy and calm.mean() > 0.6)
