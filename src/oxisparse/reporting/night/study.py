"""Gathers one test night of a run, with the lab's scoring and each method's scores, as a page."""

import csv
import difflib
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any, Self

import numpy as np

from oxisparse.arrays import runs
from oxisparse.detectors.methods import BASELINE, VARIANTS
from oxisparse.errors import InputError
from oxisparse.evaluation.scoring import (
    ScoredNight,
    covered_minutes,
    minute_errors,
    read_scored_night,
)
from oxisparse.night import Kind, Night
from oxisparse.preprocessing.study_file import StudyFile, read_study
from oxisparse.quality.assessment import Assessment, assess
from oxisparse.reporting.labels import cohort_label, title
from oxisparse.reporting.night.chart import signal_data, spans_of
from oxisparse.reporting.pages import templates
from oxisparse.version import __version__

_MAX_METHODS = 6  # that are shown unless the user names them


@dataclass(frozen=True, eq=False)
class ShownNight:
    """A study, and its results under each of some methods."""

    name: str
    study: StudyFile
    scored: dict[str, ScoredNight]

    @classmethod
    def read(cls, folder: Path, name: str, methods: Sequence[str] | None = None) -> Self:
        """Read a night from a results folder. By default a large run gives its best methods."""
        ranked = _ranked_methods(folder)
        tested = {row["study"].removeprefix("'"): row["cohort"] for row in _rows(folder, "nights")}
        if name not in tested:
            close = difflib.get_close_matches(name, tested, 3) or sorted(tested)[:3]
            raise InputError(
                f"{folder}: {name!r} is not one of its test nights, such as {', '.join(close)}; "
                "tables/nights.csv lists them"
            )
        study = read_study(folder / "studies" / f"{name}.h5")
        scored = {}
        for method in methods or ranked[:_MAX_METHODS]:
            if method not in ranked:
                raise InputError(f"{folder}: it has no method {method!r}, but {', '.join(ranked)}")
            scored[method] = _with_times(_read_scores(folder, method, name), study, tested[name])
        return cls(name, study, scored)

    @property
    def night(self) -> Night:
        """The night that the methods saw."""
        assert self.study.night is not None
        return self.study.night

    def disagreements(self) -> list[tuple[int, int, str]]:
        """Return the start and end of each run of minutes that some methods get wrong, and how."""
        wrong: dict[int, list[str]] = {}
        labels = {}
        for method, night in self.scored.items():
            minutes = night.minutes
            assert minutes.starts is not None
            is_wrong = (night.called_minutes.mean(axis=0) >= 0.5) != minutes.positive
            for start, label in zip(
                minutes.starts[is_wrong], minutes.positive[is_wrong], strict=True
            ):
                wrong.setdefault(int(start), []).append(method)
                labels[int(start)] = "missed by" if label else "a false alarm of"
        spans = []
        # Within a run of consecutive minutes, a minute's start less 60 times its place is constant.
        for (_, text), run in groupby(
            enumerate(sorted(wrong)),
            lambda item: (item[1] - 60 * item[0], f"{labels[item[1]]} {', '.join(wrong[item[1]])}"),
        ):
            starts = [start for _, start in run]
            spans.append((starts[0], starts[-1] + 60, text))
        return spans

    def render(self) -> str:
        """Return the night's page as HTML."""
        recorded = self.study.recorded
        assessment = assess(recorded) if recorded else Assessment.unchecked(self.night)
        events = self.night.events
        data = signal_data(assessment) | {
            "events": spans_of(events) if events else [],
            "lanes": [
                *_lab_lanes(self.night),
                *map(_method_lane, self.scored, self.scored.values()),
            ],
            "stops": self.disagreements(),
        }
        first = next(iter(self.scored.values()))
        return (
            templates()
            .get_template("study.html")
            .render(
                name=self.name,
                cohort=cohort_label(first.cohort),
                first=first,
                night=self.night,
                rows=[
                    {"method": title(method), "ahi": night.estimated_ahi, **minute_errors(night)}
                    for method, night in self.scored.items()
                ],
                data=data,
                version=__version__,
            )
        )


