"""The annotation channel of EDF+: each record's onset, and what was scored."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night, clock_seconds
from oxisparse.readers.annotations.alignment import shift_of
from oxisparse.readers.annotations.scoring import SHORTEST_SECONDS, Mark, Scoring
from oxisparse.readers.edf_file import Channel, EdfFile, decode, open_edf
from oxisparse.readers.limits import check_length
from oxisparse.readers.resmed import is_event_file

_ONSET = rb"([-+]\d{1,12}(?:[.,]\d*)?)"
_LIST = re.compile(_ONSET + rb"(?:\x15(\d{1,12}(?:[.,]\d*)?)?)?\x14([^\0]*)")


def record_onsets(edf: EdfFile) -> tuple[float, Floats]:
    """The first record's seconds after the header's time, and each record's after the first."""
    channel = next((each for each in edf.channels if each.holds_annotations), None)
    records = _records(edf, channel) if channel else iter([b""])
    if not edf.format.endswith("+D"):
        first = _onset(next(records)) or 0.0
        return first, np.arange(edf.n_records, dtype=np.float64) * edf.record_seconds
    onsets = np.array([_onset(record) for record in records], dtype=float)
    if np.isnan(onsets).any():
        raise InputError(
            f"it is discontinuous, but record {np.isnan(onsets).argmax() + 1} has no onset"
        )
    if (overlaps := np.diff(onsets) < edf.record_seconds - 0.01).any():
        raise InputError(f"record {overlaps.argmax() + 2} begins before the one before it ends")
    return float(onsets[0]), onsets - onsets[0]


def read_edf_annotations(path: Path, night: Night, *, embedded: bool) -> Scoring:
    """The annotations of the signal's own file, or of another that is aligned by its clock."""
    edf = open_edf(path)
    channels = [each for each in edf.channels if each.holds_annotations]
    if not channels and not embedded:
        raise InputError("this EDF file has no annotations")
    shift = -record_onsets(edf)[0] if embedded and channels else 0.0
    warnings: tuple[str, ...] = ()
    if not embedded and edf.start_time:
        shift, warnings = shift_of(edf.start_date, clock_seconds(edf.start_time), night)
    marks = [
        Mark(decode(text), shift + _seconds(onset), _seconds(duration or b"0"))
        for channel in channels
        for record in _records(edf, channel)
        for onset, duration, texts in _LIST.findall(record)
        for text in texts.split(b"\x14")
        if text
    ]
    if is_event_file(path.name, [each.label for each in edf.channels]):
        # ResMed stamps an event at its end. One with no duration gets the shortest later.
        marks = [m._replace(start_s=m.start_s - (m.duration_s or SHORTEST_SECONDS)) for m in marks]
    return Scoring(marks, lists_events=False, warnings=warnings)


def _records(edf: EdfFile, channel: Channel) -> Iterator[bytes]:
    return (row.tobytes() for block in edf.raw_records(channel) for row in block)


def _onset(record: bytes) -> float | None:
    if not (found := _LIST.match(record)):
        return None
    check_length(abs(_seconds(found[1])))
    return _seconds(found[1])


def _seconds(field: bytes) -> float:
    return float(field.replace(b",", b"."))
