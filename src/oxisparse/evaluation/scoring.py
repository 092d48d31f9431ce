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
from oxisparse.evaluation.found_events import count_found
from oxisparse.evaluation.roster import Entry, StoredNights
from oxisparse.night import Events, Kind, Night, ReferenceAhi
from oxisparse.numerics.roc import Roc, has_both_classes
from oxisparse.preprocessing.windows import Windows, cut_windows, label_spans
from oxisparse.screening.estimate import estimate_ahi

_TYPES = {
    "scored-night": storage.Record("evaluation.scoring:ScoredNight"),
    "scored-spans": storage.Record("evaluation.scoring:ScoredSpans"),
    "events": storage.Record("night:Events"),
    "reference-ahi": storage.Record("night:ReferenceAhi"),
}
_GAIN_EVERY = 8  # one window in so many is enough to reveal ill-conditioned atoms


@dataclass(frozen=True, eq=False)
class ScoredSpans:
    """A night's labelled windows or minutes, with a row of scores per repetition.

    `starts` are their first seconds. It is None in the file of an earlier release.
    """

    positive: Bools
    scores: Floats
    starts: Ints | None = None
    seconds: int = 0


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
    detected: Events | None = None  # by the first repetition
    found: Floats | None = None  # see `count_found`
    was_trained_on: bool = False  # only a model that was trained elsewhere is checked for this

    @property
    def index(self) -> float:
        """The night's index, averaged over the repetitions."""
        return float(self.indices.mean())

    @property
    def called_minutes(self) -> Bools:
        """Whether each repetition (rows) calls each minute positive, at its frozen threshold."""
        return self.minutes.scores >= self.thresholds[:, None]


def score_fold(
    model: Model, test: StoredNights, ahi_thresholds: Sequence[float]
) -> list[ScoredNight]:
    """Apply a fold's model to each of that fold's test nights."""
    cutoffs = frozen_cutoffs(model, ahi_thresholds)
    scored = []
    for entry in test.entries:
        night, windows = test.read(entry)
        scored.append(score_night(model, night, windows, cutoffs, **identity_of(entry)))
        logging.getLogger(__name__).info("scored %s", entry.study)
    return scored


def identity_of(entry: Entry) -> dict[str, str]:
    """Return a study's name, subject, cohort and fold."""
    return {name: getattr(entry, name) for name in ("study", "subject", "cohort", "fold")}


def score_night(
    model: Model,
    night: Night,
    windows: Windows,
    cutoffs: Mapping[str, Floats | None],
    **identity: Any,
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
        detected=estimate.events[0],
        found=count_found(estimate.events, night) if has_scores else None,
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


def minute_errors(night: ScoredNight) -> dict[str, Any]:
    """Return a night's minute AUC and its wrong minutes, as means over the repetitions."""
    positive, called = night.minutes.positive, night.called_minutes
    if not len(positive):
        return {}
    aucs = (
        [Roc.of(positive, row).auc for row in night.minutes.scores]
        if has_both_classes(positive)
        else [np.nan]
    )
    return {
        "minute_auc": np.mean(aucs),
        "missed_minutes": (positive & ~called).sum(axis=1).mean(),
        "false_minutes": (~positive & called).sum(axis=1).mean(),
        "event_minutes": positive.sum(),
    }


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
    return ScoredSpans(kinds != Kind.NORMAL, scores, starts, seconds)


def write_scores(
    path: Path, nights: Mapping[str, Sequence[ScoredNight]], settings: Mapping[str, Any]
) -> None:
    """Write each method's test nights."""
    storage.save(path, "scores", nights, _TYPES, settings)


def read_scores(path: Path) -> dict[str, Sequence[ScoredNight]]:
    """Read each method's test nights."""
    return storage.load(path, "scores", _TYPES)


def read_scored_night(path: Path, method: str, study: str) -> ScoredNight | None:
    """Read one test night of a method, or return None if the file lacks it."""

    def choose(contents: Any) -> Any:
        if isinstance(contents, list):  # the first release listed one method's nights
            contents = {path.stem: contents}
        return next((each for each in contents.get(method, ()) if each["study"] == study), None)

    return storage.load(path, "scores", _TYPES, choose)
