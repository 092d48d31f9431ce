"""Read scorings that have one row per epoch and no times.

These are lists with one sleep stage per line, and sheets such as ISRUC's, which may also name each
epoch's events. The epochs count from the start of the recording. Their length is not stated, so it
is inferred from the length of the recording. The result is a list of *marks*, each a name with an
onset and a duration in seconds.
"""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.scoring import Mark, Scoring, names_event, names_stage
from oxisparse.readers.annotations.stage_codes import is_code, translated, unknown_codes
from oxisparse.readers.channels import normalise_name
from oxisparse.readers.tables.named import NamedTable
from oxisparse.readers.tables.numbers import is_missing, number, numbers
from oxisparse.readers.tables.text import read_text

_STAGE_HEADING = "(sleep|schlaf)?(stages?|stadium|stade|stadio|hypno(gram+e?)?)"
SHEET_COLUMNS = {
    "epoch": "(epoche?|epoca|epoque)(no|nr|number|index)?",
    "stage": _STAGE_HEADING,
    "events": "(respiratory)?event[so]?|evenements?|ereignis(se)?",
}
_USUAL_EPOCH_SECONDS = 30
_MAX_DISTINCT_STAGES = 12
_SLEEP_CODES = (1, 2, 3, 4, 5)  # in UCDDB, REM and then stages 1 to 4


def is_stage_list(head: str) -> bool:
    """Return whether a text has one stage per line: few distinct values, and no delimiter."""
    lines = _stage_lines(head)
    if not lines or re.search("[,;\t]", "".join(lines)):
        return False
    repeats = len(set(lines)) <= min(_MAX_DISTINCT_STAGES, len(lines) / 3)
    return repeats or all(names_stage(line) or is_code(line) for line in lines)


def read_stage_list(path: Path, night: Night, event_names: Mapping[str, str]) -> Scoring:
    """Read a list with one sleep stage per line."""
    stages = translated(_stage_lines(read_text(path)), event_names)
    warnings = []
    codes = set(filter(is_code, set(stages)))
    if codes:
        if not re.fullmatch(r"ucddb\d+_stage\.txt", path.name):  # its codes are published
            warnings.append(_assumed_codes(stages, codes))
        meanings = {code: "sleep" if number(code) in _SLEEP_CODES else "wake" for code in codes}
        stages = [meanings.get(stage, stage) for stage in stages]
    seconds, epoch_warnings = _epoch_seconds(stages, night)
    return Scoring(
        _stage_marks(stages, seconds), lists_events=False, warnings=(*warnings, *epoch_warnings)
    )


def read_epoch_sheet(table: NamedTable, night: Night, event_names: Mapping[str, str]) -> Scoring:
    """Read a sheet whose rows give an epoch's number, its stage and perhaps its events."""
    epochs = numbers(table.columns["epoch"])
    rows = np.flatnonzero(~np.isnan(epochs)).tolist()  # the others are notes
    if not rows:
        raise InputError("it lists no epochs")
    first = int(epochs[rows[0]])
    skips = np.flatnonzero(np.diff(epochs[rows]) != 1)
    if len(skips) or not 0 <= first < 10_000:
        line = table.lines[rows[skips[0] + 1] if len(skips) else rows[0]]
        raise InputError(
            f"it has no onsets, so it needs a row for every epoch, and line {line} is out of order"
        )
    stages = translated([table.columns["stage"][row] for row in rows], event_names)
    codes = set(filter(is_code, set(stages)))
    if codes:
        raise unknown_codes(codes)
    unlisted = max(0, first - 1)  # the first epoch is numbered 1, or else 0
    stages = ["unscored"] * unlisted + stages
    seconds, warnings = _epoch_seconds(stages, night)
    marks = _stage_marks(stages, seconds)
    if "events" not in table.columns:
        return Scoring(marks, lists_events=False, warnings=warnings)
    for epoch, row in enumerate(rows, unlisted):
        marks += _events_in(table.columns["events"][row], epoch * seconds, seconds)
    warning = "the sheet gives no times, so each event was laid over the epoch that lists it"
    return Scoring(marks, warnings=(*warnings, warning))


