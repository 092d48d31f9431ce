"""Align the clock times of an annotation file with the start of the recording."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Clock, Night
from oxisparse.readers.tables.stamps import DAY, Times

# Dates that stand in for the true date in anonymised files, and so are never compared.
_ANONYMISED = {date(1985, 1, 1), date(2000, 1, 1)}
_OUT_OF_ORDER_SECONDS = 120  # a scorer's rows may be this far out of order with no change of clock


def after_start(times: Times, night: Night) -> Floats:
    """Convert clock times to seconds from the start of the night.

    If the times and the night both name their zone, the difference is taken into account. Times
    with no zone are local, so the changes of the night's clock are undone in them.
    """
    seconds = _on_the_clock(in_zone_of(night, times), night)
    return _before_changes(seconds, night.clock or Clock()) if times.zone_s is None else seconds


def in_zone_of(night: Night, times: Times) -> Times:
    """Return the times with their seconds in the night's zone, if both name a zone."""
    if times.zone_s is None or night.clock is None or night.clock.zone_s is None:
        return times
    return replace(times, seconds=times.seconds - (times.zone_s - night.clock.zone_s))


def _before_changes(local_s: Floats, clock: Clock) -> Floats:
    """Convert seconds on a clock that jumps to seconds that really passed.

    When the clock goes back, an hour occurs twice. A time in that hour is taken for the second one
    if it follows the row at which the times step backwards.
    """
    for second, jump in clock.changes:
        is_after = local_s >= second
        repeated = np.flatnonzero((local_s >= second + jump) & ~is_after)
        steps_back = np.diff(local_s[repeated], prepend=-np.inf) < -_OUT_OF_ORDER_SECONDS
        is_after[repeated] = np.cumsum(steps_back) % 2 == 1
        local_s = local_s - jump * is_after
    return local_s


def _on_the_clock(times: Times, night: Night) -> Floats:
    """Return how far each time lies after the time of the night's start.

    Dates are used if both the times and the night have one. Otherwise each time of day is placed on
    the day that brings it nearest to the recording.
    """
    if (
        times.midnight
        and night.start
        and not _ANONYMISED & {times.midnight.date(), night.start.date()}
    ):
        return times.seconds + (times.midnight - night.start).total_seconds()
    if night.clock_s is None:
        raise InputError("its times are clock times, but the signal's file gives no time of day")
    offsets = times.seconds - night.clock_s
    if night.recording_seconds > DAY:
        raise InputError(
            "its times have no dates, so in a recording of over a day they are ambiguous"
        )
    # Wrap into the 24 h that are centred on the recording: from -8 h to 16 h for one of 8 h.
    margin = (DAY - night.recording_seconds) / 2
    return (offsets + margin) % DAY - margin


def check_date(ordinals: Iterable[int], night: Night) -> None:
    """Refuse a scoring of another night. `ordinals` are the possible readings of its date."""
    scored = [date.fromordinal(each) for each in ordinals]
    if night.start is None or not scored or _ANONYMISED & {night.start.date(), *scored}:
        return
    last = night.start + timedelta(seconds=night.recording_seconds)
    evening = (night.start - timedelta(hours=12)).date()
    if not any(evening <= day <= last.date() for day in scored):
        raise _another_night(min(scored), night.start.date())


def shift_of(day: date | None, clock_s: float, night: Night) -> tuple[float, tuple[str, ...]]:
    """Return the seconds from the signal's start to a scoring's, and a warning if they differ."""
    if night.clock_s is None:
        return 0.0, ()
    # The difference between the two times of day, wrapped to within 12 h either way.
    shift = (clock_s - night.clock_s + DAY / 2) % DAY - DAY / 2
    if day and night.start and not _ANONYMISED & {day, night.start.date()}:
        shift = (day - night.start.date()).days * DAY + clock_s - night.clock_s
        if not -DAY / 2 < shift < night.recording_seconds:
            raise _another_night(day, night.start.date())
    warning = f"the annotations' file starts {shift:+.0f} s from the signal; aligned by clock"
    return shift, (warning,) if abs(shift) >= 1 else ()


def _another_night(scored: date, recorded: date) -> InputError:
    """Return the error for a scoring whose date is not that of the recording."""
    return InputError(
        f"it is dated {scored} and the recording {recorded}, so it is the scoring of another night"
    )
