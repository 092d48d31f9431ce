"""A plain table of events: onset, duration or end, and type."""

import re
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start
from oxisparse.readers.annotations.scoring import UNTYPED, Mark, Scoring, is_known
from oxisparse.readers.channels import squeeze
from oxisparse.readers.tables.named import NamedTable, read_named
from oxisparse.readers.tables.numbers import is_missing, large_numbers, numbers
from oxisparse.readers.tables.numeric_times import stated_unit
from oxisparse.readers.tables.stamps import DAY, read_times, stamp

_UNIT = "(time|clock|elapsed)?(in)?(m?s|m?secs?|(milli)?seconds|min|minutes|hhmmss)?"
_COLUMNS = {
    "onset": f"(event)?(onset|start|begin|time(stamp)?|elapsed|clock){_UNIT}",
    "duration": f"(event)?(duration|dur|length){_UNIT}",
    "end": f"(event)?(end|stop|offset){_UNIT}",
    "date": "(start)?date",
}


_TYPE = re.compile("(event|trial)?(type|name|label|kind|description|annotation)s?|events?")
_STAGE = re.compile("stage|hypno")


def read_event_table(path: Path, night: Night) -> Scoring:
    """Times are seconds from the start, or clock times. With no type, every row is an event."""
    table = read_named(path, _COLUMNS, ["onset"], keep_others=True)
    if not {"duration", "end"} & set(table.columns):
        raise InputError("it needs a duration column, or an end column")
    if not table.lines:
        return Scoring([])
    starts = _times(table, "onset", night)
    if "duration" in table.columns:
        cells = table.columns["duration"]
        durations = (
            _elapsed(cells) if any(":" in cell for cell in cells) else _seconds(table, "duration")
        )
    else:
        durations = _times(table, "end", night) - starts
        if "date" in table.columns:
            durations %= DAY  # the date is the onset's, and the end may be past midnight
    marks, warnings, names = [], [], _types(table)
    for (line, cells_of), name, start, duration in zip(
        table.records(), names, starts, durations, strict=True
    ):
        if not np.isnan(start):
            marks.append(Mark(name or "(no type)", start, duration))
        elif sum(not is_missing(cell) for cell in cells_of.values()) > 1:
            raise InputError(f"line {line}: the onset {cells_of['onset']!r} is no time")
        else:
            warnings.append(f"line {line} of the events is no event, and was left out")
    is_hypnogram = any(map(is_known, set(names)))  # if it has events too, they still count
    return Scoring(marks, lists_events=not is_hypnogram, warnings=tuple(warnings[:3]))


def _types(table: NamedTable) -> list[str]:
    """The column with the most known names, or else the one that is named as the type."""
    others = table.others
    known = {name: sum(map(is_known, cells)) for name, cells in others.items()}
    named = [name for name in others if _TYPE.fullmatch(squeeze(name))]
    if (
        best := [name for name in (*named, *others) if known[name] == max(known.values()) > 0]
        or named
    ):
        return others[best[0]]
    for name, cells in others.items():
        if _STAGE.search(squeeze(name)) or (any(cells) and np.isnan(numbers(cells)).all()):
            raise InputError(
                f"its column {name!r} holds no known event or stage, so it is unclear which rows "
                "are events; give each row's name in a column 'type'"
            )
    return [UNTYPED] * len(table.lines)


def _seconds(table: NamedTable, column: str) -> Floats:
    return large_numbers(table.columns[column]) * (stated_unit(table.names[column]) or 1)


def _elapsed(cells: list[str]) -> Floats:
    """Lengths of time, written as hh:mm:ss or mm:ss."""
    stamps = (stamp(cell if cell.count(":") > 1 else f"0:{cell}") for cell in cells)
    return np.array([found.clock_s if found else np.nan for found in stamps])


def _times(table: NamedTable, column: str, night: Night) -> Floats:
    cells = table.columns[column]
    if 2 * sum(":" in cell for cell in cells) < len(cells):
        return _seconds(table, column)
    if "elapsed" in table.names[column].lower():
        return _elapsed(cells)
    if "date" in table.columns and not any(
        found and found.date_text for found in map(stamp, cells)
    ):
        cells = [f"{day} {cell}" for day, cell in zip(table.columns["date"], cells, strict=True)]
    times = read_times(cells, night.start.date() if night.start else None)
    try:
        seconds = after_start(times, night)
    except InputError as error:
        raise InputError(
            f"{error}; if they count from its start, name the column 'elapsed'"
        ) from None
    if (
        not times.midnight
        and _inside(_elapsed(cells), night) > _inside(seconds, night) + len(cells) / 10
    ):
        raise InputError(
            "as clock times, many of its events miss the recording; "
            "if they count from its start, name the column 'elapsed'"
        )
    return seconds


def _inside(seconds: Floats, night: Night) -> int:
    return int(((seconds >= 0) & (seconds <= night.recording_seconds)).sum())
