"""Evaluates all methods on the same test nights, and returns the tables of results.

A repetition is one training of a method. Repetitions that share their atoms form one run. A night's
index is a method's raw count per hour. Columns that end in ``_as_published`` use a cut-off chosen
on the test data, as the papers do.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from oxisparse.cohorts.covariates import Covariates
from oxisparse.evaluation.agreement import against_the_lab, agreement, correlation, severity_counts
from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.faults import find_faults
from oxisparse.evaluation.found_events import found_rows
from oxisparse.evaluation.metrics import Metrics, event_metrics, means
from oxisparse.evaluation.night_level import JudgedNights
from oxisparse.evaluation.scoring import ScoredNight, minute_errors
from oxisparse.evaluation.significance import compare
from oxisparse.evaluation.sites import POOLED_COLUMNS, SITE_COLUMNS, site_rows
from oxisparse.evaluation.span_level import pool, span_metrics
from oxisparse.evaluation.subgroups import subgroup_rows, subgroup_table
from oxisparse.night import Kind
from oxisparse.numerics.roc import Roc, has_both_classes, mean_curve

Row = dict[str, Any]


def _with_intervals(*names: str) -> list[str]:
    """Return each column's name, followed by the names of its interval's two limits."""
    return [f"{name}{suffix}" for name in names for suffix in ("", "_low", "_high")]


_DECISIONS = ("sensitivity", "specificity", "balanced_accuracy", "accuracy")
_EVENTS = ("event_precision", "event_recall", "event_f1")
# Each table has all of its columns on every cohort; a cell that does not apply is empty.
_COLUMNS = {
    "summary": [
        *_with_intervals("window_auc", "minute_auc", "night_auc"),
        *_with_intervals(*(f"window_{name}" for name in _DECISIONS)),
        *_with_intervals(*(f"window_{name}_as_published" for name in _DECISIONS)),
        *("repetitions", "subjects", "nights", "windows", "minutes"),
        *_with_intervals(*_EVENTS),
        *("runs", "faults", "positive_share"),
    ],
    "nights": [
        *("study", "fold", "index", "estimated_ahi", "reference_ahi"),
        *("ahi_low", "ahi_high", "ahi3", "ahi4", "event_f1", "test_cohort"),
        *("minute_auc", "missed_minutes", "false_minutes", "event_minutes", "was_trained_on"),
    ],
    "cohorts": [
        *("test_cohort", "nights", "rule", "window_auc", "minute_auc", *_EVENTS),
        *("mean_absolute_error", "bias", "coverage", "classes_right"),
    ],
    "screening": [
        *("ahi_threshold", "positive_nights", "negative_nights", *_with_intervals("auc")),
        *("cutoff_rule", "cutoff", *_with_intervals(*_DECISIONS)),
        *("specificity_at_98_sensitivity", "sensitivity_at_100_specificity", "note"),
    ],
    "agreement": [
        *("nights", "icc", "mean_absolute_error", "bias", "limit_low", "limit_high"),
        *("kappa", "macro_f1", "note"),
    ],
    "comparisons": [
        *("versus", "figure", *_with_intervals("difference"), "p_subjects", "p_windows"),
        *("joint_low", "joint_high"),
    ],
    "repetitions": [
        *("repetition", "window_auc", "window_accuracy", "night_auc", "night_corner_distance"),
        *(f"night_{name}_as_published" for name in _DECISIONS[:3]),
        *("run", "night_correlation"),
    ],
    "roc": ["level", "false_positive_rate", "sensitivity"],
    "confusion": ["scored", "called", "windows"],
    "faults": ["fold", "repetition", "run", "fault"],
    "timings": ["cpu_seconds_per_night"],
    "severity": ["reference", "estimated", "nights"],
    "events_found": ["by", "group", "events", "found_share"],
    "sites": SITE_COLUMNS,
    "pooled": POOLED_COLUMNS,
}
_CURVE_POINTS = 200


def evaluate_methods(
    methods: Iterable[tuple[str, Sequence[ScoredNight]]],
    covariates: Covariates,
    settings: Mapping[str, Any],
    seed: int,
) -> dict[str, pd.DataFrame]:
    """Return the tables by name, from each method's scores on the same test nights."""
    confidence = settings["confidence"]
    rows: dict[str, list[Row]] = defaultdict(list)
    estimates: dict[str, dict[str, Estimate]] = {}
    for method, nights in methods:
        metrics = Metrics.of(method, nights, settings, seed)
        estimates[method] = metrics.means
        faults = list(find_faults(nights))
        sites, pooled = site_rows(nights, covariates, settings, seed)
        tables: dict[str, Iterable[Row]] = {
            "summary": [_summary(nights, metrics.means, confidence) | {"faults": len(faults)}],
            "nights": map(_night, nights),
            "cohorts": _cohorts(nights),
            "screening": _screening(metrics, confidence),
            "agreement": [agreement(nights)],
            "repetitions": _repetitions(nights, metrics),
            "roc": _curves(nights, metrics.screenings),
            "faults": faults,
            "severity": severity_counts(nights),
            "events_found": found_rows([night.found for night in nights]),
            "sites": sites,
            "pooled": pooled,
            "subgroups": subgroup_rows(nights, covariates, settings, seed),
            "confusion": _confusion(nights),
            "timings": [
                {"cpu_seconds_per_night": np.median([night.cpu_seconds for night in nights])}
            ],
        }
        for name, table in tables.items():
            rows[name] += [{"method": method, **row} for row in table]
    n_windows = max(row["windows"] for row in rows["summary"])
    rows["comparisons"] = list(compare(estimates, n_windows, confidence))
    frames = {
        name: pd.DataFrame(rows[name], columns=["method", *columns])
        for name, columns in _COLUMNS.items()
    }
    return frames | {"subgroups": subgroup_table(rows["subgroups"], confidence)}


