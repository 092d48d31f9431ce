"""Runs a model on test nights, on the windows and minutes that all methods share.

A model has a detector for each *repetition* of its training, and repetitions that share their atoms
form one independent *run*. A night's index is a method's raw count per hour, and a *span* is a
window or a minute.
"""

import logging
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse import storage
from oxisparse.ahi import DEFAULT_RULE
from oxisparse.arrays import Bools, Floats, Ints, span_sums
from oxisparse.detectors.base import Detection
from oxisparse.detectors.model import Model
from oxisparse.detectors.window_detector import CodingDetector
from oxisparse.evaluation.event_level import EventCounts, match_events
from oxisparse.evaluation.roster import StoredNights
from oxisparse.night import Events, Kind, Night, ReferenceAhi
from oxisparse.preprocessing.windows import Windows, cut_windows, label_spans
from oxisparse.screening.estimate import estimate_ahi

_TYPES = {
    "scored-night": storage.Record("evaluation.scoring:ScoredNight"),
    "scored-spans": storage.Record("evaluation.scoring:ScoredSpans"),
    "reference-ahi": storage.Record("night:ReferenceAhi"),
}
_GAIN_EVERY = 8  # one window in so many is enough to reveal ill-conditioned atoms


@dataclass(frozen=True, eq=False)
class ScoredSpans:
    """A night's labelled windows or minutes, with a row of scores per repetition."""

    positive: Bools
    scores: Floats


@dataclass(frozen=True, eq=False)
class ScoredNight:
    """One method's results on one test night.

    `thresholds` (on the scores) and `cutoffs` (on the index) were chosen on the training nights.
    """

    study: str
    subject: str
    cohort: str
    fold: str
    reference: ReferenceAhi | None
    windows: ScoredSpans
    minutes: ScoredSpans
    thresholds: Floats
    indices: Floats
    draws: Ints  # the number of each repetition's independent run
    cutoffs: dict[str, Floats | None]  # by AHI threshold, one for each repetition
    estimated_ahi: float | None  # by the hypopnea rule of the night's lab, if the method has rules
    ahi_range: tuple[float, float] | None
    ahi_by_rule: dict[str, float]
    events: EventCounts
    cpu_seconds: float
    code_gains: Floats  # see `_code_gains`
    confusion: Ints | None  # windows by scored and by called `Kind`, if the method calls kinds

    @property
    def index(self) -> float:
        """The night's index, averaged over the repetitions."""
        return float(self.indices.mean())


def score_fold(
    model: Model, test: StoredNights, ahi_thresholds: Sequence[float]
) -> list[ScoredNight]:
    """Apply a fold's model to each of that fold's test nights."""
    cutoffs = frozen_cutoffs(model, ahi_thresholds)
    scored = []
    for entry in test.entries:
        identity = {name: getattr(entry, name) for name in ("study", "subject", "cohort", "fold")}
        night, windows = test.read(entry)
        scored.append(score_night(model, night, windows, cutoffs, **identity))
        logging.getLogger(__name__).info("scored %s", entry.study)
    return scored


def score_night(
    model: Model,
    night: Night,
    windows: Windows,
    cutoffs: Mapping[str, Floats | None],
    **identity: str,
) -> ScoredNight:
    """Apply a model to one night. `identity` is the night's study, subject, cohort and fold."""
    cut_windows.cache_clear()  # so that each method's time includes the filtering
    began = time.process_time()
    detections = model.detections(night)
    cpu_seconds = (time.process_time() - began) / len(detections)
    indices = np.array([each.index for each in detections])
    if not all(np.isfinite(each.scores).all() and np.isfinite(each.index) for each in detections):
        raise FloatingPointError(f"{model.method} has no finite score for {identity['study']}")
    has_scores = len(detections[0].starts) > 0  # some methods give only an index
    rule = (night.reference and night.reference.rule) or DEFAULT_RULE
    estimate = estimate_ahi(model, night, detections, rule)
    return ScoredNight(
        **identity,
        reference=night.reference,
        windows=_score_spans(detections, night, windows.starts, windows.seconds),
        minutes=_score_spans(detections, night, covered_minutes(windows), seconds=60),
        thresholds=np.array([detector.threshold for detector in model.repetitions]),
        indices=indices,
        draws=model.draws,
        cutoffs=dict(cutoffs),
        estimated_ahi=estimate.ahi,
        ahi_range=None if estimate.ahi is None else estimate.scatter.range(estimate.ahi),
        ahi_by_rule={f"ahi{each}": ahi for each, ahi in estimate.by_rule.items()},
        events=match_events(estimate.events, night) if has_scores else (0, 0, 0),
        cpu_seconds=cpu_seconds,
        code_gains=_code_gains(model, night, windows),
        confusion=_confusion(windows, detections[0]),
    )


