"""Wraps a user's detector, so that it can be evaluated like a built-in one.

The wrapper hides each night's labels and name, and checks the detection that comes back. If the
detector gives only scores, the wrapper chooses a threshold and derives the events and the index.
The *index* is what a method counts per hour. A *step* is the span of time that one score covers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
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

_MIN_SPANNED_SHARE = 0.5  # of the valid time; less suggests that the starts are not seconds


@dataclass(eq=False)
class Completed(Detector):
    """A user's detector, `own`, completed with whatever threshold, events and index it lacks.

    From scores alone, the index is the papers' count of positive windows per hour, as it is for the
    built-in methods. `covariates` holds the columns that the detector asked for.
    """

    is_storable = False

    name: str
    own: Detector
    windowing: Windowing
    covariates: Mapping[str, Column] = field(default_factory=dict)
    threshold: float = field(default=np.inf, init=False)

    @property
    def counts_events(self) -> bool:  # type: ignore[override]
        """Whether the user's class says that its index is on the scale of an AHI."""
        return self.own.counts_events

    def fit(self, training: Training) -> Self:
        """Fit the user's detector, and choose a threshold unless its `fit` sets a finite one."""
        # One of the user's settings may be called `threshold`, so only a new value counts.
        given = getattr(self.own, "threshold", None)
        with blamed(self.name):
            fitted = self.own.fit(_with_covariates(training, self.covariates))
        if isinstance(fitted, Detector):
            self.own = fitted
        threshold = getattr(self.own, "threshold", None)
        if threshold is not given and isinstance(threshold, Real) and np.isfinite(float(threshold)):
            self.threshold = float(threshold)
        elif len(self.detect(next(iter(training))).starts):  # it gives scores
            self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Run the user's detector on a copy of the night's signals, and complete its detection.

        A study's name can reveal its group, so only `ScoreFiles` is told the name.
        """
        shown = replace(
            night.signals_only,
            spo2=night.spo2.copy(),
            pulse=None if night.pulse is None else night.pulse.copy(),
            name=night.name if isinstance(self.own, ScoreFiles) else "",
            covariates=_covariates_of(night, self.covariates),
        )
        where = f"{self.name}, on {night.name}" if night.name else self.name
        with blamed(where):
            detection = self.own.detect(shown)
        if problem := _problem(detection, night):
            raise InputError(f"{where}: {problem}")
        detection = replace(
            detection,
            starts=np.asarray(detection.starts, dtype=np.int64),
            seconds=int(detection.seconds),
            scores=np.asarray(detection.scores, dtype=float),
        )
        if not detection.is_scores_only:
            return detection
        windows = self.windowing.cut(night)
        if len(windows.starts) and not len(detection.starts):
            raise InputError(f"{where}: there are no scores")
        # Carry the scores over from the detector's own steps to the standard windows.
        is_positive = detection.over(windows.starts, windows.seconds) >= self.threshold
        events, index = events_and_index(windows.starts[is_positive], night, self.windowing)
        return replace(detection, events=events, index=index, is_scores_only=False)


def _problem(detection: object, night: Night) -> str | None:
    """Return what is wrong with the result of the user's `detect`, or None if it is valid."""
    if not isinstance(detection, Detection):
        return f"detect gave a {type(detection).__name__}; return Detection.from_scores(...)"
    starts, scores = np.asarray(detection.starts), np.asarray(detection.scores, dtype=float)
    if starts.ndim != 1 or scores.shape != starts.shape:
        return f"it needs one score for each start, and has {scores.shape} for {starts.shape}"
    bad = ~np.isfinite(scores)
    if bad.any():
        return (
            f"{bad.sum()} of its {len(bad)} scores are NaN or infinite, first at second "
            f"{starts[bad][0]}. SpO2 is NaN where it is invalid, so leave such steps out"
        )
    seconds = detection.seconds
    if (starts % 1).any() or (np.diff(starts) <= 0).any() or seconds < 1 or seconds % 1:
        return "its starts must be whole seconds in rising order, and its steps whole seconds long"
    if len(starts) and not (starts[0] >= 0 and starts[-1] < night.recording_seconds):
        length = night.recording_seconds
        return f"its starts run from {starts[0]} to {starts[-1]}, in a night of {length} s"
    share = _spanned_share(starts, seconds, night) if len(starts) else 1.0
    if share < _MIN_SPANNED_SHARE:
        return f"its steps span only {share:.0%} of the night's valid time; are its starts seconds?"
    if not isinstance(detection.events, Events):
        return "its events must be oxisparse.night.Events.of(start_s, end_s)"
    is_number = isinstance(detection.index, Real) and (
        np.isfinite(detection.index) or not night.valid_hours
    )
    if not (detection.is_scores_only or is_number):
        return "its index is not a finite number"
    return None


def _spanned_share(starts: Ints, seconds: int, night: Night) -> float:
    """Return the share of the night's valid time that lies between the first step and the last."""
    spanned = night.valid[int(starts[0]) : int(starts[-1] + seconds)]
    return spanned.sum() / max(1, night.valid.sum())


def _covariates_of(night: Night, columns: Mapping[str, Column]) -> dict[str, float | str | None]:
    """Return a night's value in each column, or None. Its `covariates` take precedence."""
    return {
        name: night.covariates.get(name, column.get(night.name)) for name, column in columns.items()
    }


def _with_covariates(training: Training, columns: Mapping[str, Column]) -> Training:
    """Return the training nights, each of which gets its covariates as it is read."""
    if not columns:
        return training
    wrap = partial(_NightsWithCovariates, columns=columns)
    search_parts = None
    if training.search_parts:  # the nights to fit a parameter search on, and to judge it on
        to_fit, to_compare = training.search_parts
        search_parts = wrap(to_fit), wrap(to_compare)
    return Training(wrap(training.fitting), wrap(training.validation), search_parts)


@dataclass(frozen=True)
class _NightsWithCovariates(Sequence[Night]):
    """A view of some nights that adds the covariates to each night when it is read."""

    nights: Sequence[Night]
    columns: Mapping[str, Column]

    def __len__(self) -> int:
        return len(self.nights)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, slice):
            return _NightsWithCovariates(self.nights[key], self.columns)
        night = self.nights[key]
        return replace(night, covariates=_covariates_of(night, self.columns))
