"""A trained method: its detectors, and how its index relates to the AHI on the training nights."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detection, Detector
from oxisparse.night import Night, ReferenceAhi
from oxisparse.roc import Roc, has_both_classes

_MIN_CALIBRATION_NIGHTS = 3

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Calibration:
    """The index and the reference AHI of each training night that has one."""

    indices: Floats
    references: tuple[ReferenceAhi, ...]

    def estimate_ahi(self, index: float) -> float | None:
        """By the least-squares line of AHI on index; None if too few nights had an exact AHI."""
        exact = [i for i, reference in enumerate(self.references) if reference.value is not None]
        if len(exact) < _MIN_CALIBRATION_NIGHTS or np.ptp(self.indices[exact]) == 0:
            return None
        line = np.polyfit(self.indices[exact], [self.references[i].low for i in exact], 1)
        return max(0.0, float(np.polyval(line, index)))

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
        model = cls(method, tuple(repetitions), per_sleep_hour, Calibration(np.empty(0), ()))
        indices, references = [], []
        for night in nights:
            if night.reference is not None:
                indices.append(np.mean([found.index for found in model.detections(night)]))
                references.append(night.reference)
        logger.info("calibrated on %d nights", len(indices))
        return replace(model, calibration=Calibration(np.array(indices), tuple(references)))

    def detections(self, night: Night) -> list[Detection]:
        """What each repetition finds."""
        found = [detector.detect(night) for detector in self.repetitions]
        if self.per_sleep_hour and night.sleep_hours:
            ratio = night.valid_hours / night.sleep_hours
            return [replace(each, index=each.index * ratio) for each in found]
        return found
