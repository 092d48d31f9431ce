"""The ways in which a table's columns may give each row's time."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from oxisparse.errors import InputError
from oxisparse.readers.channels import names_something_else, names_spo2, squeeze
from oxisparse.readers.tables.layout import Content, Layout
from oxisparse.readers.tables.numbers import large_numbers
from oxisparse.readers.tables.stamps import DAY, Times, read_times, stamp

_PARTS = ("year", "month", "day", "hour", "min(ute)?", "sec(ond)?")
_TIME = re.compile(
    r"time|elapsed|unix|zeit|temps|tiempo|tempo|tijd|offset|onset|^t?(m?s|secs?|min)?$|sec|minute|hour|时间"
)
_COUNTER = re.compile(r"index|sample|row|epoch|session|count|frame|unnamed|^(id|no|nr|n|idx|)$")
_UNITS = (
    ("millis|(?<![a-z])ms(ec)?(?![a-z])", 1e-3),
    ("(?<![a-z])min", 60),
    ("hour|(?<![a-z])h(rs?)?(?![a-z])", 3600),
)
_UNIX_RANGE = (4e8, 4e9)  # 1982 to 2096
_EXCEL_DAYS = (3e4, 7e4)  # 1982 to 2091


@dataclass(frozen=True)
class TimeSource:
    """Columns, and the template that makes one text of their cells. With none, it is a number."""

    columns: tuple[int, ...]
    template: str | None = None

    def text(self, cells: Sequence[str]) -> str:
        """A row's time."""
        return (self.template or "{}").format(*[cells[i] for i in self.columns])


def time_sources(layout: Layout, sample: Sequence[Sequence[str]]) -> list[TimeSource]:
    """The candidates, best first: clock times, named times, a rising first column."""
    sources = list(_clock_sources(layout, sample))
    numeric = [i for i, kind in enumerate(layout.contents) if kind is Content.NUMBER]
    taken = {i for source in sources for i in source.columns}
    for i in numeric:
        name, key = layout.names[i], squeeze(layout.names[i])
        values = large_numbers([cells[i] for cells in sample])
        moves = np.diff(values[~np.isnan(values)])
        steady = max((moves > 0).sum(), (moves < 0).sum()) > 0.9 * np.count_nonzero(moves)
        if i in taken or names_spo2(name) or names_something_else(name):
            continue
        named = bool(key and _TIME.search(key)) or np.nanmax(values, initial=0) > _UNIX_RANGE[0]
        unnamed = i == 0 and not sources and not (layout.has_header and _COUNTER.search(key))
        if named or (unnamed and steady and np.count_nonzero(moves) > len(moves) / 2):
            sources.append(TimeSource((i,)))
    return sources


def _clock_sources(layout: Layout, sample: Sequence[Sequence[str]]) -> Iterator[TimeSource]:
    keys = [squeeze(name) for name in layout.names]
    parts = [
        next((i for i, key in enumerate(keys) if re.fullmatch(f"{p}s?", key)), -1) for p in _PARTS
    ]
    if min(parts[3:]) >= 0:
        dated = min(parts) >= 0
        yield TimeSource(tuple(parts if dated else parts[3:]), "{}-{}-{} " * dated + "{}:{}:{}")
    found = {
        kind: [i for i, each in enumerate(layout.contents) if each is kind] for kind in Content
    }
    dotted = [
        i for i in found[Content.DATE] if len({cells[i] for cells in sample}) > len(sample) / 2 > 1
    ]
    dates = [i for i in found[Content.DATE] if i not in dotted]
    middle = sample[len(sample) // 2]
    # A time of day comes before a time that starts from zero.
    for i in sorted(found[Content.TIME] + dotted, key=lambda i: _starts_at_zero(sample[0][i])):
        own = stamp(middle[i])
        columns = [i, *(k for k in found[Content.HALF_DAY] if k == i + 1)]
        if not (own and own.date_text) and not (
            _starts_at_zero(sample[0][i]) and len(found[Content.TIME]) > 1
        ):
            columns = dates[:1] + columns
        yield TimeSource(tuple(columns), " ".join(["{}"] * len(columns)))


def _starts_at_zero(text: str) -> bool:
    found = stamp(text)
    return bool(found and found.clock_s <= 4 and not found.date_text and not found.twelve_hours)


def unit_seconds(name: str) -> float:
    """The seconds in the unit that a column's name gives, which is 1 if it gives none."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", name).lower()
    return next((seconds for pattern, seconds in _UNITS if re.search(pattern, spaced)), 1)


def read_source(layout: Layout, source: TimeSource, texts: Sequence[str]) -> tuple[Times, bool]:
    """The rows' times, and whether they are clock times."""
    if source.template:
        return read_times(texts, _date_in_name(layout.path.name)), True
    values, name = large_numbers(texts), layout.names[source.columns[0]]
    if np.isnan(values).all():
        raise InputError(f"no time can be read from {texts[0]!r}")
    typical, step = (
        np.nanmedian(values),
        np.median(np.abs(np.diff(values[~np.isnan(values)], append=0))),
    )
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_RANGE[0] < typical / per_second < _UNIX_RANGE[1]:
            warning = "its times are Unix times, so the start is given in UTC"
            return Times(values / per_second, datetime(1970, 1, 1), True, (warning,)), True
    if _EXCEL_DAYS[0] < typical < _EXCEL_DAYS[1] and step < 60 / DAY:
        return Times((values * DAY).round(2), datetime.min + timedelta(693593), False, ()), True
    guessed = (
        () if _TIME.search(squeeze(name) or "?") else ("the first column was read as seconds",)
    )
    return Times(values * unit_seconds(name), None, True, guessed), False


def _date_in_name(name: str) -> date | None:
    if found := re.search(r"(?<!\d)((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?=\d{6}(?!\d)|\D|$)", name):
        with suppress(ValueError):
            return date(*map(int, found.groups()))
    return None