def frozen_cutoffs(model: Model, ahi_thresholds: Sequence[float]) -> dict[str, Floats | None]:
    """Return the cut-offs on the index that the model's training nights give."""
    return {f"{ahi:g}": model.calibration.cutoffs(ahi) for ahi in ahi_thresholds}


def _code_gains(model: Model, night: Night, windows: Windows) -> Floats:
    """Return the norm of each repetition's codes, divided by the norm of the coded windows.

    A large gain reveals ill-conditioned atoms. It is 0 for a method that has no codes.
    """
    gains = np.zeros(len(model.repetitions))
    first = model.repetitions[0]
    if isinstance(first, CodingDetector):
        if first.windowing.seconds != windows.seconds:
            windows = first.windowing.cut(night)
        signals = windows.signals[::_GAIN_EVERY]
        for i, detector in enumerate(model.repetitions):
            assert isinstance(detector, CodingDetector)
            code_norm = np.linalg.norm(detector.features(signals).data)
            gains[i] = code_norm / (np.linalg.norm(signals) or 1)
    return gains


def by_draw(values: Sequence[float] | Floats, night: ScoredNight) -> Floats:
    """Average the repetitions' values of a metric within each independent run."""
    return np.bincount(night.draws, values) / np.bincount(night.draws)


def covered_minutes(windows: Windows) -> Ints:
    """Return the first second of each minute that lies wholly within the night's windows."""
    n_seconds = len(windows.filtered)
    covered = Events.of(windows.starts, windows.starts + windows.seconds).paint(1, n_seconds)
    starts = np.arange(0, n_seconds - 59, 60)
    return starts[span_sums(covered, starts, 60) == 60]


def _confusion(windows: Windows, detection: Detection) -> Ints | None:
    """Count the windows by scored kind (rows) and predicted kind, if both kinds are known."""
    if windows.kinds is None or detection.kinds is None:
        return None
    if detection.seconds != windows.seconds or not np.isin(windows.starts, detection.starts).all():
        return None  # the detector's windows are not the shared ones
    scored = windows.kinds
    called = detection.kinds[np.isin(detection.starts, windows.starts)]
    n_kinds = len(Kind)
    cells = scored * n_kinds + called  # each window's place in the flattened matrix
    return np.bincount(cells, minlength=n_kinds**2).reshape(n_kinds, n_kinds)


def _score_spans(
    detections: list[Detection], night: Night, starts: Ints, seconds: int
) -> ScoredSpans:
    """Return the spans' labels and scores, which are empty if the night lacks either."""
    kinds = label_spans(night, starts, seconds)
    if kinds is None or not len(detections[0].starts):
        return ScoredSpans(np.empty(0, dtype=bool), np.empty((len(detections), 0)))
    scores = np.array([each.over(starts, seconds) for each in detections])
    return ScoredSpans(kinds != Kind.NORMAL, scores)


def write_scores(
    path: Path, nights: Mapping[str, Sequence[ScoredNight]], settings: Mapping[str, Any]
) -> None:
    """Write each method's test nights."""
    storage.save(path, "scores", nights, _TYPES, settings)


def read_scores(path: Path) -> dict[str, Sequence[ScoredNight]]:
    """Read each method's test nights."""
    return storage.load(path, "scores", _TYPES)