def _screening(metrics: Metrics, confidence: float) -> Iterator[Row]:
    """Yield the results of screening at each AHI threshold."""
    for screening in metrics.screenings:
        auc = metrics.night_aucs.get(screening.ahi)
        yield from screening.rows(auc, metrics.bootstrap, confidence)


def _repetitions(nights: Sequence[ScoredNight], metrics: Metrics) -> Iterator[Row]:
    """Yield the metrics of each repetition, without intervals."""
    for i, estimates in enumerate(metrics.repetitions):
        yield (
            # `draws` holds the number of each repetition's run.
            {"repetition": i + 1, "run": nights[0].draws[i] + 1}
            | metrics.headline.of_repetition(i)
            | {name: estimate.value for name, estimate in estimates.items()}
            | {"night_correlation": correlation(nights, i)}
        )


def _cohorts(nights: Sequence[ScoredNight]) -> Iterator[Row]:
    """Yield each test cohort's metrics, without intervals. The table of sites has those."""
    for cohort in dict.fromkeys(night.cohort for night in nights):
        members = [night for night in nights if night.cohort == cohort]
        no_resamples = Bootstrap((night.subject for night in members), 0, np.random.default_rng(0))
        estimates = means(span_metrics(members, no_resamples)) | event_metrics(
            members, no_resamples
        )
        rules = {night.reference.rule for night in members if night.reference}
        yield (
            {"test_cohort": cohort, "nights": len(members)}
            | {"rule": rules.pop() if len(rules) == 1 else None}
            | {name: estimate.value for name, estimate in estimates.items()}
            | against_the_lab(members)
        )


def _summary(
    nights: Sequence[ScoredNight], estimates: Mapping[str, Estimate], confidence: float
) -> Row:
    """Return a method's row of the summary: the sample sizes, and each metric with its interval."""
    row: Row = {
        "repetitions": len(nights[0].indices),
        "runs": len(set(nights[0].draws)),
        "subjects": len({night.subject for night in nights}),
        "nights": len(nights),
        "windows": sum(len(night.windows.positive) for night in nights),
        "minutes": sum(len(night.minutes.positive) for night in nights),
    }
    if row["windows"]:
        row["positive_share"] = (
            sum(night.windows.positive.sum() for night in nights) / row["windows"]
        )
    for name, estimate in estimates.items():
        row |= estimate.columns(name, confidence)
    return row


def _night(night: ScoredNight) -> Row:
    """Return a night's row of the table of nights."""
    matched, detected, scored = night.events
    low, high = night.ahi_range or (None, None)
    return {
        "study": night.study,
        "fold": night.fold,
        "index": night.index,
        "estimated_ahi": night.estimated_ahi,
        "reference_ahi": night.reference.value if night.reference else None,
        "ahi_low": low,
        "ahi_high": high,
        **night.ahi_by_rule,
        "event_f1": 2 * matched / (detected + scored) if scored else None,
        "test_cohort": night.cohort,
        "was_trained_on": night.was_trained_on,
        **minute_errors(night),
    }


def _confusion(nights: Sequence[ScoredNight]) -> Iterator[Row]:
    """Yield the number of windows for each pair of a scored and a predicted kind of event."""
    total = sum(night.confusion for night in nights if night.confusion is not None)
    for place, count in np.ndenumerate(total):
        if count:  # `total` is a plain 0 if the method predicts no kinds
            yield {"scored": Kind(place[0]).label, "called": Kind(place[1]).label, "windows": count}


def _curves(nights: Sequence[ScoredNight], screenings: Sequence[JudgedNights]) -> Iterator[Row]:
    """Yield the points of the ROC curves of windows, minutes and nights.

    Each curve is the mean over the repetitions. Those of windows and minutes are interpolated at
    `_CURVE_POINTS` false positive rates.
    """
    curves = {}
    grid = np.linspace(0, 1, _CURVE_POINTS) ** 2  # densest at low false positive rates
    for level in ("windows", "minutes"):
        positive, scores, _ = pool([getattr(night, level) for night in nights])
        if has_both_classes(positive):
            rocs = (Roc.of(positive, row) for row in scores)
            heights = [np.interp(grid, roc.false_positive_rate, roc.sensitivity) for roc in rocs]
            curves[level] = (grid, np.mean(heights, axis=0))
    for screening in screenings:
        if screening.possible:
            curves[f"nights, AHI ≥ {screening.ahi:g}"] = mean_curve(screening.curves)
    for level, (rates, sensitivities) in curves.items():
        for rate, sensitivity in zip(rates, sensitivities, strict=True):
            yield {"level": level, "false_positive_rate": rate, "sensitivity": sensitivity}
