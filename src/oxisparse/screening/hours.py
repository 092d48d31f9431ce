"""Chooses the hours of a recording that are screened, by the time of day."""

import re
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from oxisparse.arrays import Bools, Floats
from oxisparse.errors import InputError
from oxisparse.night import Night

_DAY = 86400
_TIME = r"\s*([01]?\d|2[0-3]|24(?=:00)):([0-5]\d)\s*"


class Hours(NamedTuple):
    """A span of the day, in seconds since midnight. It may run past midnight."""

    start_s: int
    end_s: int

    @classmethod
    def parse(cls, text: str) -> Self:
        """Parse a span such as "23:00-07:00"."""
        match = re.fullmatch(f"{_TIME}[-–]{_TIME}", text)
        if not match:
            raise InputError(f"{text!r} is not a span of 24-hour clock times, such as 23:00-07:00")
        start_h, start_min, end_h, end_min = map(int, match.groups())
        hours = cls(3600 * start_h + 60 * start_min, 3600 * end_h + 60 * end_min)
        if (hours.end_s - hours.start_s) % _DAY == 0:
            raise InputError(f"the span {text!r} begins and ends at the same time")
        return hours

    def covers(self, times_s: Floats) -> Bools:
        """Return whether each time of day lies within the span."""
        return (times_s - self.start_s) % _DAY < (self.end_s - self.start_s) % _DAY


def excluded_seconds(
    night: Night, between: Sequence[Hours], exclude: Sequence[Hours]
) -> Bools | None:
    """Mark the seconds outside `between` and those within `exclude`. None if neither is given."""
    if not between and not exclude:
        return None
    if night.clock_s is None:
        raise InputError("it gives no time of day, so --between and --exclude cannot be used")
    times = night.clock_s + np.arange(night.recording_seconds, dtype=float)
    for second, jump in night.clock.changes if night.clock else ():
        times[int(second) :] += jump
    excluded = np.full(len(times), bool(between))
    for hours in between:
        excluded &= ~hours.covers(times)
    for hours in exclude:
        excluded |= hours.covers(times)
    return excluded
