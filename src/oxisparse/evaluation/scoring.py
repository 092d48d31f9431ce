"""Runs a model on test nights, on the windows and minutes that all methods share."""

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
from oxisparse.evaluation.roster import Part
from oxisparse.night import Events, Kind, Night, ReferenceAhi
from oxisparse.preprocessing.windows import Windows, cut_windows, label_spans
from oxisparse.screening.estimate import estimate_ahi

_TYPES = {
    "scored-night": storage.Record("evaluation.scoring:ScoredNight"),
    "scored-spans": storage.Record("evaluation.scoring:ScoredSpans"),
    "reference-ahi": storage.Record("night:ReferenceAhi"),
}
_GAIN_EVERY = 8


@dataclass(frozen=True, eq=False)
class ScoredSpans:
    """A night's labelled windows or minutes, with a row of scores per repetition."""

    positive: Bools
    scores: Floats


@dataclass(frozen=True, eq=False)
class ScoredNight:
    """One test night under one method. `thresholds` and `cutoffs` were frozen in training."""

    study: str
    subject: str
    cohort: str
    fold: str
    reference: ReferenceAhi | None
    windows: ScoredSpans
    minutes: ScoredSpans
    thresholds: Floats
    indices: Floats
    draws: Ints  # as `Model.draws`
    cutoffs: dict[str, Floats | None]  # by AHI threshold, one for each repetition
    estimated_ahi: float | None  # by the rule of the night's own lab, where a method knows rules
    ahi_range: tuple[float, float] | None
    ahi_by_rule: dict[str, float]
    events: EventCounts
    cpu_seconds: float
    code_gains: Floats  # each repetition's codes' length over their windows', or 0 with no codes
    confusion: Ints | None  # windows by scored and by called `Kind`, if the method calls kinds

    @property
    def index(self) -> float:
        """The mean over the repetitions."""
        return float(self.indices.mean())


def score_fold(model: Model, test: Part, ahi_thresholds: Sequence[float]) -> list[ScoredNight]:
    """Apply a fold's model to each of that fold's test nights."""
    cutoffs, scored = frozen_cutoffs(model, ahi_thresholds), []
    for entry in test.entries:
        identity = {name: getattr(entry, name) for name in ("study", "subject", "cohort", "fold")}
        scored.append(score_night(model, *test.read(entry), cutoffs, **identity))
        logging.getLogger(__name__).info("scored %s", entry.study)
    return scored


def score_night(
    model: Model,
    night: Night,
    windows: Windows,
    cutoffs: Mapping[str, Floats | None],
    **identity: str,
) -> ScoredNight:
    """Apply the model. `identity` is the night's study, subject, cohort and fold."""
    cut_windows.cache_clear()  # so that each method's time includes its own filtering
    began = time.process_time()
    found = model.detections(night)
    cpu_seconds = (time.process_time() - began) / len(found)
    indices = np.array([each.index for each in found])
    if not all(np.isfinite(each.scores).all() and np.isfinite(each.index) for each in found):
        raise FloatingPointError(f"{model.method} has no finite score for {identity['study']}")
    rule = (night.reference and night.reference.rule) or DEFAULT_RULE
    estimate = estimate_ahi(model, night, found, rule)
    return ScoredNight(
        **identity,
        reference=night.reference,
        windows=_score_spans(found, night, windows.starts, windows.seconds),
        minutes=_score_spans(found, night, covered_minutes(windows), 60),
        thresholds=np.array([detector.threshold for detector in model.repetitions]),
        indices=indices,
        draws=model.draws,
        cutoffs=dict(cutoffs),
        estimated_ahi=estimate.ahi,
        ahi_range=None if estimate.ahi is None else estimate.scatter.range(estimate.ahi),
        ahi_by_rule={f"ahi{each}": ahi for each, ahi in estimate.by_rule.items()},
        events=match_events(estimate.events, night) if len(found[0].starts) else (0, 0, 0),
        cpu_seconds=cpu_seconds,
        code_gains=_code_gains(model, night, windows),
        confusion=_confusion(windows, found[0]),
    )


def frozen_cutoffs(model: Model, ahi_thresholds: Sequence[float]) -> dict[str, Floats | None]:
    """Return the cut-offs on the index that the model's training nights give."""
    return {f"{ahi:g}": model.calibration.cutoffs(ahi) for ahi in ahi_thresholds}


def _code_gains(model: Model, night: Night, windows: Windows) -> Floats:
    """A sample of the windows is enough to show ill-conditioned atoms."""
    gains = np.zeros(len(model.repetitions))
    if isinstance(first := model.repetitions[0], CodingDetector):
        if first.windowing.seconds != windows.seconds:
            windows = first.windowing.cut(night)
        signals = windows.signals[::_GAIN_EVERY]
        for i, detector in enumerate(model.repetitions):
            assert isinstance(detector, CodingDetector)
            length = np.linalg.norm(detector.features(signals).data)
            gains[i] = length / (np.linalg.norm(signals) or 1)
    return gains


def by_draw(values: Sequence[float] | Floats, night: ScoredNight) -> Floats:
    """A figure of each repetition, as its mean in each independent run."""
    return np.bincount(night.draws, values) / np.bincount(night.draws)


def covered_minutes(windows: Windows) -> Ints:
    """The first second of each minute of the night that lies wholly within kept windows."""
    n_seconds = len(windows.filtered)
    covered = Events.of(windows.starts, windows.starts + windows.seconds).paint(1, n_seconds)
    starts = np.arange(0, n_seconds - 59, 60)
    return starts[span_sums(covered, starts, 60) == 60]


def _confusion(windows: Windows, found: Detection) -> Ints | None:
    if windows.kinds is None or found.kinds is None:
        return None
    if found.seconds != windows.seconds or not np.isin(windows.starts, found.starts).all():
        return None  # it calls the kinds of other windows
    scored = windows.kinds
    called = found.kinds[np.isin(found.starts, windows.starts)]
    return np.bincount(scored * len(Kind) + called, minlength=len(Kind) ** 2).reshape(len(Kind), -1)


def _score_spans(found: list[Detection], night: Night, starts: Ints, seconds: int) -> ScoredSpans:
    if (kinds := label_spans(night, starts, seconds)) is None or not len(found[0].starts):
        return ScoredSpans(np.empty(0, dtype=bool), np.empty((len(found), 0)))
    scores = np.array([each.over(starts, seconds) for each in found])
    return ScoredSpans(kinds != Kind.NORMAL, scores)


def write_scores(
    path: Path, nights: Mapping[str, Sequence[ScoredNight]], settings: Mapping[str, Any]
) -> None:
    """Write each method's test nights."""
    storage.save(path, "scores", nights, _TYPES, settings)


def read_scores(path: Path) -> dict[str, Sequence[ScoredNight]]:
    """Read each method's test nights."""
    return storage.load(path, "scores", _TYPES)