def _rows(folder: Path, table: str) -> list[dict[str, str]]:
    """Read a table of a run without pandas, which would double the time to show a night."""
    path = folder / "tables" / f"{table}.csv"
    if not path.is_file():
        raise InputError(f"{folder}: it has no tables/{table}.csv, so it is not a finished run")
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _ranked_methods(folder: Path) -> list[str]:
    """Return a run's methods: the baseline and DCAF, and then the others by their minute AUC."""
    aucs = {row["method"]: float(row["minute_auc"] or 0) for row in _rows(folder, "summary")}
    first = (BASELINE, "dcaf")
    return sorted(aucs, key=lambda name: (name not in first, name in VARIANTS, -aucs[name]))


def _read_scores(folder: Path, method: str, study: str) -> ScoredNight:
    """Read a method's results on a night. The first releases kept several methods in a file."""
    own = folder / "work/scores" / f"{method}.h5"
    for path in [own] if own.is_file() else sorted(own.parent.glob("*.h5")):
        night = read_scored_night(path, method, study)
        if night:
            return night
    raise InputError(f"{own}: the scores of {study} are not there; run the target `evaluate` again")


def _with_times(night: ScoredNight, study: StudyFile, cohort: str) -> ScoredNight:
    """Give the scores of an earlier release their times, which follow from the study's windows."""
    windows = study.windows
    assert windows is not None
    if night.minutes.starts is not None:
        return night
    n_windows, n_minutes = len(night.windows.positive), len(night.minutes.positive)
    timed = copy(night)  # `replace` would ask for the fields that those releases lack
    vars(timed).update(
        windows=replace(night.windows, starts=windows.starts[:n_windows], seconds=windows.seconds),
        minutes=replace(night.minutes, starts=covered_minutes(windows)[:n_minutes], seconds=60),
    )
    vars(timed).setdefault("cohort", cohort)
    return timed


def _lab_lanes(night: Night) -> list[dict[str, Any]]:
    """Return the chart's lanes for the lab's events and its sleep stages, if the night has them."""
    lanes = []
    if night.events is not None:
        kinds = [Kind(kind).label for kind in night.events.kind]
        spans = [
            [*span, f"lab {kind}", kind]
            for span, kind in zip(spans_of(night.events), kinds, strict=True)
        ]
        is_epochs = night.labelled_seconds is not None
        lanes.append(
            {"name": "The lab's marked epochs" if is_epochs else "The lab's events", "spans": spans}
        )
    if night.asleep is not None:
        stages = [
            [int(start), int(end), stage, stage]
            for stage, mask in (("asleep", night.asleep), ("awake", ~night.asleep))
            for start, end in zip(*runs(mask), strict=True)
        ]
        lanes.append({"name": "Sleep", "spans": stages})
    return lanes


def _method_lane(method: str, night: ScoredNight) -> dict[str, Any]:
    """Return a method's lane, with its events, and its scores scaled to the lane's height."""
    assert night.minutes.starts is not None
    scores, threshold = night.minutes.scores.mean(axis=0), float(night.thresholds.mean())
    lane: dict[str, Any] = {"name": title(method), "spans": []}
    if night.detected:
        lane["spans"] = [[*span, "detected"] for span in spans_of(night.detected)]
    if not len(scores):
        return lane
    shown = np.r_[scores, threshold] if np.isfinite(threshold) else scores
    heights = ((shown - shown.min()) / (np.ptp(shown) or 1)).round(3)
    lane["threshold"] = heights[-1] if np.isfinite(threshold) else None
    lane["scores"] = [
        [start, start + 60, height, f"{score:.3g}"]
        for start, height, score in zip(
            night.minutes.starts.tolist(), heights, scores, strict=False
        )
    ]
    return lane
