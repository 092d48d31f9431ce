"""What a model keeps of its training nights: their origin, indices, AHIs and signal traits.

An index is a detector's result for a whole night, such as its events per hour. A model holds one
detector for each repetition of its training.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from oxisparse.ahi import rule_named_in
from oxisparse.arrays import Floats, Ints
from oxisparse.night import Night, ReferenceAhi
from oxisparse.numerics.roc import Roc, has_both_classes

_MIN_CALIBRATION_NIGHTS = 3


class Line(NamedTuple):
    """A regression line of AHI on index, with its residuals' standard deviation and sample size."""

    slope: float
    intercept: float
    spread: float
    nights: int


@dataclass(frozen=True, eq=False)
class Calibration:
    """The index and the reference AHI of each training night that has a reference.

    `indices` are the means over the model's repetitions. `by_repetition` has a row of indices for
    each repetition, and is None in a model file of format 1 or 2.
    """

    indices: Floats
    references: tuple[ReferenceAhi, ...]
    by_repetition: Floats | None = None

    @classmethod
    def of(
        cls, indices: Sequence[Sequence[float]], references: Sequence[ReferenceAhi], count: int
    ) -> Self:
        """Build the calibration from each night's indices under `count` repetitions."""
        by_night = np.reshape(np.array(indices, dtype=float), (len(references), count))
        return cls(by_night.mean(axis=1), tuple(references), np.ascontiguousarray(by_night.T))

    @property
    def rule(self) -> int | None:
        """The hypopnea rule (a 3% or a 4% dip) that all reference AHIs share, or else None."""
        # A model file of format 1 stores no rule, so it is read from the name of the source.
        rules = {each.rule or rule_named_in(each.source) for each in self.references}
        return rules.pop() if len(rules) == 1 else None

    @cached_property
    def line(self) -> Line | None:
        """The least-squares line of AHI on index; None if too few nights had an exact AHI."""
        exact = [i for i, reference in enumerate(self.references) if reference.value is not None]
        if len(exact) < _MIN_CALIBRATION_NIGHTS or np.ptp(self.indices[exact]) == 0:
            return None
        indices = self.indices[exact]
        ahis = np.array([self.references[i].low for i in exact])
        slope, intercept = map(float, np.polyfit(indices, ahis, 1))
        return Line(slope, intercept, float((ahis - slope * indices).std(ddof=2)), len(exact))

    def cutoffs(self, ahi: float) -> Floats | None:
        """Return each repetition's cut-off on the index for detecting an AHI of at least `ahi`.

        Return None unless there were training nights on both sides of that AHI. A model without
        `by_repetition` has a single cut-off for all its repetitions.
        """
        known = [i for i, each in enumerate(self.references) if each.reaches(ahi) is not None]
        positive = np.array([self.references[i].reaches(ahi) for i in known], dtype=bool)
        if not has_both_classes(positive):
            return None
        rows = [self.indices] if self.by_repetition is None else self.by_repetition
        return np.array([Roc.of(positive, row[known]).corner_cutoff for row in rows])


def traits(night: Night) -> Floats:
    """Return three traits by which a night's signal is compared with the training nights.

    They are the resting SpO2 (the 90th percentile), the mean absolute change over 4 s, and the
    mean absolute second difference.
    """
    spo2 = night.spo2[night.valid].round()
    move = np.abs(spo2[4:] - spo2[:-4])
    bend = np.abs(np.diff(spo2, 2))
    return np.array([np.percentile(spo2, 90), move.mean(), bend.mean()])


@dataclass(frozen=True, eq=False)
class Familiar:
    """The lowest and the highest of each of the `traits` among the training nights."""

    low: Floats
    high: Floats

    @classmethod
    def of(cls, training_traits: Sequence[Floats]) -> Self:
        """Find the range of each trait, given the traits of each training night."""
        return cls(np.min(training_traits, axis=0), np.max(training_traits, axis=0))


@dataclass(frozen=True, eq=False)
class Origin:
    """The nights that a model learned from.

    `cohorts` are the names of their cohorts. `fingerprints` holds a few hashes of each night's
    SpO2, by which that night can be recognised, and not restored.
    """

    cohorts: tuple[str, ...]
    nights: int
    fingerprints: Ints
