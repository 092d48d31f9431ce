"""Read a text export that is headed ``Event-Exportdatei``.

It has sections with titles in brackets, in the lab's language. Each list of events follows a line
with their count. An event's line gives its start, duration and name, as "label: value" pairs that
are separated by semicolons. Each event becomes a `Mark`: a name, an onset and a duration.
"""

import re
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start, check_date
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.numbers import large_numbers
from oxisparse.readers.tables.stamps import read_times, stamp
from oxisparse.readers.tables.text import read_lines

# Such as "Inizio: 23:51:44; Durata [ms]: 15000; Evento: Ipopnea". The name may be missing.
_EVENT = re.compile(
    r"[^:;]+:\s*(?P<start>[^;]+);[^:;]+\[(?P<unit>m?s)\]\s*:\s*(?P<duration>[\d.,]+)\s*"
    r"(;[^:;]+:(?P<name>[^;]*))?(;.*)?"
)


def is_event_export(head: str) -> bool:
    """Return whether a text starts with the heading of this export."""
    return head.lstrip().lower().startswith("event-exportdatei")


def read_event_export(path: Path, night: Night) -> Scoring:
    """Read the events, and warn if there are fewer than the file's counts promise."""
    rows, dates = [], []
    promised = 0  # the sum of the counts that stand above the lists
    above = ""  # the last line that was not empty
    for line_number, line in enumerate(map(str.strip, read_lines(path)), 1):
        match = _EVENT.fullmatch(line)
        if match and stamp(match["start"]):
            rows.append(match)
            promised += int(above) if above.isdecimal() else 0
        elif ";" in line and re.search(r"\d:\d\d", line):
            raise InputError(
                f"line {line_number} is not a start, a duration and a name: {line[:60]!r}"
            )
        elif above.startswith("[") and not line.isdecimal() and readings(line):
            dates.append(readings(line))  # a date under a title, in each valid day-month order
        above = line or above
    if len(dates) == 1:  # of several, one may be a date of birth
        check_date(dates[0].values(), night)
    if not rows:
        return Scoring([])
    near = night.start.date() if night.start else None
    starts = after_start(read_times([row["start"] for row in rows], near), night)
    durations = large_numbers([row["duration"] for row in rows])
    marks = []
    for row, start, duration in zip(rows, starts, durations, strict=True):
        seconds = duration / 1000 if row["unit"] == "ms" else duration
        marks.append(Mark((row["name"] or "(no name)").strip(), start, seconds))
    cut_off = f"it counts {promised} events and lists {len(rows)}, so it may be cut off"
    return Scoring(marks, warnings=(cut_off,) if len(rows) < promised else ())
