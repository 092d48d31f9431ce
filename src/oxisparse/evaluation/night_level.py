"""Night-level metrics: how well the index separates the nights that reach an AHI from the rest.

A night's index is a method's raw count per hour. A repetition is one training of a method, and a
frozen cut-off is one that was chosen on the training nights.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from oxisparse.arrays import Bools, Floats
from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.intervals import NightBootstrap
from oxisparse.evaluation.scoring import ScoredNight, by_draw
from oxisparse.numerics.roc import OperatingPoint, Roc, has_both_classes


@dataclass(frozen=True, eq=False)
class JudgedNights:
    """The test nights that are known to be positive (AHI at least `ahi`) or negative."""

    ahi: float
    nights: list[ScoredNight]
    positive: Bools

    @classmethod
    def at(cls, ahi: float, nights: Sequence[ScoredNight]) -> Self:
        """Select the nights whose side of this AHI is known."""
        sides = [night.reference.reaches(ahi) if night.reference else None for night in nights]
        known = [night for night, side in zip(nights, sides, strict=True) if side is not None]
        return cls(ahi, known, np.array([side for side in sides if side is not None], dtype=bool))

    @property
    def possible(self) -> bool:
        """Whether there are both positive and negative nights, as an ROC curve needs."""
        return has_both_classes(self.positive)

    @property
    def subjects_on_each_side(self) -> tuple[int, int]:
        """The number of subjects who have a night at or over the threshold, and under it."""
        subjects = np.array([night.subject for night in self.nights])
        return len(set(subjects[self.positive])), len(set(subjects[~self.positive]))

    @cached_property
    def frozen_cutoffs(self) -> Floats | None:
        """Each repetition's cut-off for each night, or None if some fold's training gave none."""
        frozen = [night.cutoffs[f"{self.ahi:g}"] for night in self.nights]
        return None if any(each is None for each in frozen) else np.array(frozen).T

    @cached_property
    def indices(self) -> Floats:
        """Each night's index, with a row for each repetition.

        A metric is computed for each repetition and then averaged. Averaging the indices first
        would evaluate an ensemble, which none of the papers uses.
        """
        return np.transpose([night.indices for night in self.nights])

    @cached_property
    def curves(self) -> list[Roc]:
        """Each repetition's ROC curve."""
        return [Roc.of(self.positive, row) for row in self.indices]

    def auc(self, bootstrap: NightBootstrap, rng: np.random.Generator) -> Estimate:
        """Return the mean night AUC."""
        owner = bootstrap.owners(night.subject for night in self.nights)
        # The mean AUC of each independent run, which is a set of repetitions on the same atoms.
        runs = by_draw([curve.auc for curve in self.curves], self.nights[0])
        return bootstrap.auc(self.positive, self.indices, owner).with_training_spread(runs, rng)

    def rows(
        self, auc: Estimate | None, bootstrap: Bootstrap, confidence: float
    ) -> list[dict[str, Any]]:
        """Return the screening table's rows for the frozen and for the "as published" cut-off.

        The first was chosen on the training nights, and the second is chosen on the test nights.
        """
        shared: dict[str, Any] = {
            "ahi_threshold": self.ahi,
            "positive_nights": int(self.positive.sum()),
            "negative_nights": int((~self.positive).sum()),
        }
        if auc is None:
            side = "under" if self.positive.any() else "at or over"
            return [shared | {"note": f"no test night is known to be {side} AHI {self.ahi:g}"}]
        rocs = self.curves
        shared |= auc.columns("auc", confidence)
        specificities = [roc.specificity_at(0.98) for roc in rocs]
        sensitivities = [roc.sensitivity_at(1.0) for roc in rocs]
        shared["specificity_at_98_sensitivity"] = np.mean(specificities)
        shared["sensitivity_at_100_specificity"] = np.mean(sensitivities)
        owner = bootstrap.owners(night.subject for night in self.nights)
        rules = {
            "frozen": self.frozen_cutoffs,
            "as published": np.array([[roc.corner_cutoff] for roc in rocs]),
        }
        rows = []
        for name, cutoffs in rules.items():
            row: dict[str, Any] = shared | {"cutoff_rule": name}
            if cutoffs is None:
                row["note"] = f"the training nights lie on one side of AHI {self.ahi:g}"
            else:
                row["cutoff"] = float(np.mean(cutoffs))
                # For each night, the share of the repetitions that call it positive.
                called = (self.indices >= cutoffs).mean(axis=0)
                for metric, estimate in bootstrap.decisions(self.positive, called, owner).items():
                    row |= estimate.columns(metric, confidence)
            rows.append(row)
        return rows

    def of_repetition(self, repetition: int) -> dict[str, float]:
        """Return one repetition's night metrics, with the cut-off chosen as in the papers."""
        if not self.possible:
            return {}
        indices, roc = self.indices[repetition], self.curves[repetition]
        point = OperatingPoint.at(self.positive, indices, roc.corner_cutoff)
        return {
            "night_auc": roc.auc,
            "night_corner_distance": point.corner_distance,
            "night_sensitivity_as_published": point.sensitivity,
            "night_specificity_as_published": point.specificity,
            "night_balanced_accuracy_as_published": point.balanced_accuracy,
        }
