"""Read the JSON annotations of Tao et al. (2025).

A file lists events and intervals of wake. Times are seconds from the first day's midnight. Each
becomes a `Mark`, which is a name with an onset in the recording and a duration.
"""

import json
from pathlib import Path

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.stamps import Times
from oxisparse.readers.tables.text import read_text

_NAMES = {"osa": "apnea", "csa": "apnea", "msa": "apnea", "hypo": "hypopnea"}


def read_tao_json(path: Path, night: Night) -> Scoring:
    """Read the events, and mark as sleep all time that the file does not list as wake."""
    try:
        content = json.loads(read_text(path))
        rows = [
            # The published files spell it "evnet".
            (str(event["event_type"]), float(event["evnet_start"]), float(event["event_duration"]))
            for event in content["events"]
        ]
        for start, end in content["awake_intervals"]:
            rows.append(("wake", float(start), float(end) - float(start)))
    except (KeyError, RecursionError, TypeError, ValueError) as error:
        raise InputError(
            f"not the JSON annotations of Tao et al., or damaged ({error!r})"
        ) from None
    clock = np.array([start for _, start, _ in rows])
    starts = after_start(Times(clock, midnight=None, zoned=False, warnings=()), night)
    marks = [
        Mark(_NAMES.get(name, name), start, duration)
        for (name, _, duration), start in zip(rows, starts, strict=True)
    ]
    wake = sorted((start, start + duration) for name, start, duration in marks if name == "wake")
    # Sleep runs from 0 to the first wake, between the intervals of wake, and on to the end.
    edges = [0, *np.ravel(wake), night.recording_seconds]
    for start, end in zip(edges[::2], edges[1::2], strict=True):
        if end > start:
            marks.append(Mark("sleep", start, end - start))
    return Scoring(marks)
