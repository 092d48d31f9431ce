"""Put a table's rows in order of time, and undo changes of the clock.

Rows with no readable time are dropped, and a table that lists the newest row first is reversed.
Jumps such as that of summer time are removed, and rows that are out of place are sorted.
"""

from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.readers.limits import IN_PARTS, check_length, check_step
from oxisparse.readers.tables.stamps import DAY, Times

_HOUR = 3600
_MAX_UNREADABLE_SHARE = 0.05
_MANY_BREAKS = 5  # this many long gaps suggest a file of many nights
_LONG_GAP_SECONDS = 2 * _HOUR


@dataclass(frozen=True, eq=False)
class Timeline:
    """The usable rows of a table, in order of time.

    `rows` are their indices, and `seconds` their times from the first row, whose time in the table
    is `first_s`. `step` is the median time between rows. `clock_changes` has the second at which
    the local clock changed, and the size of its jump, for each such change.
    """

    rows: Ints
    seconds: Floats
    first_s: float
    step: float
    warnings: tuple[str, ...]
    clock_changes: tuple[tuple[float, float], ...]


def build_timeline(times: Times, values: Floats, lines: Ints) -> Timeline:
    """Order the rows by their times, and refuse times that cannot be those of one recording.

    `values` are the rows' SpO2, which tells repeated rows from overlapping recordings. `lines` are
    their line numbers, for messages.
    """
    warnings = list(times.warnings)
    unreadable = np.isnan(times.seconds)
    if unreadable.any():
        affected = counted(unreadable.sum(), "row")
        problem = f"there is no readable time in {affected}, first on line {lines[unreadable][0]}"
        if unreadable.sum() > max(10, _MAX_UNREADABLE_SHARE * len(lines)):
            raise InputError(problem)
        warnings.append(f"{problem}; such rows were left out")
    rows = np.flatnonzero(~unreadable)
    moves = np.diff(times.seconds[rows])
    if not moves.any():
        raise InputError("it needs rows at two or more different times")
    if (moves < 0).sum() > (moves > 0).sum():  # newest first
        rows, moves = rows[::-1], -moves[::-1]
    step = float(np.median(np.abs(moves[moves != 0])).round(6))
    check_step(step)
    if step > 1 and (moves == 0).mean() > 0.7:
        raise InputError(f"many rows share each time, which changes only every {step:g} s")
    seconds = times.seconds[rows]
    if not times.zoned:  # only local clock times can hold a change of the clock
        seconds = _mend_clock(seconds, step, lines[rows], warnings)
    # How far each row's local clock is ahead of the mended axis, up to a constant.
    ahead = times.seconds[rows] - seconds if times.zones is None else times.zones[rows]
    jumps = np.diff(ahead).round()
    changes = tuple(
        (float(seconds[i + 1] - seconds.min()), float(jumps[i]))
        for i in np.flatnonzero((jumps != 0) & (np.abs(jumps) <= _HOUR))
    )
    _check_span(seconds, lines[rows])
    backwards = np.flatnonzero(np.diff(seconds) < 0)
    if backwards.size:
        line = lines[rows[backwards[0] + 1]]
        order = _sort(seconds, values[rows], step, line)
        rows, seconds = rows[order], seconds[order]
        warnings.append(f"time goes backwards on line {line}; the rows were put in order")
    longest = np.diff(seconds).max()
    if longest > _LONG_GAP_SECONDS:
        line = lines[rows[np.argmax(np.diff(seconds)) + 1]]
        warnings.append(f"nothing was recorded for {longest / _HOUR:.1f} h before line {line}")
    elapsed = seconds - seconds[0]
    if step > 0.9:  # a sample that is a moment early still belongs to its own second
        elapsed = elapsed.round()
    return Timeline(rows, elapsed, float(seconds[0]), step, tuple(warnings), changes)


def _check_span(seconds: Floats, lines: Ints) -> None:
    """Refuse times that span too many days, and name the likely cause.

    One line is blamed only if its jump makes up most of the span. A file with many breaks is taken
    to hold many nights, however long one of the breaks is.
    """
    jumps = np.abs(np.diff(seconds))
    span = np.ptp(seconds)
    breaks = np.count_nonzero(jumps > _LONG_GAP_SECONDS)
    if jumps.max() > span / 2 and breaks < _MANY_BREAKS:
        line = lines[jumps.argmax() + 1]
        check_length(span, f"; look at the time on line {line} and the one before it")
    elif breaks:
        check_length(span, f"; it seems to hold {breaks + 1} nights, so {IN_PARTS}")
    else:
        check_length(span, f"; {IN_PARTS}")


def _mend_clock(seconds: Floats, step: float, lines: Ints, warnings: list[str]) -> Floats:
    """Return the times with changes of the clock undone, and append to `warnings`.

    The changes are summer time, a 12-hour clock with no AM or PM, and a date that does not advance
    at midnight.
    """
    surplus = np.diff(seconds) - step  # how much more than a step passes after each row
    hour = seconds[:-1] % DAY / _HOUR  # each row's time of day
    slack = max(step, 2)  # the seconds by which a jump may miss its exact size
    # Whether the next full hour is at most a step, plus the slack, after each row.
    before_the_hour = -seconds[:-1] % _HOUR <= step + slack
    # Summer time repeats or skips an hour. A repeat may be 5 minutes off if it is at a full hour or
    # between 0:00 and 4:00. A skip must be at a full hour, from a row between 23:00 and 3:00.
    tolerance = np.where(before_the_hour | (np.abs(hour - 2) < 2), 300, slack)
    repeated = np.abs(surplus + _HOUR) <= tolerance
    skipped = (np.abs(surplus - _HOUR) <= slack) & before_the_hour & ((hour < 3) | (hour > 23))
    # The other two changes are jumps of half a day and of a whole day.
    by_half_a_day = np.abs(np.abs(surplus) - DAY / 2) <= slack
    by_a_day = np.abs(np.abs(surplus) - DAY) <= slack
    wrapped = before_the_hour & (by_half_a_day | by_a_day)
    # One row that jumps away and back is a stray, not a change of the clock.
    steady = np.abs(surplus) < _HOUR / 2
    lasting = np.r_[steady[1:], True] & np.r_[True, steady[:-1]]  # no jump just before or after
    mended = (repeated | skipped | wrapped) & lasting
    jumps = np.round(surplus / _HOUR) * mended  # in whole hours, and 0 where nothing is undone
    for i in np.flatnonzero(mended)[:3]:
        warnings.append(
            f"the clock changes by {jumps[i]:+.0f} h on line {lines[i + 1]}, which was undone"
        )
    return seconds - _HOUR * np.r_[0, np.cumsum(jumps)]


def _sort(seconds: Floats, values: Floats, step: float, line: int) -> Ints:
    """Return the indices that sort the rows by time and drop exact repeats.

    Two recordings that overlap in time are refused, and not merged.
    """
    pairs = np.column_stack([seconds, np.nan_to_num(values)])
    _, order = np.unique(pairs, axis=0, return_index=True)
    # Overlapping recordings put rows that are far apart in the file less than a step apart.
    crowded = (np.diff(seconds[order]) < 0.9 * step) & (np.abs(np.diff(order)) > 10)
    if crowded.sum() > max(10, 0.002 * len(order)):
        raise InputError(
            f"time goes backwards on line {line}, and the rows after it overlap those before; "
            "if the file holds several recordings, save each on its own"
        )
    return order
