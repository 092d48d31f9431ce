"""Read the annotation channel of EDF+, which holds each record's onset and the scored marks.

In each data record, the channel holds lists of annotations, separated by zero bytes. A list has an
onset, an optional duration after the byte 0x15, and texts that are separated by the byte 0x14. The
first onset in a record is that of the record itself. Each text becomes a *mark*, which is a name
with an onset and a duration in seconds.
"""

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
# Captures the onset, the duration and the texts of a list such as b"+100\x1515\x14Apnea\x14".
_ANNOTATION_LIST = re.compile(_ONSET + rb"(?:\x15(\d{1,12}(?:[.,]\d*)?)?)?\x14([^\0]*)")


def record_onsets(edf: EdfFile) -> tuple[float, Floats]:
    """Return when the records begin, in seconds.

    The first value is the first record's onset after the header's start time. The second is each
    record's onset after the first record.
    """
    channel = next((each for each in edf.channels if each.holds_annotations), None)
    records = _records(edf, channel) if channel else iter([b""])
    if not edf.format.endswith("+D"):  # only a discontinuous file can have gaps between records
        first = _onset(next(records)) or 0.0
        return first, np.arange(edf.n_records, dtype=np.float64) * edf.record_seconds
    onsets = np.array([_onset(record) for record in records], dtype=float)
    if np.isnan(onsets).any():
        raise InputError(
            f"it is discontinuous, but record {np.isnan(onsets).argmax() + 1} has no onset"
        )
    overlaps = np.diff(onsets) < edf.record_seconds - 0.01
    if overlaps.any():
        raise InputError(f"record {overlaps.argmax() + 2} begins before the one before it ends")
    return float(onsets[0]), onsets - onsets[0]


def read_edf_annotations(path: Path, night: Night, *, embedded: bool) -> Scoring:
    """Read the annotations of an EDF+ file.

    `embedded` means that this is the file of the signal. Any other is aligned by its start time.
    """
    edf = open_edf(path)
    channels = [each for each in edf.channels if each.holds_annotations]
    if not channels and not embedded:
        raise InputError("this EDF file has no annotations")
    shift = 0.0
    warnings: tuple[str, ...] = ()
    if embedded and channels:
        first_onset_s, _ = record_onsets(edf)
        shift = -first_onset_s
    elif not embedded and edf.start_time:
        shift, warnings = shift_of(edf.start_date, clock_seconds(edf.start_time), night)
    marks = [
        Mark(decode(text), shift + _seconds(onset), _seconds(duration or b"0"))
        for channel in channels
        for record in _records(edf, channel)
        for onset, duration, texts in _ANNOTATION_LIST.findall(record)
        for text in texts.split(b"\x14")
        if text
    ]
    if is_event_file(path.name, [each.label for each in edf.channels]):
        # ResMed gives an event's end. `apply_scoring` gives the shortest duration to one with none.
        marks = [
            Mark(name, end - (duration or SHORTEST_SECONDS), duration)
            for name, end, duration in marks
        ]
    return Scoring(marks, lists_events=False, warnings=warnings)


def _records(edf: EdfFile, channel: Channel) -> Iterator[bytes]:
    return (row.tobytes() for block in edf.raw_records(channel) for row in block)


def _onset(record: bytes) -> float | None:
    """Return the onset of a record in seconds, or None if it has none."""
    match = _ANNOTATION_LIST.match(record)
    if not match:
        return None
    check_length(abs(_seconds(match[1])))
    return _seconds(match[1])


def _seconds(field: bytes) -> float:
    return float(field.replace(b",", b"."))
