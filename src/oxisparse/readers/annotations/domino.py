"""Read the text exports of Domino (Somnomedics), which hold either events or sleep stages.

A file starts with settings of the form "name: value". The row of an event then reads "start-end;
duration; name", and the row of an epoch reads "time; stage". Each row becomes a `Mark`, which is a
name with an onset and a duration in seconds.
"""

import re
from pathlib import Path

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start, check_date
from oxisparse.readers.annotations.scoring import Mark, Scoring, names_stage
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.numbers import number
from oxisparse.readers.tables.stamps import DAY, read_times, stamp
from oxisparse.readers.tables.text import read_lines

_CLOCK = r"\d\d?:\d\d:\d\d(?:[,.]\d+)?"
# An event, "23:51:44,000-23:51:59,000; 15;Hypopnea", or an epoch, "23:50:00,000; Wake". A date
# may come before either time.
_ROW = re.compile(
    rf"(?P<start>(?:[\d./-]+ )?{_CLOCK})(?:-(?:[\d./]+ )?(?P<end>{_CLOCK}))?;(?P<rest>.*)"
)
_SETTING = re.compile(r"([^\d:][^:]*):(.*)")  # such as "Rate: 30 s"


def is_domino(head: str) -> bool:
    """Return whether a text starts as a Domino export does."""
    return bool(re.match(r"\s*Signal (ID|Type):", head))


def read_domino(path: Path, night: Night) -> Scoring:
    """Read the events or the epochs of a Domino export."""
    settings = {}
    rows: list[re.Match[str]] = []
    for line_number, line in enumerate(map(str.strip, read_lines(path)), 1):
        row = _ROW.fullmatch(line)
        setting = None if rows else _SETTING.fullmatch(line)
        if row:
            rows.append(row)
        elif setting:
            settings[setting[1].lower()] = setting[2].strip()
        elif line:
            raise InputError(f"line {line_number} is not a Domino event or epoch: {line[:40]!r}")
    began = stamp(settings.get("start time", ""))
    if began:
        check_date(readings(began.date_text).values(), night)
    if not rows:
        return Scoring([], lists_events="rate" not in settings)  # the rate is an epoch's length
    near = night.start.date() if night.start else None
    times = read_times([row["start"] for row in rows], near)
    epoch_seconds = number(settings.get("rate", "30"))
    marks = []
    for row, start in zip(rows, after_start(times, night), strict=True):
        cells = [cell.strip() for cell in row["rest"].split(";")]
        if row["end"]:
            first, last = stamp(row["start"]), stamp(row["end"])
            seconds = (last.clock_s - first.clock_s) % DAY if first and last else np.nan
            name = cells[1] if len(cells) > 1 else cells[0]  # it follows the duration, if any
            marks.append(Mark(name, start, seconds))
        elif np.isnan(number(cells[0])):
            marks.append(Mark("unscored" if cells[0] == "A" else cells[0], start, epoch_seconds))
        else:
            raise InputError("it holds a signal's values, and no events or stages")
    return Scoring(marks, lists_events=not any(names_stage(mark.name) for mark in marks))
