"""Time in which an oximeter repeats its last value, exactly or with a flicker.

A healthy sleeper can hold one value for over half an hour, so length alone does not show a freeze.
The pulse, the kind of flicker and the rest of the night are the other evidence.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Bools, Floats, Ints, moving_mean, runs, trailing_max, within
from oxisparse.quality.falls import BASELINE_SECONDS, count_falls, fall

_SURE_SECONDS = 3600
_WITH_PULSE_SECONDS = 300
_FLICKER_SECONDS, _FLICKER_SHARE = 600, 0.45
_VOTE_SECONDS = 33
_ALIKE = 4  # how many times longer than its neighbour a live stretch may be
_BLOCK_MINUTES = (2, 3, 5, 7, 10, 15, 20, 30, 45)
_HOLD_SECONDS, _JUMP_SHARE = 60, 0.14
_ANCHOR_MINUTES, _ANCHOR_SHARE, _ANCHOR_DIPS = 30, 0.6, 12
_CALM_SECONDS, _BUSY_DIPS = 4 * 3600, 20


def find_frozen(spo2: Floats, pulse: Floats | None, step: float) -> Bools:
    """Whether each second is valid and frozen. The signals must be free of spikes."""
    valid = ~np.isnan(spo2)
    found = np.zeros(len(spo2), dtype=bool)
    if valid.sum() < _WITH_PULSE_SECONDS:
        return found
    values = spo2[valid].round()
    starts, ends = _still(values)
    frozen = _lasting(starts, ends, _SURE_SECONDS, len(values)) | _flickering(values, step)
    answering, in_dip = _answering(values, starts, ends), fall(values) >= 3
    if pulse is not None and not (len(starts) and answering.all()):
        frozen |= _stopped_with_pulse(values, pulse[valid].round())
    frozen |= _too_still(starts[~answering], ends[~answering], in_dip)
    found[valid] = frozen | _held_and_released(values) | _calm_in_a_busy_night(values, in_dip)
    return found


def _dips_per_hour(in_dip: Bools) -> float:
    return 3600 * count_falls(in_dip) / max(len(in_dip), 600)


def _still(values: Floats) -> tuple[Ints, Ints]:
    """The stretches of one value, apart from brief moves of a point."""
    level = moving_mean(values, _VOTE_SECONDS).round()
    level[np.abs(values - level) > 1] = np.nan
    starts, ends = runs(np.diff(level) == 0)
    long = ends - starts >= 30
    return starts[long], ends[long] + 1


def _lasting(starts: Ints, ends: Ints, seconds: int, length: int) -> Bools:
    long = ends - starts >= seconds
    return within(starts[long], ends[long], length)


def _in_band(values: Floats, seconds: int) -> Bools:
    """Whether each second ends a window of this length that holds at most three whole values."""
    found = trailing_max(values, seconds) + trailing_max(-values, seconds) <= 2
    found[: seconds - 1] = False
    return found


def _windows(ending: Bools, seconds: int) -> Bools:
    """The seconds of all windows that end on a marked second."""
    starts, ends = runs(ending)
    return within(np.maximum(starts - seconds + 1, 0), ends, len(ending))


def _flickering(values: Floats, step: float) -> Bools:
    """Where the value stays within a point of one level, and changes faster than blood can."""
    lag = max(4, round(step))
    changed = np.cumsum(np.r_[np.zeros(lag, dtype=bool), values[lag:] != values[:-lag]])
    changed[_FLICKER_SECONDS:] -= changed[:-_FLICKER_SECONDS].copy()
    restless = changed > _FLICKER_SHARE * _FLICKER_SECONDS * (lag / 4) ** 0.5
    return _windows(restless & _in_band(values, _FLICKER_SECONDS), _FLICKER_SECONDS)


def _stopped_with_pulse(values: Floats, pulse: Floats) -> Bools:
    """Where the pulse stops too. A pulse that never moves, as a paced one, is no evidence."""
    stopped = _lasting(*runs(np.diff(pulse, prepend=np.nan) == 0), _WITH_PULSE_SECONDS, len(pulse))
    moving = pulse[~stopped & ~np.isnan(pulse)]
    if np.count_nonzero(np.diff(moving)) < 30:
        return np.zeros(len(values), dtype=bool)
    return stopped & _windows(_in_band(values, _WITH_PULSE_SECONDS), _WITH_PULSE_SECONDS)


def _answering(values: Floats, starts: Ints, ends: Ints) -> Bools:
    """Which still stretches give way to a dip that returns to their own value, or follow one.

    A sensor that follows a dip down and back, and then rests as before, is alive. A brief rest
    does not vouch for a long one, unless the night always rests at one value.
    """
    level = values[(starts + ends) // 2]
    lowest = np.minimum.reduceat(values, starts)[:-1] if len(starts) else level
    pairs = (level[1:] == level[:-1]) & (starts[1:] - ends[:-1] <= BASELINE_SECONDS)
    pairs &= lowest <= level[:-1] - 2
    ratio = (ends - starts)[1:] / (ends - starts)[:-1]
    by_next = pairs & ((ratio >= 1 / _ALIKE) | pairs.all())
    by_last = pairs & ((ratio <= _ALIKE) | pairs.all())
    return (np.r_[by_next, False] | np.r_[False, by_last])[: len(starts)]


def _too_still(starts: Ints, ends: Ints, in_dip: Bools) -> Bools:
    """The blocks of the length at which the night is stiller than any body, if there is one.

    Stillness is rarer the longer it lasts, and the more the rest of the night dips.
    """
    found, greatest = np.zeros(len(in_dip), dtype=bool), 0.0
    if len(in_dip) < _SURE_SECONDS:  # a few natural rests can fill a short recording
        return found
    for minutes in _BLOCK_MINUTES:
        blocks = _lasting(starts, ends, 60 * minutes, len(in_dip))
        natural = 0.145 + np.exp(-minutes / 12) / (1 + _dips_per_hour(in_dip[~blocks]) / 40)
        if (excess := blocks.mean() - natural) > greatest:
            found, greatest = blocks, excess
    return found


def _held_and_released(values: Floats) -> Bools:
    """Brief holds that fill half of the night, if many of them end in a jump, up as well as down.

    Blood leaves a steady value by one point. A sensor that thaws jumps to wherever SpO2 has got to.
    """
    starts, ends = runs(np.diff(values[:-1]) == 0)
    held = _lasting(starts, ends + 1, _HOLD_SECONDS, len(values))
    lasts = ends[ends + 1 - starts >= _HOLD_SECONDS]
    moves = values[lasts + 1] - values[lasts]
    up, down = (moves >= 2).sum(), (moves <= -2).sum()
    jumps = up + down > max(_JUMP_SHARE * len(moves), 10) and 5 * up > up + down
    return held & (jumps and held.mean() > 0.5)


def anchored_seconds(spo2: Floats) -> int:
    """The time spent at one level, if that is most of a night which otherwise dips often.

    A stuck sensor with a slow or a wide flicker looks so, but so does a sleeper who dips in only
    one position. It is therefore a doubt, and the time stays valid.
    """
    values = spo2[~np.isnan(spo2)].round()
    if len(values) < _SURE_SECONDS:
        return 0
    minutes = values[: len(values) // 60 * 60].reshape(-1, 60)
    around = sliding_window_view(np.pad(minutes[:, ::6], ((2, 2), (0, 0)), "edge"), 5, axis=0)
    level = np.median(around, axis=(1, 2)).round()
    level[(np.abs(minutes - level[:, None]) > 2).any(axis=1)] = np.nan
    anchored = _lasting(*runs(np.diff(level) == 0), _ANCHOR_MINUTES, len(level)).repeat(60)
    in_dip = (fall(minutes.ravel()) >= 3)[~anchored]
    is_busy = count_falls(in_dip) >= 8 and _dips_per_hour(in_dip) >= _ANCHOR_DIPS
    return int(anchored.sum()) if is_busy and anchored.mean() > _ANCHOR_SHARE else 0


def _calm_in_a_busy_night(values: Floats, in_dip: Bools) -> Bools:
    """Hours on end within a point of one level, in a night that otherwise dips often."""
    calm = _windows(_in_band(values, _CALM_SECONDS), _CALM_SECONDS)
    return calm & (_dips_per_hour(in_dip[~calm]) >= _BUSY_DIPS)
