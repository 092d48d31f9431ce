"""One method's metrics on its test nights, each with the resamples that its interval comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.event_level import event_figures
from oxisparse.evaluation.intervals import NightBootstrap, SpanBootstrap
from oxisparse.evaluation.night_level import JudgedNights
from oxisparse.evaluation.scoring import ScoredNight, by_draw
from oxisparse.evaluation.span_level import pool, span_figures
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng


@dataclass(frozen=True, eq=False)
class Metrics:
    """A method's metrics, over all its repetitions and in each.

    `means` has the names of the summary's columns. `headline` is the screening at `screening_ahi`,
    and `night_aucs` are by AHI threshold.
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
        """Evaluate a method. With one seed, all names share their resamples of the subjects."""
        subjects, resamples = [night.subject for night in nights], settings["resamples"]
        own = derive_rng(seed, "spread", name)
        spans = SpanBootstrap(subjects, resamples, derive_rng(seed, "bootstrap"))
        bootstrap = NightBootstrap(subjects, resamples, derive_rng(seed, "bootstrap"), own)
        repetitions = span_figures(nights, spans)
        found = {
            metric: mean.with_training_spread(
                by_draw([each[metric].value for each in repetitions], nights[0]), own
            )
            for metric, mean in means(repetitions).items()
        } | events(nights, spans)
        screenings = [JudgedNights.at(ahi, nights) for ahi in settings["ahi_thresholds"]]
        aucs = {each.ahi: each.auc(bootstrap, own) for each in screenings if each.possible}
        headline = next(each for each in screenings if each.ahi == settings["screening_ahi"])
        if headline.possible:
            found["night_auc"] = aucs[headline.ahi]
        return cls(found, repetitions, screenings, headline, aucs, bootstrap)


def minute_auc(
    nights: Sequence[ScoredNight], bootstrap: Bootstrap, rng: np.random.Generator
) -> dict[str, Estimate]:
    """Return just the minute AUC by its name, or nothing if the minutes are of one class."""
    positive, scores, night = pool([each.minutes for each in nights])
    if not has_both_classes(positive):
        return {}
    owner = bootstrap.owners(each.subject for each in nights)[night]
    aucs = [bootstrap.auc(positive, row, owner) for row in scores]
    runs = by_draw([auc.value for auc in aucs], nights[0])
    return {"minute_auc": Estimate.mean(aucs).with_training_spread(runs, rng)}


def night_metrics(
    nights: Sequence[ScoredNight], settings: Mapping[str, Any], rng: np.random.Generator
) -> dict[str, Estimate]:
    """Return the night AUC, and the sensitivity and specificity at the frozen cut-off.

    Each is left out if the nights lack a side of `screening_ahi` that it needs.
    """
    screening, found = JudgedNights.at(settings["screening_ahi"], nights), {}
    bootstrap = NightBootstrap((n.subject for n in nights), settings["resamples"], rng, rng)
    if screening.possible:
        found["night_auc"] = screening.auc(bootstrap, rng)
    if screening.nights and screening.frozen_cutoffs is not None:
        right = ((screening.indices >= screening.frozen_cutoffs) == screening.positive).mean(axis=0)
        owner = bootstrap.owners(night.subject for night in screening.nights)
        sides = {"night_sensitivity": screening.positive, "night_specificity": ~screening.positive}
        for name, side in sides.items():
            found |= {name: bootstrap.mean(right[side], owner[side])} if side.any() else {}
    return found


def means(repetitions: Sequence[Mapping[str, Estimate]]) -> dict[str, Estimate]:
    """Return each metric's mean over the repetitions."""
    return {name: Estimate.mean([r[name] for r in repetitions]) for name in repetitions[0]}


def events(nights: Sequence[ScoredNight], bootstrap: Bootstrap) -> dict[str, Estimate]:
    """Return the metrics of single events, where the nights have event times."""
    owner = bootstrap.owners(night.subject for night in nights)
    return event_figures([night.events for night in nights], owner, bootstrap)
