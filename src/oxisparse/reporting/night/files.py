"""One night's scores and events, for other programs."""

from datetime import datetime, timedelta
from pathlib import Path

import edfio
import numpy as np

from oxisparse.night import Night
from oxisparse.quality.assessment import Assessment
from oxisparse.screening.one_night import EPOCH_SECONDS, Screening
from oxisparse.storage import atomic

_EVENT_NAME = "Apnea or hypopnea"
_NO_DATE = datetime(1985, 1, 1)  # EDF's earliest, which stands for none
_LAST_EDF_YEAR = 2084


def scores_csv(night: Night, result: Screening) -> str:
    """A row for every 30 s. The last may be shorter."""
    lines = ["start_s,end_s,score"]
    for i, score in enumerate(result.scores):
        end = min((i + 1) * EPOCH_SECONDS, night.recording_seconds)
        lines.append(f"{i * EPOCH_SECONDS},{end}," + ("" if np.isnan(score) else f"{score:.6g}"))
    return "\n".join([*lines, ""])


def events_csv(found: Assessment, result: Screening) -> str:
    """A row per event, which ``--events`` reads back. Its lowest value is one that was measured."""
    lines = ["start_s,end_s,duration_s,type,lowest_spo2"]
    for start, end in np.column_stack([result.events.start_s, result.events.end_s]).astype(int):
        lowest = np.fmin.reduce(found.measured.spo2[start : end + 1])
        lines.append(
            f"{start},{end},{end - start},{_EVENT_NAME},"
            + ("" if np.isnan(lowest) else f"{lowest:.0f}")
        )
    return "\n".join([*lines, ""])


def write_events_edf(path: Path, night: Night, result: Screening) -> None:
    """An EDF+ file of annotations only, which starts when the recording does."""
    start = night.start
    if start is None or not _NO_DATE.year <= start.year <= _LAST_EDF_YEAR:
        start = _NO_DATE + timedelta(seconds=night.clock_s or 0)
    marks = [edfio.EdfAnnotation(0, None, "Recording start time")]  # readers refuse a file of none
    for first, last in zip(result.events.start_s, result.events.end_s, strict=True):
        marks.append(edfio.EdfAnnotation(float(first), float(last - first), _EVENT_NAME))
    recording = edfio.Recording(startdate=start.date())
    clock = start.time().replace(microsecond=0)
    with atomic(path) as partial:
        partial.write_bytes(
            edfio.Edf([], recording=recording, starttime=clock, annotations=marks).to_bytes()
        )