def _stage_lines(text: str) -> list[str]:
    """Return the stripped lines of a text, without empty lines or a heading."""
    lines = [line.strip(" \t\"'") for line in re.findall(r"\S[^\r\n]*", text)]
    has_heading = (
        lines and "?" not in lines[0] and re.fullmatch(_STAGE_HEADING, normalise_name(lines[0]))
    )
    return lines[1:] if has_heading else lines


def _assumed_codes(stages: Sequence[str], codes: set[str]) -> str:
    """Return the warning that codes 1 to 5 are read as sleep, or refuse if that is implausible.

    It is implausible if there is no 0, if a code lies outside 0 to 9, or if the night starts and
    ends with the same code of sleep.
    """
    values = set(map(number, codes))
    ends_alike = stages[0] == stages[-1] and number(stages[0]) in _SLEEP_CODES
    if 0 not in values or ends_alike or not values <= set(range(10)):
        raise unknown_codes(codes)
    return (
        "its stages are numbers, and 1 to 5 were read as sleep and all others as wake; "
        "event_names can map them otherwise"
    )


def _epoch_seconds(stages: Sequence[str], night: Night) -> tuple[int, tuple[str, ...]]:
    """Infer the length of an epoch: 30, 20 or 1 s.

    Also return a warning if the length is not 30 s, or if the epochs do not fit the recording.
    """
    n_epochs = len(stages)
    length = night.recording_seconds
    changes = np.array([i for i in range(1, n_epochs) if stages[i] != stages[i - 1]])
    # A list with one stage per second changes only at multiples of 30 or of 20 lines.
    in_blocks = len(changes) > 2 and any((changes % block == 0).all() for block in (30, 20))
    seconds = _USUAL_EPOCH_SECONDS
    if n_epochs > length / 2 or (in_blocks and n_epochs * seconds > 2 * length):
        seconds = 1
    elif abs(20 * n_epochs - length) <= 20 + length / 30:  # within an epoch, plus 3% of the night
        seconds = 20
    covered = n_epochs * seconds
    # Refuse stages that last over three times as long as the recording, and over 16 h.
    if covered > 3 * length and covered > 16 * 3600:
        raise InputError(
            f"its {n_epochs:,} stages fit a recording of {length:,} s with no epoch of 30, 20 or "
            "1 s; give them as a table with the columns onset, duration and stage"
        )
    if abs(covered - length) > seconds + length / 10:
        return seconds, (
            f"its {n_epochs} stages were read as epochs of {seconds} s, so they cover {covered} s, "
            f"and the signal lasts {length} s",
        )
    unusual = f"its stages were read as epochs of {seconds} s, which fit the recording's length"
    return seconds, () if seconds == _USUAL_EPOCH_SECONDS else (unusual,)


def _stage_marks(stages: Sequence[str], seconds: int) -> list[Mark]:
    """Return a mark for each run of one stage. Refuse unknown names in over a tenth of the time."""
    marks, start = [], 0
    for name, run in groupby(stages):
        stage = "unscored" if is_missing(name) or name == "U" else name
        duration = seconds * len(list(run))
        marks.append(Mark(stage, start, duration))
        start += duration
    unknown = [mark for mark in marks if not names_stage(mark.name)]
    if sum(mark.duration_s for mark in unknown) > start / 10:
        raise unknown_codes({mark.name for mark in unknown})
    return marks


def _events_in(cell: str, start: float, seconds: float) -> list[Mark]:
    """Return a mark for each name in an epoch's cell of events.

    The events divide the epoch evenly between them, so that two of one kind are not merged.
    """
    names = []
    for part in filter(None, map(str.strip, re.split("[,;/+]", cell))):
        # Spaces separate short codes, as in "OA OH", but not the words of "Obstructive apnea".
        is_list = not names_event(part) and all(len(word) <= 4 for word in part.split())
        names += part.split() if is_list else [part]
    events = [name for name in names if names_event(name)]
    others = [name for name in names if not names_event(name)]
    return [
        Mark(name, start + i * seconds / len(group), seconds / len(group))
        for group in (events, others)
        for i, name in enumerate(group)
    ]
