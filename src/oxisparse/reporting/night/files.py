"""Exports one night's scores and events as CSV and EDF+, for other programs."""

from datetime import datetime, timedelta
from pathlib import Path

import edfio
import numpy as np

from oxisparse.night import Night
from oxisparse.quality.assessment import Assessment
from oxisparse.screening.one_night import EPOCH_SECONDS, Screening
from oxisparse.storage import atomic

_EVENT_NAME = "Apnea or hypopnea"
_NO_DATE = datetime(1985, 1, 1)  # EDF's earliest date, which stands for an unknown one
_LAST_EDF_YEAR = 2084


def scores_csv(night: Night, result: Screening) -> str:
    """Return the scores as CSV, with a row for every 30 s. The last row may span less."""
    lines = ["start_s,end_s,score"]
    for i, score in enumerate(result.scores):
        end = min((i + 1) * EPOCH_SECONDS, night.recording_seconds)
        lines.append(f"{i * EPOCH_SECONDS},{end}," + ("" if np.isnan(score) else f"{score:.6g}"))
    return "\n".join([*lines, ""])


def events_csv(assessment: Assessment, result: Screening) -> str:
    """Return the events as CSV, in a form that ``--events`` reads back.

    An event's lowest SpO2 is taken from the measured values, and never from repaired ones.
    """
    lines = ["start_s,end_s,duration_s,type,lowest_spo2"]
    for start, end in np.column_stack([result.events.start_s, result.events.end_s]).astype(int):
        lowest = np.fmin.reduce(assessment.measured.spo2[start : end + 1])
        lines.append(
            f"{start},{end},{end - start},{_EVENT_NAME},"
            + ("" if np.isnan(lowest) else f"{lowest:.0f}")
        )
    return "\n".join([*lines, ""])


def write_events_edf(path: Path, night: Night, result: Screening) -> None:
    """Write the events as an EDF+ file of annotations, which starts when the recording does."""
    start = night.start
    if start is None or not _NO_DATE.year <= start.year <= _LAST_EDF_YEAR:
        start = _NO_DATE + timedelta(seconds=night.clock_s or 0)
    # Readers refuse a file without annotations, so there is always one for the start.
    marks = [edfio.EdfAnnotation(0, None, "Recording start time")]
    for first, last in zip(result.events.start_s, result.events.end_s, strict=True):
        marks.append(edfio.EdfAnnotation(float(first), float(last - first), _EVENT_NAME))
    recording = edfio.Recording(startdate=start.date())
    clock = start.time().replace(microsecond=0)
    with atomic(path) as partial:
        partial.write_bytes(
            edfio.Edf([], recording=recording, starttime=clock, annotations=marks).to_bytes()
        )
