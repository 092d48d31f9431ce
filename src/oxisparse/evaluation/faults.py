"""Finds the trainings that went wrong, so that a mean over trainings does not hide one.

A repetition is one training of a method. Repetitions that share their atoms form one run. A code's
gain is its norm divided by the norm of the window that it codes.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from oxisparse.evaluation.scoring import ScoredNight
from oxisparse.evaluation.span_level import pool
from oxisparse.numerics.roc import Roc, has_both_classes

# A sound code is at most about ten times as long as its window, even if it uses as many atoms as
# the windows have dimensions.
MAX_CODE_GAIN = 100
MAX_AUC_SHORTFALL = 0.05  # of a training's window AUC, from the median of the other trainings


def find_faults(nights: Sequence[ScoredNight]) -> Iterator[dict[str, Any]]:
    """Yield a row for each fault of a method's repetition in a fold."""
    for fold in dict.fromkeys(night.fold for night in nights):
        in_fold = [night for night in nights if night.fold == fold]
        for repetition, fault in _in_one_fold(in_fold):
            run = int(in_fold[0].draws[repetition])
            yield {"fold": fold, "repetition": repetition + 1, "run": run + 1, "fault": fault}


def _in_one_fold(nights: Sequence[ScoredNight]) -> Iterator[tuple[int, str]]:
    """Yield the index of the repetition and a description for each fault in one fold."""
    for i, gain in enumerate(np.median([night.code_gains for night in nights], axis=0)):
        if gain > MAX_CODE_GAIN:
            yield i, f"its codes are {gain:,.0f} times as long as their windows"
    positive, scores, _ = pool([night.windows for night in nights])
    if not has_both_classes(positive):
        return
    aucs = np.array([Roc.of(positive, row).auc for row in scores])
    for i, (row, auc) in enumerate(zip(scores, aucs, strict=True)):
        if row.min() == row.max():
            yield i, "it gives every window the same score"
        elif len(aucs) > 1:
            usual = np.median(np.delete(aucs, i))
            if auc < usual - MAX_AUC_SHORTFALL:
                yield i, f"its window AUC is {auc:.3f}, where the other trainings have {usual:.3f}"
