"""Find the columns of a table that give each row's time.

A time may be one timestamp, a date beside a time of day, separate columns from year to second, or a
plain number. `time_sources` lists the candidates, and the caller tries them in order.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from oxisparse.errors import InputError
from oxisparse.readers.channels import normalise_name, numbered
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.layout import Cells, Content, Layout
from oxisparse.readers.tables.numbers import number, numbers
from oxisparse.readers.tables.numeric_times import (
    is_unix,
    mentions_time,
    names_time,
    read_numeric_times,
)
from oxisparse.readers.tables.stamps import Times, read_times, stamp

# The names of the columns of a time that is split into its parts, in English and German.
_PARTS = (
    "year|jahr",
    "month|monat",
    "day|tag",
    "h|hr|hour|stunde",
    "min|minute",
    "s|sec|second|sekunde",
)

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class TimeSource:
    """One way to read the rows' times from a table's columns.

    `template` joins the cells of `columns` into one timestamp. Without a template, the time is a
    plain number in a single column.
    """

    columns: tuple[int, ...]
    template: str | None = None
    serial_date: bool = False  # whether the first column gives the date as a plain number

    def read(self, layout: Layout, cells: Cells) -> tuple[Times, bool]:
        """Return the rows' times, and whether they are clock times."""
        columns = [cells[i] for i in self.columns]
        if not self.template:
            return read_numeric_times(layout.names[self.columns[0]], columns[0])
        if self.serial_date:
            dates = {cell: _serial_date(cell) or cell for cell in set(columns[0])}
            columns[0] = [dates[cell] for cell in columns[0]]
        texts = columns[0] if self.template == "{}" else list(map(self.template.format, *columns))
        return read_times(texts, _date_in_name(layout.path.name)), True


def time_sources(layout: Layout, sample: Rows, *, required: bool = True) -> list[TimeSource]:
    """List the possible sources of time, best first, judging by a sample of the rows.

    Clock times come first, and then the numeric time column with the most distinct values.
    """
    sources = list(_clock_sources(layout, sample))
    taken = {i for source in sources for i in source.columns}
    n_distinct = {}  # the count of distinct values in each numeric column that may be a time
    for i in set(layout.columns(Content.NUMBER)) - taken:
        values = numbers([cells[i] for cells in sample])
        moves = np.diff(values[~np.isnan(values)])
        # Over 90% of the changes from row to row go the same way.
        steady = max((moves > 0).sum(), (moves < 0).sum()) > 0.9 * len(moves)
        name = layout.names[i]
        hinted = mentions_time(name) or (i == 0 and not sources and not layout.has_header)
        if names_time(name) or (hinted and steady) or (is_unix(values) and moves.any()):
            n_distinct[i] = len(np.unique(values))
    if n_distinct:
        sources.append(TimeSource((max(sorted(n_distinct), key=n_distinct.__getitem__),)))
    if not sources:
        for name, cell in zip(layout.names, sample[0], strict=False):
            if names_time(name):
                raise InputError(
                    f"the time {cell[:40]!r} cannot be read; write it as 2021-03-06 23:10:04"
                )
    if not sources and required:
        raise InputError(
            "no column gives the time, and the step is never assumed; give the seconds between "
            "rows with --step, or name a column of seconds 'time'. "
            f"The columns are {numbered(layout.names)}"
        )
    return sources


def _clock_sources(layout: Layout, sample: Rows) -> Iterator[TimeSource]:
    """Yield the sources that give a time of day, each with its date if the table has one."""
    keys = [normalise_name(name) for name in layout.names]
    parts = [_first_match(f"({pattern})s?", keys) for pattern in _PARTS]
    # A missing part has the index -1. The last three parts are the hour, minute and second.
    if min(parts) >= 0:
        yield TimeSource(tuple(parts), "{}-{}-{} {}:{}:{}")
    elif min(parts[3:]) >= 0:
        yield TimeSource(tuple(parts[3:]), "{}:{}:{}")
    # A "date" such as 23.10.04 that changes in every row is a time.
    dates = [
        i
        for i in layout.columns(Content.DATE)
        if len({row[i] for row in sample}) <= max(2, len(sample) / 2)
    ]
    times = [i for i in layout.columns(Content.TIME, Content.DATE) if i not in dates]
    middle_row = sample[len(sample) // 2]
    serial_dates = [
        i
        for i in layout.columns(Content.NUMBER)
        if re.search("dat|day|tag|fecha|jour", keys[i]) and _serial_date(middle_row[i])
    ]
    # A time of day comes before a time that starts from zero.
    for i in sorted(times, key=lambda i: _starts_at_zero(sample[0][i])):
        columns = [i]
        if i + 1 in layout.columns(Content.HALF_DAY):
            columns.append(i + 1)
        example = stamp(middle_row[i])
        has_date = example and example.date_text
        is_elapsed = _starts_at_zero(sample[0][i]) and len(times) > 1
        if (dates or serial_dates) and not is_elapsed and not has_date:
            # Prefer a column that is named as a date, and then the nearest.
            best = min(dates or serial_dates, key=lambda k: ("dat" not in keys[k], abs(k - i)))
            columns.insert(0, best)
        template = " ".join("{}" for _ in columns)
        yield TimeSource(tuple(columns), template, serial_date=columns[0] in serial_dates)


def _first_match(pattern: str, keys: Sequence[str]) -> int:
    """Return the index of the first key that matches a pattern, or -1."""
    return next((i for i, key in enumerate(keys) if re.fullmatch(pattern, key)), -1)


def _serial_date(cell: str) -> str | None:
    """Convert a date such as 20310319, or a spreadsheet's count of days, to ISO format."""
    if re.fullmatch(r"\d{8}", cell) and readings(cell):
        return f"{cell[:4]}-{cell[4:6]}-{cell[6:]}"
    days = number(cell)
    if 3e4 < days < 7e4 and days.is_integer():  # 1982 to 2091
        return date.fromordinal(int(days) + 693594).isoformat()  # day 0 is 30 December 1899
    return None


def _starts_at_zero(text: str) -> bool:
    """Return whether a first cell looks like an elapsed time: at most 4 s, with no date."""
    time = stamp(text)
    return bool(time and time.clock_s <= 4 and not time.date_text and not time.twelve_hours)


def _date_in_name(name: str) -> date | None:
    """Return the date that a file's name gives as YYYYMMDD or YYYY-MM-DD, or None."""
    # Only the six digits of a time may follow directly, as in 20210306231004.
    match = re.search(r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?=\d{6}(?!\d)|\D|$)", name)
    if match:
        with suppress(ValueError):
            return date(*map(int, match.groups()))
    return None
