"""UCDDB's lists of respiratory events, and its sleep stages."""

import re
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.stamps import read_times
from oxisparse.readers.tables.text import read_lines

_EVENT = re.compile(r"\s*(\d\d:\d\d:\d\d)\s+(\S+)([A-Z\s]*?)\s+(\d+)(\s.*)?", re.DOTALL | re.I)
_EPOCH_SECONDS = 30
_SLEEP_CODES = ("1", "2", "3", "4", "5")  # REM, then stages 1 to 4


def is_event_list(head: str) -> bool:
    """Whether a text starts as a ``_respevt.txt`` file does."""
    return head.lstrip().lower().startswith("respiratory event list")


def is_stage_list(head: str) -> bool:
    """Whether a text is one digit a line."""
    return bool(re.fullmatch(r"(\s*\d[ \t]*\n)+\s*\d?\s*", head))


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


def read_stage_list(path: Path) -> Scoring:
    """The epochs of sleep, counted from the recording's start."""
    codes = enumerate(line.strip() for line in read_lines(path) if line.strip())
    sleep = [
        Mark("sleep", i * _EPOCH_SECONDS, _EPOCH_SECONDS)
        for i, code in codes
        if code in _SLEEP_CODES
    ]
    return Scoring(sleep, lists_events=False)
