"""Reads the scores that another program has made, as if a detector had given them.

Each study has a file ``<study>.csv`` with the columns ``start_s``, ``end_s`` and ``score``.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from oxisparse.arrays import within
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.errors import InputError, naming
from oxisparse.night import Night
from oxisparse.phrases import counted
from oxisparse.readers.tables.named import NamedTable, read_named_table
from oxisparse.readers.tables.numbers import numbers

# A pattern for each column's name after `normalise_name`, so "start_s" and "Start" both match.
_COLUMNS = {"start_s": "start(s)?", "end_s": "end(s)?", "score": "scores?"}
_LEAST_COVERED = 0.9  # the share of a night's valid time that the rows must cover
_SLACK_SECONDS = 60  # a row that starts less than this after the night's end is just dropped
_NAMES_SHOWN = 8


@dataclass(eq=False)
class ScoreFiles(Detector):
    """A detector that looks up each night's scores in `folder`, by the study's name."""

    folder: Path

    def check(self, studies: Iterable[str]) -> None:
        """Raise an `InputError` that names the studies without a file.

        Training nights need a file too, because the cut-offs are chosen on them.
        """
        absent = [name for name in studies if not (self.folder / f"{name}.csv").is_file()]
        if absent:
            shown = ", ".join(absent[:_NAMES_SHOWN])
            if len(absent) > _NAMES_SHOWN:
                shown += ", …"
            raise InputError(
                f"{self.folder}: it has no <study>.csv for {counted(len(absent), 'used study')}: "
                f"{shown}"
            )

    def fit(self, training: Training) -> Self:
        """Return the detector unchanged, since there is nothing to learn."""
        return self

    def detect(self, night: Night) -> Detection:
        """Read the night's scores.

        Rows of equal length and distinct starts are kept as they are. Otherwise each second gets
        the mean score of the rows that cover it.
        """
        path = self.folder / f"{night.name}.csv"
        with naming(path):
            table = read_named_table(path, _COLUMNS, required=list(_COLUMNS))
            starts, ends, scores = _checked_rows(table, night)
        n_seconds = night.recording_seconds
        lengths = ends - starts
        is_cut_off = (ends >= n_seconds) & (lengths < lengths[0])  # by the end of the night
        # The starts are sorted, so a difference of zero means that two rows start together.
        if ((lengths == lengths[0]) | is_cut_off).all() and np.diff(starts).all():
            return Detection.from_scores(starts, int(lengths[0]), scores)
        totals, counts = np.zeros(n_seconds), np.zeros(n_seconds)
        for start, end, score in zip(starts, ends, scores, strict=True):
            totals[start:end] += score
            counts[start:end] += 1
        seconds = np.flatnonzero(counts)
        return Detection.from_scores(seconds, 1, totals[seconds] / counts[seconds])


def _checked_rows(table: NamedTable, night: Night) -> list[np.ndarray]:
    """Check a table of scores, and return its starts, ends and scores in order of time.

    A row that touches an invalid second may have no score, and is then left out.
    """
    length = night.recording_seconds
    start_s, end_s, scores = (numbers(table.columns[name]) for name in _COLUMNS)
    if not len(start_s) or not ((start_s >= 0) & (end_s.round() > start_s.round())).all():
        raise InputError("it needs rows, each with a start_s of 0 or more and a later end_s")
    order = np.argsort(start_s, kind="stable")
    starts, ends = (each[order].round().astype(np.int64) for each in (start_s, end_s))
    if starts[-1] >= length + _SLACK_SECONDS:
        raise InputError(f"its rows run to {ends.max()} s, but the night lasts {length} s")
    inside = starts < length
    starts, ends, scores = starts[inside], ends[inside], scores[order][inside]
    covered = within(starts, ends.clip(max=length), length)[night.valid].mean()
    if covered < _LEAST_COVERED:
        raise InputError(
            f"its rows cover only {covered:.0%} of the night's valid time, which ends at {length} s"
        )
    # A row is valid if the running count of invalid seconds does not grow within it.
    invalid_before = np.r_[0, np.cumsum(~night.valid)]
    is_valid = (invalid_before[ends.clip(max=length)] == invalid_before[starts]) & (ends <= length)
    finite = np.isfinite(scores)
    bad = ~finite & is_valid
    if bad.any() or not finite.any():
        at = starts[bad if bad.any() else ~finite][0]
        raise InputError(f"its score is NaN, empty or infinite at start_s {at}, on valid SpO2")
    return [starts[finite], ends[finite], scores[finite]]
