"""Read the WFDB annotations of Apnea-ECG and of the PhysioNet Challenge 2018.

Apnea-ECG labels each minute as A (apnea) or N (normal). The Challenge has text notes: an event runs
from "(resp_hypopnea" to "resp_hypopnea)", and a sleep stage is noted where it begins. Each event or
stage becomes a `Mark`, which is a name with an onset and a duration in seconds.
"""

from pathlib import Path
from typing import Any

import numpy as np

from oxisparse.arrays import Floats, runs
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.phrases import counted
from oxisparse.readers.annotations.scoring import UNTYPED, Mark, Scoring
from oxisparse.readers.wfdb_record import wfdb_library

_STAGES = {"W": "wake", "N1": "sleep", "N2": "sleep", "N3": "sleep", "R": "sleep"}


def read_wfdb_annotations(path: Path, night: Night) -> Scoring:
    """Read a WFDB annotation file, as the Challenge's notes or as a label for each minute."""
    with wfdb_library() as wfdb:
        labels = wfdb.rdann(str(path.absolute().with_suffix("")), path.suffix[1:])
    notes = [note.strip("\0 ") for note in labels.aux_note]
    if path.suffix != ".arousal" and not any(note in _STAGES for note in notes):
        return _minutes(labels)
    if not labels.fs:
        raise InputError(f"its times are in samples, so it needs {path.stem}.hea beside it")
    return _paired_notes(notes, labels.sample / labels.fs, night)


def _paired_notes(notes: list[str], times: Floats, night: Night) -> Scoring:
    """Pair the notes that open and close each event, and extend each stage to the next."""
    marks, stages = [], []
    opened: dict[str, float] = {}  # the onset of each event that is not closed yet
    unpaired = 0
    for note, time in zip(notes, times, strict=True):
        name = note.strip("()")
        if note in _STAGES:
            stages.append((_STAGES[note], time))
        elif note.startswith("("):
            if name in opened:
                unpaired += 1
            opened[name] = time
        elif name in opened:
            start = opened.pop(name)
            marks.append(Mark(name.removeprefix("resp_"), start, time - start))
        elif note.endswith(")"):
            unpaired += 1
    ends = [*(time for _, time in stages[1:]), night.recording_seconds]
    for (stage, start), end in zip(stages, ends, strict=False):
        if end > start:
            marks.append(Mark(stage, start, end - start))
    unpaired += len(opened)
    warning = f"a start or an end is missing for {counted(unpaired, 'mark')}"
    return Scoring(marks, warnings=(warning,) if unpaired else ())


def _minutes(labels: Any) -> Scoring:
    """Turn each run of minutes that are labelled A into one untyped event."""
    symbols = np.array(labels.symbol, dtype=str)
    spacing = np.diff(labels.sample)
    minute_samples = spacing[0] if len(spacing) else 0  # a guess, for a file with no sampling rate
    if labels.fs:
        minute_samples = 60 * labels.fs
    # The labels must be exactly a minute apart, and begin within the first minute.
    regular = (
        len(spacing)
        and minute_samples > 0
        and (spacing == minute_samples).all()
        and 0 <= labels.sample[0] < minute_samples
    )
    if not regular or not set(symbols) <= {"A", "N"}:
        raise InputError(
            "not a known annotation format: as WFDB, it lacks an A or N for each minute"
        )
    marks = [
        Mark(UNTYPED, 60.0 * first, 60.0 * (stop - first))
        for first, stop in zip(*runs(symbols == "A"), strict=True)
    ]
    return Scoring(marks, labelled_seconds=60 * len(symbols))
