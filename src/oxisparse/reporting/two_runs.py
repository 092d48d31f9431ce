"""Compares the settings, inputs, versions and results of two results folders.

The metrics come from the two summary tables. Where both runs tested the same subjects and still
have their scores, a difference also gets a paired bootstrap interval.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from oxisparse.evaluation.bootstrap import Estimate
from oxisparse.evaluation.metrics import Metrics
from oxisparse.evaluation.scoring import ScoredNight
from oxisparse.evaluation.significance import COMPARED
from oxisparse.nested import flattened
from oxisparse.reporting.results import Results

AHI_TOLERANCE = 0.5  # events per hour, of any one night's estimate
# These settings are only paths. The checksums say whether the files in them differ.
_LOCATIONS = ("results", "data", "test_data", "subset.list")
_RESAMPLES, _CONFIDENCE = 1000, 0.95


def compare_runs(a: Results, b: Results, tolerance: float) -> dict[str, Any]:
    """Return all that differs between two runs, as plain values. A difference is B minus A.

    The runs agree if they tested the same methods on the same studies, and no metric differs by
    more than `tolerance`, nor any night's estimated AHI by more than `AHI_TOLERANCE`.
    """
    has_provenance = bool(a.provenance and b.provenance)
    config, versions, inputs = {}, {}, {}
    if has_provenance:
        config = _differing(flattened(a.provenance["config"]), flattened(b.provenance["config"]))
        versions = _differing(a.provenance["versions"], b.provenance["versions"])
        inputs = _differing(a.provenance["input_sha256"], b.provenance["input_sha256"])
    same_studies = set(a.table("nights")["study"]) == set(b.table("nights")["study"])
    paired = _paired_intervals(a, b)
    differences = [
        row | paired.get((row["method"], row["metric"]), {}) for row in _metric_differences(a, b)
    ]
    only = {
        "a": [method for method in a.methods if method not in b.methods],
        "b": [method for method in b.methods if method not in a.methods],
    }
    largest = max((abs(row["difference"] or 0) for row in differences), default=0.0)
    # Whether some metric has a value in only one of the runs.
    one_sided = any(row["difference"] is None for row in differences)
    largest_ahi = _largest_ahi_difference(a, b)
    return {
        "agree": same_studies
        and not (only["a"] or only["b"] or one_sided)
        and largest <= tolerance + 1e-12
        and largest_ahi <= AHI_TOLERANCE,
        "tolerance": tolerance,
        "ahi_tolerance": AHI_TOLERANCE,
        "largest_difference": largest,
        "largest_ahi_difference": largest_ahi,
        "folders": {"a": str(a.folder), "b": str(b.folder)},
        "cohorts": {"a": a.settings["cohort"], "b": b.settings["cohort"]},
        "has_provenance": has_provenance,
        "settings": {key: pair for key, pair in config.items() if key not in _LOCATIONS},
        "locations": {key: pair for key, pair in config.items() if key in _LOCATIONS},
        "inputs": {study: pair for study, pair in inputs.items() if not _same_files(pair)},
        "versions": versions,
        "same_nights": same_studies,
        "same_subjects": same_studies or bool(paired),
        "methods_only_in": only,
        "differences": differences,
    }


def _differing(first: Mapping[str, Any], second: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return both values of each key in which two mappings differ."""
    return {
        key: {"a": first.get(key), "b": second.get(key)}
        for key in {**first, **second}
        if first.get(key) != second.get(key)
    }


def _same_files(checksums: Mapping[str, Any]) -> bool:
    """Return whether a study's checksums differ only in how two releases recorded them.

    Earlier releases kept only the last checksum of files that share a name, as HuGCDN's do.
    """
    in_a, in_b = checksums["a"] or {}, checksums["b"] or {}
    first = {path.rpartition("/")[2]: checksum for path, checksum in in_a.items()}
    second = {path.rpartition("/")[2]: checksum for path, checksum in in_b.items()}
    # The checksums agree by file name, but only one of the runs has several paths with one name.
    return first == second and len(in_a) != len(in_b) and len(first) in (len(in_a), len(in_b))


