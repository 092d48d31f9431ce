"""WFDB annotations that label each minute A (apnea) or N, as Apnea-ECG's ``.apn`` files do."""

from pathlib import Path

import numpy as np

from oxisparse.arrays import runs
from oxisparse.errors import InputError
from oxisparse.readers.annotations.scoring import UNTYPED, Mark, Scoring
from oxisparse.readers.wfdb_record import wfdb_library


def read_minute_labels(path: Path) -> Scoring:
    """Each run of A minutes as one untyped event."""
    with wfdb_library() as wfdb:
        labels = wfdb.rdann(str(path.absolute().with_suffix("")), path.suffix[1:])
    symbols, spacing = np.array(labels.symbol, dtype=str), np.diff(labels.sample)
    minute = 60 * labels.fs if labels.fs else spacing[0] if len(spacing) else 0
    regular = (
        len(spacing) and minute > 0 and (spacing == minute).all() and 0 <= labels.sample[0] < minute
    )
    if not regular or not set(symbols) <= {"A", "N"}:
        raise InputError(
            "not a known annotation format: as WFDB, it lacks an A or N for each minute"
        )
    marks = [
        Mark(UNTYPED, 60.0 * a, 60.0 * (b - a)) for a, b in zip(*runs(symbols == "A"), strict=True)
    ]
    return Scoring(marks, labelled_seconds=60 * len(symbols))
