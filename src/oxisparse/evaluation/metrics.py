"""One method's metrics on its test nights, each with the resamples that its interval comes from.

A repetition is one training of a method. Repetitions that share their atoms form one independent
run, and `by_draw` averages a metric within each run. A frozen cut-off is one that was chosen on the
training nights.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.intervals import NightBootstrap, SpanBootstrap
from oxisparse.evaluation.night_level import JudgedNights
from oxisparse.evaluation.scoring import ScoredNight, by_draw
from oxisparse.evaluation.span_level import pool, span_metrics
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng


@dataclass(frozen=True, eq=False)
class Metrics:
    """The metrics of one method.

    Attributes
    ----------
    means
        Each metric's mean over the repetitions, by the name of its column in the summary.
    repetitions
        The window and minute metrics of each repetition.
    screenings, headline
        The nights as judged at each AHI threshold, and at `screening_ahi` in particular.
    night_aucs
        The night AUC at each AHI threshold that has nights on both sides.
    bootstrap
        The resamples for the metrics of whole nights.
    """

    means: dict[str, Estimate]
    repetitions: list[dict[str, Estimate]]
    screenings: list[JudgedNights]
    headline: JudgedNights
    night_aucs: dict[float, Estimate]
    bootstrap: NightBootstrap

    @classmethod
    def of(
        cls, name: str, nights: Sequence[ScoredNight], settings: Mapping[str, Any], seed: int
    ) -> Self:
        """Evaluate a method. Methods that are given the same seed share their resamples."""
        subjects = [night.subject for night in nights]
        resamples = settings["resamples"]
        method_rng = derive_rng(seed, "spread", name)
        spans = SpanBootstrap(subjects, resamples, derive_rng(seed, "bootstrap"))
        bootstrap = NightBootstrap(subjects, resamples, derive_rng(seed, "bootstrap"), method_rng)
        repetitions = span_metrics(nights, spans)
        estimates = {}
        for metric, mean in means(repetitions).items():
            runs = by_draw([each[metric].value for each in repetitions], nights[0])
            estimates[metric] = mean.with_training_spread(runs, method_rng)
        estimates |= event_metrics(nights, spans)
        screenings = [JudgedNights.at(ahi, nights) for ahi in settings["ahi_thresholds"]]
        aucs = {each.ahi: each.auc(bootstrap, method_rng) for each in screenings if each.possible}
        headline = next(each for each in screenings if each.ahi == settings["screening_ahi"])
        if headline.possible:
            estimates["night_auc"] = aucs[headline.ahi]
        return cls(estimates, repetitions, screenings, headline, aucs, bootstrap)


def minute_auc(
    nights: Sequence[ScoredNight], bootstrap: Bootstrap, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Return ``{"minute_auc": estimate}``, or an empty dict if the minutes are of one class."""
    positive, scores, night_of_minute = pool([each.minutes for each in nights])
    if not has_both_classes(positive):
        return {}
    owner = bootstrap.owners(each.subject for each in nights)[night_of_minute]
    aucs = [bootstrap.auc(positive, row, owner) for row in scores]
    runs = by_draw([auc.value for auc in aucs], nights[0])
    return {"minute_auc": Estimate.mean(aucs).with_training_spread(runs, rng)}


def night_metrics(
    nights: Sequence[ScoredNight], settings: Mapping[str, Any], rng: np.random.Generator
) -> dict[str, Estimate]:
    """Return the night AUC, and the sensitivity and specificity at the frozen cut-off.

    Each is left out if the nights lack a side of `screening_ahi` that it needs.
    """
    screening = JudgedNights.at(settings["screening_ahi"], nights)
    estimates = {}
    bootstrap = NightBootstrap((night.subject for night in nights), settings["resamples"], rng, rng)
    if screening.possible:
        estimates["night_auc"] = screening.auc(bootstrap, rng)
    if screening.nights and screening.frozen_cutoffs is not None:
        # For each night, the share of the repetitions that judge it correctly.
        right = ((screening.indices >= screening.frozen_cutoffs) == screening.positive).mean(axis=0)
        owner = bootstrap.owners(night.subject for night in screening.nights)
        sides = {"night_sensitivity": screening.positive, "night_specificity": ~screening.positive}
        for name, side in sides.items():
            if side.any():
                estimates[name] = bootstrap.mean(right[side], owner[side])
    return estimates


def means(repetitions: Sequence[Mapping[str, Estimate]]) -> dict[str, Estimate]:
    """Return each metric's mean over the repetitions."""
    return {name: Estimate.mean([each[name] for each in repetitions]) for name in repetitions[0]}


def event_metrics(nights: Sequence[ScoredNight], bootstrap: Bootstrap) -> dict[str, Estimate]:
    """Return the precision, recall and F1 of single events, or nothing without event times."""
    matched, detected, scored = np.transpose([night.events for night in nights])
    if not scored.any():
        return {}
    owner = bootstrap.owners(night.subject for night in nights)
    return {
        "event_precision": bootstrap.ratio(matched, detected, owner),
        "event_recall": bootstrap.ratio(matched, scored, owner),
        "event_f1": bootstrap.ratio(2 * matched, detected + scored, owner),
    }
