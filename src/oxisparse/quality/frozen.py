"""Finds frozen time, in which an oximeter repeats its last value, exactly or with a flicker.

A healthy sleeper can hold one value for over half an hour, so length alone does not show a freeze.
`find_frozen` therefore combines several tests, which also look at the pulse, the kind of flicker
and the rest of the night. The tests work on the valid seconds, joined end to end and rounded to
whole points. A *still stretch* is one in which SpO2 keeps one value, apart from brief moves of one
point.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Bools, Floats, Ints, moving_mean, runs, trailing_max, within
from oxisparse.quality.falls import BASELINE_SECONDS, count_falls, fall

_SURE_SECONDS = 3600  # a still stretch of this length is always frozen
_WITH_PULSE_SECONDS = 300  # this length is enough if the pulse stands still too
# SpO2 flickers if, in a window of this length, this share of values differ from those 4 s earlier.
_FLICKER_SECONDS, _FLICKER_SHARE = 600, 0.45
_SMOOTHING_SECONDS = 33  # the width of the moving mean that gives the level of a still stretch
_MAX_LENGTH_RATIO = 4  # how many times longer than its neighbour a responsive stretch may be
_BLOCK_MINUTES = (2, 3, 5, 7, 10, 15, 20, 30, 45)  # the lengths that `_too_still` tries
# A hold keeps exactly one value for this long. Holds are frozen if this share end in a jump.
_HOLD_SECONDS, _JUMP_SHARE = 60, 0.14
# A night is anchored if stretches of this length at one level fill this share of it, while the
# rest has this many dips an hour.
_ANCHOR_MINUTES, _ANCHOR_SHARE, _ANCHOR_DIPS = 30, 0.6, 12
# A calm stretch of this length is frozen if the rest of the night has this many dips an hour.
_CALM_SECONDS, _BUSY_DIPS = 4 * 3600, 20


def find_frozen(spo2: Floats, pulse: Floats | None, step: float) -> Bools:
    """Return a mask of the valid seconds that are frozen.

    The signals must be free of spikes. `step` is the time between the file's samples, in seconds.
    """
    valid = ~np.isnan(spo2)
    mask = np.zeros(len(spo2), dtype=bool)
    if valid.sum() < _WITH_PULSE_SECONDS:
        return mask
    values = spo2[valid].round()
    starts, ends = _still_stretches(values)
    frozen = _lasting(starts, ends, _SURE_SECONDS, len(values)) | _flickering(values, step)
    responsive = _responsive(values, starts, ends)
    in_dip = fall(values) >= 3
    # The pulse is no evidence if every still stretch shows that the sensor works.
    if pulse is not None and not (len(starts) and responsive.all()):
        frozen |= _stopped_with_pulse(values, pulse[valid].round())
    frozen |= _too_still(starts[~responsive], ends[~responsive], in_dip)
    mask[valid] = frozen | _held_and_released(values) | _calm_in_a_busy_night(values, in_dip)
    return mask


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


def _in_band(values: Floats, seconds: int) -> Bools:
    """Mark each second that ends a window of this length with a range of at most 2 points."""
    # The maximum of -values is minus the minimum, so this sum is the range.
    is_narrow = trailing_max(values, seconds) + trailing_max(-values, seconds) <= 2
    is_narrow[: seconds - 1] = False
    return is_narrow


def _windows(ending: Bools, seconds: int) -> Bools:
    """Return a mask that covers every window of this length that ends on a marked second."""
    starts, ends = runs(ending)
    return within(np.maximum(starts - seconds + 1, 0), ends, len(ending))


def _flickering(values: Floats, step: float) -> Bools:
    """Mark the time in which SpO2 stays within a point of one level, but changes too often."""
    lag = max(4, round(step))
    # Count the changes in the window that ends at each second.
    changes = np.cumsum(np.r_[np.zeros(lag, dtype=bool), values[lag:] != values[:-lag]])
    changes[_FLICKER_SECONDS:] -= changes[:-_FLICKER_SECONDS].copy()
    # A slow oximeter is compared over a longer lag, in which more changes are natural.
    restless = changes > _FLICKER_SHARE * _FLICKER_SECONDS * (lag / 4) ** 0.5
    return _windows(restless & _in_band(values, _FLICKER_SECONDS), _FLICKER_SECONDS)


def _stopped_with_pulse(values: Floats, pulse: Floats) -> Bools:
    """Mark the time in which both SpO2 and the pulse stand still for 5 minutes.

    Nothing is marked if the pulse hardly moves in the rest of the night, as with a pacemaker.
    """
    stopped = _lasting(*runs(np.diff(pulse, prepend=np.nan) == 0), _WITH_PULSE_SECONDS, len(pulse))
    moving = pulse[~stopped & ~np.isnan(pulse)]
    if np.count_nonzero(np.diff(moving)) < 30:  # changes in the whole night
        return np.zeros(len(values), dtype=bool)
    return stopped & _windows(_in_band(values, _WITH_PULSE_SECONDS), _WITH_PULSE_SECONDS)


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
    if len(in_dip) < _SURE_SECONDS:  # a few natural rests can fill a short recording
        return frozen
    for minutes in _BLOCK_MINUTES:
        blocks = _lasting(starts, ends, 60 * minutes, len(in_dip))
        # Without dips, this falls from 99% for 2 minutes to 17% for 45. At 40 dips an hour, the
        # part above 14.5% is halved.
        plausible_share = 0.145 + np.exp(-minutes / 12) / (1 + _dips_per_hour(in_dip[~blocks]) / 40)
        excess = blocks.mean() - plausible_share
        if excess > greatest_excess:
            frozen, greatest_excess = blocks, excess
    return frozen


def _held_and_released(values: Floats) -> Bools:
    """Mark the holds, if they fill over half of the night and many of them end in a jump.

    Real SpO2 leaves a steady value by one point, whereas a sensor that unfreezes jumps to the
    current value. Such jumps go both ways, so over a fifth of them must be upwards.
    """
    # The last value is left out, so that every hold has a value after it. Since the runs are of
    # differences, each of `ends` is the last second of a run of equal values.
    starts, ends = runs(np.diff(values[:-1]) == 0)
    held = _lasting(starts, ends + 1, _HOLD_SECONDS, len(values))
    last_seconds = ends[ends + 1 - starts >= _HOLD_SECONDS]
    moves = values[last_seconds + 1] - values[last_seconds]
    up, down = (moves >= 2).sum(), (moves <= -2).sum()
    has_many_jumps = up + down > max(_JUMP_SHARE * len(moves), 10) and 5 * up > up + down
    return held if has_many_jumps and held.mean() > 0.5 else np.zeros_like(held)


def anchored_seconds(spo2: Floats) -> int:
    """Return the time spent at one level, if it is most of a night that otherwise dips often.

    For any other night the result is 0. A stuck sensor with a slow or a wide flicker gives this
    pattern, but so does a sleeper who dips in only one position. The time therefore stays valid,
    and the night is only graded as doubtful.
    """
    values = spo2[~np.isnan(spo2)].round()
    if len(values) < _SURE_SECONDS:
        return 0
    minutes = values[: len(values) // 60 * 60].reshape(-1, 60)
    # A minute's level is the median of the five minutes around it, sampled every 6 s.
    around = sliding_window_view(np.pad(minutes[:, ::6], ((2, 2), (0, 0)), "edge"), 5, axis=0)
    level = np.median(around, axis=(1, 2)).round()
    # A minute that strays over 2 points from its level has none, and so ends a stretch.
    level[(np.abs(minutes - level[:, None]) > 2).any(axis=1)] = np.nan
    anchored = _lasting(*runs(np.diff(level) == 0), _ANCHOR_MINUTES, len(level)).repeat(60)
    in_dip = (fall(minutes.ravel()) >= 3)[~anchored]
    is_busy = count_falls(in_dip) >= 8 and _dips_per_hour(in_dip) >= _ANCHOR_DIPS
    return int(anchored.sum()) if is_busy and anchored.mean() > _ANCHOR_SHARE else 0


def _calm_in_a_busy_night(values: Floats, in_dip: Bools) -> Bools:
    """Mark stretches of 4 hours within a point of one level, if the other hours dip often."""
    calm = _windows(_in_band(values, _CALM_SECONDS), _CALM_SECONDS)
    return calm & (_dips_per_hour(in_dip[~calm]) >= _BUSY_DIPS)