def _metric_differences(a: Results, b: Results) -> Iterator[dict[str, Any]]:
    """Yield a row for each shared method and metric, from the two runs' summary tables."""
    of_a, of_b = (run.table("summary").set_index("method") for run in (a, b))
    for method in of_a.index.intersection(of_b.index, sort=False):
        for metric in COMPARED:
            if metric in of_a and metric in of_b:
                first, second = of_a.loc[method, metric], of_b.loc[method, metric]
                values = {"a": first, "b": second, "difference": round(second - first, 9)}
                if pd.notna(first) or pd.notna(second):
                    yield (
                        {"method": method, "metric": metric}
                        | {name: _float_or_none(value) for name, value in values.items()}
                        | {"low": None, "high": None, "same_spans": None}
                    )


@dataclass(frozen=True)
class _Evaluated:
    """A method's estimates in one run, with digests of its scores and of each level's labels."""

    subjects: set[str]
    estimates: dict[str, Estimate]
    labels: dict[str, int]
    scores: int


def _paired_intervals(a: Results, b: Results) -> dict[tuple[str, str], dict[str, Any]]:
    """Return the interval of each difference, from the same resamples of both runs' subjects."""
    in_a, in_b = dict(_evaluate(a, "a")), dict(_evaluate(b, "b"))
    intervals: dict[tuple[str, str], dict[str, Any]] = {}
    for method in in_a.keys() & in_b.keys():
        first, second = in_a[method], in_b[method]
        if first.subjects != second.subjects:
            continue
        identical = (first.labels, first.scores) == (second.labels, second.scores)
        for metric in first.estimates.keys() & second.estimates.keys():
            gap = second.estimates[metric] - first.estimates[metric]
            level = metric.partition("_")[0]
            low, high = (0.0, 0.0) if identical else np.clip(gap.interval(_CONFIDENCE), -1, 1)
            intervals[method, metric] = {
                "low": _float_or_none(low),
                "high": _float_or_none(high),
                # Whether both runs have the same labels on their windows, minutes or nights.
                "same_spans": first.labels.get(level) == second.labels.get(level),
            }
    return intervals


def _evaluate(run: Results, side: str) -> Iterator[tuple[str, _Evaluated]]:
    """Compute each method's bootstrap estimates anew from the run's stored scores.

    An estimate that does not match the summary's value comes from a stale file, and is left out.
    """
    ahi = run.settings["evaluation"]["screening_ahi"]
    summary = run.table("summary").set_index("method")
    settings = {"resamples": _RESAMPLES, "screening_ahi": ahi, "ahi_thresholds": [ahi]}
    for method, unordered in run.scores():
        with suppress(AttributeError):  # the scores of an early release lack some fields
            nights = sorted(unordered, key=lambda night: night.study)
            stated = summary.loc[method]
            metrics = Metrics.of(f"{side} {method}", nights, settings, seed=0)
            estimates = {
                metric: estimate
                for metric, estimate in metrics.means.items()
                if metric in COMPARED and abs(estimate.value - stated.get(metric, np.nan)) < 1e-5
            }
            labels = {
                "window": _digest([night.windows.positive for night in nights]),
                "minute": _digest([night.minutes.positive for night in nights]),
                "night": _digest([metrics.headline.positive]),
            }
            scores = _digest([each for night in nights for each in _outputs(night)])
            subjects = {night.subject for night in nights}
            yield method, _Evaluated(subjects, estimates, labels, scores)


def _outputs(night: ScoredNight) -> list[np.ndarray]:
    """Return all the arrays that a method produced for a night."""
    spans = [night.windows.scores, night.minutes.scores]
    return [*spans, night.thresholds, night.indices, np.array(night.events)]


def _digest(arrays: Sequence[np.ndarray]) -> int:
    return hash(tuple(each.tobytes() for each in arrays))


def _largest_ahi_difference(a: Results, b: Results) -> float:
    """Return the largest difference between the two runs in any night's estimated AHI."""
    of_a, of_b = (run.table("nights").set_index(["method", "study"]) for run in (a, b))
    moves = (of_b["estimated_ahi"] - of_a["estimated_ahi"]).abs()
    return float(moves.max()) if moves.notna().any() else 0.0


def _float_or_none(value: float) -> float | None:
    return None if pd.isna(value) else float(value)
