"""Read Luna's ``.annot`` files.

A row gives a class, an instance, a channel, a start, a stop and any further data. The header is
optional, and a row may have only the class, the start and the stop, with or without the instance.
"""

import re
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start
from oxisparse.readers.annotations.scoring import Mark, Scoring, names_stage
from oxisparse.readers.tables.numbers import number
from oxisparse.readers.tables.stamps import read_times, stamp
from oxisparse.readers.tables.text import read_lines

_START_COLUMN = {3: 1, 4: 2, 6: 3}  # by the number of columns; the stop follows the start
_HEADER = ["class", "instance", "channel", "start", "stop", "meta"]
_ELAPSED = "0+"  # as in "0+01:30:00", which is 90 minutes after the start
_UNTIL_NEXT = "..."
_DATE_AND_TIME = re.compile(r"^(\d+[-/]\d+[-/]\d+)-(?=\d+:)")  # as in "19-03-31-23:30:00"


def is_luna(path: Path, head: str) -> bool:
    """Return whether a text has Luna's header, or is an ``.annot`` file that begins with a row."""
    rows = _rows(head.splitlines())
    if not rows:
        return False
    _, first = rows[0]
    has_a_time = len(first) in _START_COLUMN and first[_START_COLUMN[len(first)]][:1].isdigit()
    return first == _HEADER or (path.suffix == ".annot" and has_a_time)


def read_luna(path: Path, night: Night) -> Scoring:
    """Read each row as a mark that is named by its class."""
    rows = [(line, cells) for line, cells in _rows(list(read_lines(path))) if cells != _HEADER]
    for line, cells in rows:
        if len(cells) not in _START_COLUMN:
            raise InputError(f"line {line} has {len(cells)} cells, where Luna has 3, 4 or 6")
    starts = _seconds([cells[_START_COLUMN[len(cells)]] for _, cells in rows], night)
    stop_texts = [cells[_START_COLUMN[len(cells)] + 1] for _, cells in rows]
    stops = _seconds(stop_texts, night)
    next_starts = np.r_[starts[1:], night.recording_seconds]
    marks = []
    for i, (line, cells) in enumerate(rows):
        duration = stops[i] - starts[i]
        if stop_texts[i] == _UNTIL_NEXT:
            duration = next_starts[i] - starts[i]
        elif stop_texts[i].startswith("+"):
            duration = stops[i]
        if np.isnan(starts[i] + duration):
            raise InputError(f"line {line}: its start and stop are not in seconds or clock times")
        marks.append(Mark(cells[0], starts[i], duration))
    return Scoring(marks, lists_events=not any(names_stage(mark.name) for mark in marks))


def _rows(lines: list[str]) -> list[tuple[int, list[str]]]:
    """Return the number and the cells of each line that is neither empty nor a comment."""
    return [
        (i, line.strip().split("\t" if "\t" in line else None))
        for i, line in enumerate(lines, 1)
        if line.strip() and not line.startswith("#")
    ]


def _seconds(texts: list[str], night: Night) -> Floats:
    """Convert numbers, elapsed times and clock times to seconds from the start of the night."""
    seconds = np.array([number(text.removeprefix("+")) for text in texts], dtype=float)
    on_the_clock = []
    for i, text in enumerate(texts):
        if text.startswith(_ELAPSED):
            elapsed = stamp(text.removeprefix(_ELAPSED))
            seconds[i] = elapsed.clock_s if elapsed else np.nan
        elif ":" in text and not text.startswith("e:"):  # "e:12" is an epoch of unstated length
            on_the_clock.append(i)
    if on_the_clock:
        stamps = [_DATE_AND_TIME.sub(r"\1 ", texts[i]) for i in on_the_clock]
        times = read_times(stamps, night.start.date() if night.start else None)
        seconds[on_the_clock] = after_start(times, night)
    return seconds
