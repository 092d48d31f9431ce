"""Metrics of windows and minutes (together, spans), pooled over the test nights of all folds.

A repetition is one training of a method. Decisions on windows are judged at two cut-offs: the
*frozen* one, from the fold's training nights, and one chosen on the test windows, *as published*.
"""

from collections.abc import Sequence

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.scoring import ScoredNight, ScoredSpans
from oxisparse.numerics.roc import Roc, has_both_classes


def pool(spans: Sequence[ScoredSpans]) -> tuple[Bools, Floats, Ints]:
    """Join the nights' spans, and return their labels, their scores and the night of each.

    The scores have a row for each repetition.
    """
    night = np.repeat(np.arange(len(spans)), [len(each.positive) for each in spans])
    positive = np.hstack([each.positive for each in spans])
    scores = np.hstack([each.scores for each in spans])
    return positive, scores, night


def span_metrics(nights: Sequence[ScoredNight], bootstrap: Bootstrap) -> list[dict[str, Estimate]]:
    """Return each repetition's window and minute metrics, for the levels that have both classes."""
    owners = bootstrap.owners(night.subject for night in nights)
    repetitions: list[dict[str, Estimate]] = [{} for _ in nights[0].indices]
    positive, scores, night = pool([each.windows for each in nights])
    if has_both_classes(positive):
        frozen = np.array([each.thresholds for each in nights]).T  # (repetitions, nights)
        for metrics, row, thresholds in zip(repetitions, scores, frozen, strict=True):
            metrics["window_auc"] = bootstrap.auc(positive, row, owners[night])
            cutoffs = {"": thresholds[night], "_as_published": Roc.of(positive, row).corner_cutoff}
            for suffix, cutoff in cutoffs.items():
                decisions = bootstrap.decisions(positive, row >= cutoff, owners[night])
                metrics |= {f"window_{name}{suffix}": each for name, each in decisions.items()}
    positive, scores, night = pool([each.minutes for each in nights])
    if has_both_classes(positive):
        for metrics, row in zip(repetitions, scores, strict=True):
            metrics["minute_auc"] = bootstrap.auc(positive, row, owners[night])
    return repetitions
