"""Read the ``_respevt.txt`` files of UCDDB, the University College Dublin sleep apnea database.

Each line gives the clock time of a respiratory event, its type and its duration in seconds.
"""

import re
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.stamps import read_times
from oxisparse.readers.tables.text import read_lines

# Such as "23:51:44  APNEA-O  PB  15  89.9": a time, a type, more words, a duration, and the rest.
_EVENT = re.compile(r"\s*(\d\d:\d\d:\d\d)\s+(\S+)([A-Z\s]*?)\s+(\d+)(\s.*)?", re.DOTALL | re.I)


def is_event_list(head: str) -> bool:
    """Return whether a text starts as a ``_respevt.txt`` file does."""
    return head.lstrip().lower().startswith("respiratory event list")


def read_event_list(path: Path, night: Night) -> Scoring:
    """Read the events, and align them with the night by their clock times."""
    rows = []
    for line_number, line in enumerate(read_lines(path), 1):
        match = _EVENT.fullmatch(line)
        if match:
            clock, kind, qualifier, duration = match.group(1, 2, 3, 4)
            if "-" not in kind:  # a type such as APNEA-O is complete; others may have more words
                kind = f"{kind} {qualifier.strip()}".strip()
            rows.append((clock, kind, float(duration)))
        elif re.search(r"\d", line):
            raise InputError(
                f"line {line_number} is not a time, a type and a duration: {line.strip()[:40]!r}"
            )
    if not rows:
        return Scoring([])
    starts = after_start(read_times([clock for clock, _, _ in rows]), night)
    return Scoring(
        [Mark(kind, start, length) for start, (_, kind, length) in zip(starts, rows, strict=True)]
    )
