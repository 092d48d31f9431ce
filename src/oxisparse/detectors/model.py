"""A trained method: its detectors, and how its index relates to the AHI on the training nights."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detection, Detector
from oxisparse.detectors.familiarity import Familiar, traits
from oxisparse.night import Night, ReferenceAhi
from oxisparse.roc import Roc, has_both_classes

_MIN_CALIBRATION_NIGHTS = 3

logger = logging.getLogger(__name__)


class Line(NamedTuple):
    """AHI on index, with the standard deviation of its errors on so many nights."""

    slope: float
    intercept: float
    spread: float
    nights: int


@dataclass(frozen=True, eq=False)
class Calibration:
    """The index and the reference AHI of each training night that has one."""

    indices: Floats
    references: tuple[ReferenceAhi, ...]

    @property
    def line(self) -> Line | None:
        """The least-squares line of AHI on index; None if too few nights had an exact AHI."""
        exact = [i for i, reference in enumerate(self.references) if reference.value is not None]
        if len(exact) < _MIN_CALIBRATION_NIGHTS or np.ptp(self.indices[exact]) == 0:
            return None
        indices, ahis = self.indices[exact], np.array([self.references[i].low for i in exact])
        slope, intercept = map(float, np.polyfit(indices, ahis, 1))
        return Line(slope, intercept, float((ahis - slope * indices).std(ddof=2)), len(exact))

    def cutoff(self, ahi: float) -> float | None:
        """The index that best tells the nights at or over this AHI, if both kinds were seen."""
        known = [i for i, each in enumerate(self.references) if each.reaches(ahi) is not None]
        positive = np.array([self.references[i].reaches(ahi) for i in known], dtype=bool)
        if not has_both_classes(positive):
            return None
        return Roc.of(positive, self.indices[known]).corner_cutoff


@dataclass(frozen=True, eq=False)
class Model:
    """One detector per repetition of the training. A night's index is the mean of theirs."""

    method: str
    repetitions: tuple[Detector, ...]
    per_sleep_hour: bool
    calibration: Calibration
    familiar: Familiar

    @classmethod
    def calibrated(
        cls,
        method: str,
        repetitions: Sequence[Detector],
        nights: Iterable[Night],
        *,
        per_sleep_hour: bool,
    ) -> Self:
        """Calibrate fitted detectors on their training nights."""
        indices, references, seen = [], [], []
        for night in nights:
            seen.append(traits(night))
            if night.reference is not None:
                found = _detections(repetitions, night, per_sleep_hour=per_sleep_hour)
                indices.append(np.mean([each.index for each in found]))
                references.append(night.reference)
        logger.info("calibrated on %d nights", len(indices))
        calibration = Calibration(np.array(indices), tuple(references))
        return cls(method, tuple(repetitions), per_sleep_hour, calibration, Familiar.of(seen))

    def estimate_ahi(self, index: float) -> float | None:
        """By the training nights' line, or else the index itself if that counts events."""
        if (line := self.calibration.line) is None:
            return index if self.repetitions[0].counts_events else None
        return max(0.0, line.intercept + line.slope * index)

    def detections(self, night: Night) -> list[Detection]:
        """What each repetition finds."""
        return _detections(self.repetitions, night, per_sleep_hour=self.per_sleep_hour)


def _detections(
    detectors: Sequence[Detector], night: Night, *, per_sleep_hour: bool
) -> list[Detection]:
    found = [detector.detect(night) for detector in detectors]
    if per_sleep_hour and night.sleep_hours:
        ratio = night.valid_hours / night.sleep_hours
        return [replace(each, index=each.index * ratio) for each in found]
    return found
