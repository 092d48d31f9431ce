"""The biomarkers of the response to events: the hypoxic burden, and rises of the pulse.

The hypoxic burden (Azarbarzin et al. 2019) is the area of the dips that follow a night's events.
SpO2 is first averaged around the ends of all events, and the two peaks around the averaged dip give
a response window. Each event's area is then measured in that window. A *lag* is a time in seconds
from the end of an event.
"""

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints, moving_mean, span_sums, swings
from oxisparse.markers.measure import Missing, mean_or
from oxisparse.night import Events

_REACH_SECONDS = 120  # how far SpO2 is averaged on each side of the events' ends
_USUAL_WINDOW = (-5, 45)  # the response window of a night whose average shows no dip
_SMOOTHING_SECONDS = 9  # the width of the moving mean that is applied twice to that average
_TURN = 0.02  # the least move, in points, that makes a peak or a trough of that average
_RISE = 6  # a rise of the pulse, in beats a minute
_RISE_SECONDS = 30  # the longest that such a rise may take
_SURGE_SECONDS = 20  # how long after an event's end the highest pulse is looked for
NO_PULSE = Missing("the recording has no pulse")


def hypoxic_burden(
    spo2: Floats, events: Events, hours: float, baseline: tuple[int, int] = (-100, 0)
) -> float:
    """Return the area between SpO2 and each event's baseline, in %·min per hour.

    An event's baseline is the highest value between the two lags in `baseline`. Where the response
    windows of two events overlap, a second counts only for the earlier event.
    """
    ends = np.sort(events.end_s.round().astype(int))
    around = _around(spo2, ends)
    first, last = response_window(spo2, events)
    earliest, latest = (_REACH_SECONDS + lag for lag in baseline)  # as columns of `around`
    baselines = np.fmax.reduce(around[:, earliest : latest + 1], axis=1)
    lags = np.arange(first, last + 1)
    depths = np.fmax(baselines[:, None] - around[:, _REACH_SECONDS + lags], 0)
    # Adding the time since the previous event's end turns a lag into a lag from that event.
    in_previous_window = lags + np.diff(ends)[:, None] <= last
    depths[1:][in_previous_window] = 0
    return float(depths.sum() / 60 / hours)


def response_window(spo2: Floats, events: Events) -> tuple[int, int]:
    """Return the lags of the two peaks around the dip in SpO2 averaged over all events."""
    around = _around(spo2, events.end_s.round().astype(int))
    counts = (~np.isnan(around)).sum(axis=0)
    if not counts.all():
        return _USUAL_WINDOW
    mean = np.nansum(around, axis=0) / counts
    smooth = moving_mean(moving_mean(mean, _SMOOTHING_SECONDS), _SMOOTHING_SECONDS)
    # Take the lowest dip whose trough lies from 5 s before to 60 s after the events' ends.
    peaks_around = {
        trough: (before, after)
        for before, trough, after in swings(smooth, _TURN)
        if -5 <= trough - _REACH_SECONDS <= 60
    }
    if not peaks_around:
        return _USUAL_WINDOW
    before, after = peaks_around[min(peaks_around, key=lambda trough: smooth[trough])]
    return before - _REACH_SECONDS, after - _REACH_SECONDS


def pulse_rises(pulse: Floats | None, counted: Bools) -> float | Missing:
    """Return how often per hour the pulse rises by 6 beats a minute within 30 s.

    Two rises count separately only if the pulse falls by as much between them.
    """
    if pulse is None:
        return NO_PULSE
    usable = counted & ~np.isnan(pulse)
    if not usable.any():
        return NO_PULSE
    seconds = np.flatnonzero(~np.isnan(pulse))
    # An infinite first value lets the night begin with a trough. It shifts the indices by one.
    turns = swings(np.r_[np.inf, pulse[seconds]], _RISE)
    peaks = seconds[[next_peak - 1 for _, _, next_peak in turns]]
    peaks = peaks[peaks >= _RISE_SECONDS]
    before = pulse[peaks[:, None] - np.arange(1, _RISE_SECONDS + 1)]
    lowest = np.minimum.accumulate(before, axis=1)  # runs back in time, and is NaN beyond a gap
    is_fast = (pulse[peaks, None] - lowest >= _RISE).any(axis=1)
    return float(3600 * (is_fast & usable[peaks]).sum() / usable.sum())


def pulse_response(pulse: Floats | None, events: Events) -> float | Missing:
    """Return the mean rise from the lowest pulse in an event to the highest in the next 20 s."""
    if pulse is None:
        return NO_PULSE
    starts = events.start_s.astype(int).clip(0)
    ends = events.end_s.round().astype(int)
    inside = (starts < ends) & (ends + _SURGE_SECONDS <= len(pulse))
    starts, ends = starts[inside], ends[inside]
    is_valid = span_sums(np.isnan(pulse), starts, ends + _SURGE_SECONDS - starts) == 0
    spans = zip(starts[is_valid], ends[is_valid], strict=True)
    rises = [
        pulse[end : end + _SURGE_SECONDS].max() - pulse[start:end].min() for start, end in spans
    ]
    return mean_or(np.array(rises), "no event has a valid pulse throughout")


def _around(signal: Floats, seconds: Ints) -> Floats:
    """Return a row of the signal around each of these seconds, with NaN beyond its ends."""
    padded = np.pad(signal, _REACH_SECONDS, constant_values=np.nan)
    return padded[seconds.clip(0, len(signal) - 1)[:, None] + np.arange(2 * _REACH_SECONDS + 1)]
