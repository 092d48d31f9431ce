"""Runs a user's detector: shows it only signals, checks what it finds, and adds what it lacks."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from oxisparse.arrays import Ints
from oxisparse.cohorts.covariates import Column
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.detectors.window_detector import events_and_index
from oxisparse.errors import InputError
from oxisparse.night import Events, Night
from oxisparse.outside.code import blamed
from oxisparse.outside.score_files import ScoreFiles
from oxisparse.preprocessing.windows import Windowing

_LEAST_REACH = 0.5


@dataclass(eq=False)
class Completed(Detector):
    """From scores alone, the index is the papers' positive windows per hour, as for our own."""

    is_storable = False

    name: str
    own: Detector
    windowing: Windowing
    covariates: Mapping[str, Column] = field(default_factory=dict)
    threshold: float = field(default=np.inf, init=False)

    @property
    def counts_events(self) -> bool:  # type: ignore[override]
        """As the user's class says."""
        return self.own.counts_events

    def fit(self, training: Training) -> Self:
        """Fit it, and choose its threshold unless its `fit` sets a finite one."""
        given = getattr(self.own, "threshold", None)  # a setting of its own may have this name
        with blamed(self.name):
            fitted = self.own.fit(training_with(training, self.covariates))
        self.own = fitted if isinstance(fitted, Detector) else self.own
        threshold = getattr(self.own, "threshold", None)
        if threshold is not given and isinstance(threshold, Real) and np.isfinite(float(threshold)):
            self.threshold = float(threshold)
        elif len(self.detect(next(iter(training))).starts):
            self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Score a night. A study's name can reveal its group, so only score files are told it."""
        shown = replace(
            night.signals_only,
            spo2=night.spo2.copy(),
            pulse=None if night.pulse is None else night.pulse.copy(),
            name=night.name if isinstance(self.own, ScoreFiles) else "",
            covariates=values_of(night, self.covariates),
        )
        where = f"{self.name}, on {night.name}" if night.name else self.name
        with blamed(where):
            found = self.own.detect(shown)
        if problem := _problem(found, night):
            raise InputError(f"{where}: {problem}")
        steps = np.asarray(found.starts, dtype=np.int64), np.asarray(found.scores, dtype=float)
        found = replace(found, starts=steps[0], seconds=int(found.seconds), scores=steps[1])
        if not found.is_scores_only:
            return found
        windows = self.windowing.cut(night)
        if len(windows.starts) and not len(found.starts):
            raise InputError(f"{where}: there are no scores")
        hits = windows.starts[found.over(windows.starts, windows.seconds) >= self.threshold]
        events, index = events_and_index(hits, night, self.windowing)
        return replace(found, events=events, index=index, is_scores_only=False)


def _problem(found: object, night: Night) -> str | None:
    if not isinstance(found, Detection):
        return f"detect gave a {type(found).__name__}; return Detection.from_scores(...)"
    starts, scores = np.asarray(found.starts), np.asarray(found.scores, dtype=float)
    if starts.ndim != 1 or scores.shape != starts.shape:
        return f"it needs one score for each start, and has {scores.shape} for {starts.shape}"
    if (bad := ~np.isfinite(scores)).any():
        return (
            f"{bad.sum()} of its {len(bad)} scores are NaN or infinite, first at second "
            f"{starts[bad][0]}. SpO2 is NaN where it is invalid, so leave such steps out"
        )
    if (starts % 1).any() or (np.diff(starts) <= 0).any() or found.seconds < 1 or found.seconds % 1:
        return "its starts must be whole seconds in rising order, and its steps whole seconds long"
    if len(starts) and not (starts[0] >= 0 and starts[-1] < night.recording_seconds):
        length = night.recording_seconds
        return f"its starts run from {starts[0]} to {starts[-1]}, in a night of {length} s"
    if len(starts) and (reach := _reach(starts, found.seconds, night)) < _LEAST_REACH:
        return f"its steps span only {reach:.0%} of the night's valid time; are its starts seconds?"
    if not isinstance(found.events, Events):
        return "its events must be oxisparse.night.Events.of(start_s, end_s)"
    is_number = isinstance(found.index, Real) and (
        np.isfinite(found.index) or not night.valid_hours
    )
    if not (found.is_scores_only or is_number):
        return "its index is not a finite number"
    return None


def _reach(starts: Ints, seconds: int, night: Night) -> float:
    """The share of the valid time that lies between its first step and its last."""
    spanned = night.valid[int(starts[0]) : int(starts[-1] + seconds)]
    return spanned.sum() / max(1, night.valid.sum())


def values_of(night: Night, columns: Mapping[str, Column]) -> dict[str, float | str | None]:
    """Return a night's value in each column, or None. A value that it brings itself wins."""
    return {
        name: night.covariates.get(name, column.get(night.name)) for name, column in columns.items()
    }


def training_with(training: Training, columns: Mapping[str, Column]) -> Training:
    """Return the training nights, each of which gets its covariates as it is read."""
    if not columns:
        return training
    parts = training.search_parts
    return Training(
        _Nights(training.fitting, columns),
        _Nights(training.validation, columns),
        parts and (_Nights(parts[0], columns), _Nights(parts[1], columns)),
    )


@dataclass(frozen=True)
class _Nights(Sequence[Night]):
    nights: Sequence[Night]
    columns: Mapping[str, Column]

    def __len__(self) -> int:
        return len(self.nights)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return _Nights(self.nights[key], self.columns)
        night = self.nights[key]
        return replace(night, covariates=values_of(night, self.columns))
