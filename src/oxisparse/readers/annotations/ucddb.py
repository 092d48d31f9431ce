"""UCDDB's lists of respiratory events."""

import re
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.stamps import read_times
from oxisparse.readers.tables.text import read_lines

_EVENT = re.compile(r"\s*(\d\d:\d\d:\d\d)\s+(\S+)([A-Z\s]*?)\s+(\d+)(\s.*)?", re.DOTALL | re.I)


def is_event_list(head: str) -> bool:
    """Whether a text starts as a ``_respevt.txt`` file does."""
    return head.lstrip().lower().startswith("respiratory event list")


def read_event_list(path: Path, night: Night) -> Scoring:
    """The events, placed by their clock times."""
    rows = []
    for number, line in enumerate(read_lines(path), 1):
        if found := _EVENT.fullmatch(line):
            kind = found[2] if "-" in found[2] else f"{found[2]} {found[3].strip()}".strip()
            rows.append((found[1], kind, float(found[4])))
        elif re.search(r"\d", line):
            raise InputError(
                f"line {number} is not a time, a type and a duration: {line.strip()[:40]!r}"
            )
    if not rows:
        return Scoring([])
    starts = after_start(read_times([row[0] for row in rows]), night)
    return Scoring(
        [Mark(kind, start, length) for start, (_, kind, length) in zip(starts, rows, strict=True)]
    )
