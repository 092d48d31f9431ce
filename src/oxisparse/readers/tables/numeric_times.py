"""Read times that are written as plain numbers, and recognise the names of such columns.

A number may be a Unix time, a count of days from Excel or MATLAB, a time of day written as hhmmss,
or an elapsed time. The first three are recognised by their values. An elapsed time is in the unit
that its column's name gives, and otherwise in seconds.
"""

import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.readers.channels import words
from oxisparse.readers.tables.numbers import large_numbers
from oxisparse.readers.tables.stamps import DAY, Times

_TIME = re.compile(
    r"t|time(stamp)?|stamp|elapsed|unix(time)?|zeit|temps|tiempo|tempo|tijd|tid|时间"
)
# Words that may accompany one for time, as in "time since start".
_QUALIFIER = re.compile(r"since|from|start|in|of|rel(ative)?|offset|epoch|rec(ording)?|utc|hhmmss")
_UNITS = {
    "ms|msecs?|millis(econds?)?|毫秒": 1e-3,
    "s|secs?|seconds?|sek|sekunden?|seg|秒": 1.0,
    "m|mins?|minut[eo][sn]?|分钟?": 60.0,
    "h|hrs?|hours?|std|horas?|小时": 3600.0,
    "d|days?": float(DAY),
}
_UNIX_RANGE = (4e8, 4e9)  # 1982 to 2096
# The plausible range of Excel's and of MATLAB's day counts, and day 0 in days from datetime.min.
_DAY_COUNTS = {(3e4, 7e4): 693593, (7.2e5, 7.7e5): -367}


def _words(name: str) -> list[str]:
    """Split a name into words, and also split "time" from what follows it, as in "timems"."""
    return [part for word in words(name) for part in re.split("(?<=^time)(?!stamp)", word) if part]


def stated_unit(name: str) -> float | None:
    """Return the length in seconds of the unit in a column's name, or None if it has none."""
    for word in _words(name):
        for pattern, seconds in _UNITS.items():
            if re.fullmatch(pattern, word):
                return seconds
    return None


def names_time(name: str) -> bool:
    """Return whether a name refers to time and nothing else. "Time in bed" does not count."""
    main_words = [word for word in _words(name) if not _QUALIFIER.fullmatch(word)]
    only_time = all(_TIME.fullmatch(word) or stated_unit(word) for word in main_words)
    return only_time and main_words not in ([], ["hr"])  # HR alone is the heart rate


def mentions_time(name: str) -> bool:
    """Return whether any word of a name refers to time or to seconds."""
    return any(_TIME.fullmatch(word) or word == "seconds" for word in _words(name))


def is_unix(values: Floats) -> bool:
    """Return whether the values look like Unix times, in seconds or a finer unit."""
    return _per_unix_second(values) is not None


def read_numeric_times(name: str, texts: Sequence[str]) -> tuple[Times, bool]:
    """Return the times in a numeric column with this name, and whether they are clock times."""
    values = large_numbers(texts)
    known = values[~np.isnan(values)]
    moves = np.abs(np.diff(known))
    if len(known) > 1 and not moves.any():
        raise InputError(f"every row has the same time, {known[0]:g}")
    if not moves.any():
        raise InputError(f"no times can be read from cells such as {texts[0]!r}")
    step = np.median(moves[moves > 0])
    unit = stated_unit(name)
    per_second = _per_unix_second(known)
    if per_second:
        if "E+" in texts[0]:
            raise InputError(
                f"times such as {texts[0]!r} were rounded by a spreadsheet; use the original file"
            )
        warning = "its times are Unix times, so the start is given in UTC"
        epoch = datetime(1970, 1, 1)
        utc = np.zeros(len(values))
        return Times(values / per_second, epoch, zoned=True, warnings=(warning,), zones=utc), True
    for (low, high), origin in _DAY_COUNTS.items():  # a count of days, with rows under 60 s apart
        if low < np.median(known) < high and step < 60 / DAY:
            first = np.floor(np.median(known))
            midnight = datetime.min + timedelta(first + origin)
            seconds = ((values - first) * DAY).round(2)
            return Times(seconds, midnight, zoned=False, warnings=()), True
    if unit is None and _is_hhmmss(known, step):
        clock = values // 10000 * 3600 + values // 100 % 100 * 60 + values % 100
        # Add a day each time that the clock passes midnight.
        clock[~np.isnan(clock)] = np.unwrap(clock[~np.isnan(clock)], period=DAY)
        return Times(clock, midnight=None, zoned=False, warnings=()), True
    # A step of 1, 2 or 4 s in minutes, or one in hours or days, would pass for a fast oximeter.
    may_be_minutes = unit is None and np.isclose(60 * step, [1, 2, 4], rtol=0.03).any()
    if may_be_minutes or step * (unit or 1) < 1.5e-3:
        raise InputError(
            f"its times rise by {step:.3g}, so their unit is ambiguous; "
            "name it in the header, as in time_s, time_min, time_h or time_days"
        )
    warnings = () if name else ("the first column was read as seconds",)
    return Times(values * (unit or 1), midnight=None, zoned=True, warnings=warnings), False


def _per_unix_second(values: Floats) -> float | None:
    """Return the ticks per second at which the values are plausible Unix times, or None."""
    known = values[~np.isnan(values)]
    typical = np.median(known) if len(known) else 0
    for ticks in (1, 1e3, 1e6, 1e9):
        if _UNIX_RANGE[0] < typical / ticks < _UNIX_RANGE[1]:
            return ticks
    return None


def _is_hhmmss(values: Floats, step: float) -> bool:
    """Return whether the numbers are times written as hhmmss, which skip from 59 to 100."""
    fits = (values % 100 < 60) & (values // 100 % 100 < 60) & (values >= 0) & (values < 240000)
    # At the turn of a minute, the number rises by 40 more than the step.
    return bool(fits.all() and step < 10 and np.isclose(np.abs(np.diff(values)), 40 + step).any())
