"""A trained method: its detectors, and how its index relates to the AHI on the training nights."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Self

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.detectors.calibration import Calibration, Familiar, Origin, traits
from oxisparse.detectors.lab_fit import LabFit
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.preprocessing.same_recording import fingerprint, has_fingerprint

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Model:
    """A trained method, with a detector for each repetition of the training.

    A night's index, such as its events per hour, is the mean of the detectors' indices. With
    `per_sleep_hour`, it is per hour of scored sleep where that is known. `familiar` is the range of
    the training nights' signal traits, such as the resting SpO2. `origin` describes those nights,
    and is None in a file of format 1 to 3. `lab_fit` is set by ``oxisparse calibrate``.
    """

    method: str
    repetitions: tuple[Detector, ...]
    per_sleep_hour: bool
    calibration: Calibration
    familiar: Familiar
    origin: Origin | None = None
    lab_fit: LabFit | None = None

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
        indices, references, night_traits, fingerprints = [], [], [], []
        for night in nights:
            night_traits.append(traits(night))
            fingerprints.append(fingerprint(night.spo2))
            if night.reference is not None:
                references.append(night.reference)
                detections = _detections(repetitions, night, per_sleep_hour=per_sleep_hour)
                indices.append([each.index for each in detections])
        logger.info("calibrated on %d nights", len(references))
        calibration = Calibration.of(indices, references, len(repetitions))
        cohorts = nights.cohorts if isinstance(nights, Training) else ()
        origin = Origin(cohorts, len(fingerprints), np.concatenate(fingerprints))
        familiar = Familiar.of(night_traits)
        return cls(method, tuple(repetitions), per_sleep_hour, calibration, familiar, origin)

    def learned_from(self, night: Night, index: float) -> bool:
        """Return whether a night, which has this index, is one of the model's training nights.

        A file of format 1 to 3 has no fingerprints, so it knows a night only by its exact index.
        """
        if self.origin:
            return has_fingerprint(night.spo2, self.origin.fingerprints)
        return bool(index and np.isclose(self.calibration.indices, index, 1e-7, 0).any())

    @cached_property
    def draws(self) -> Ints:
        """For each repetition, the number of the independent training that it belongs to.

        Repetitions of the classifier on the same atoms share a number, as in ``[0, 0, 1, 1]``.
        """
        # A detector without atoms is keyed by its position, so it is a run of its own.
        keys = [
            each.atoms.tobytes() if hasattr(each, "atoms") else i
            for i, each in enumerate(self.repetitions)
        ]
        distinct = list(dict.fromkeys(keys))
        return np.array([distinct.index(key) for key in keys])

    @property
    def atoms(self) -> Floats:
        """The atoms that the first repetition codes on, one to a row, if the method has any."""
        first = self.repetitions[0]
        if hasattr(first, "dictionary"):
            return first.dictionary.components_
        if hasattr(first, "atoms"):
            return first.atoms
        raise AttributeError(f"{self.method} has no dictionary of atoms")

    def save(self, path: str | PathLike[str]) -> None:
        """Write the model to a file that ``oxisparse screen --model`` reads."""
        from oxisparse.detectors.model_file import write_model  # that module imports this one

        if not self.repetitions[0].is_storable:
            raise InputError(
                f"{self.method}: only our own methods can be saved, since a model file holds "
                "no code; keep your own object as you usually would"
            )
        write_model(Path(path).expanduser(), self, settings={})

    def detections(self, night: Night) -> list[Detection]:
        """Return each repetition's detection for a night."""
        return _detections(self.repetitions, night, per_sleep_hour=self.per_sleep_hour)


def _detections(
    detectors: Sequence[Detector], night: Night, *, per_sleep_hour: bool
) -> list[Detection]:
    """Run each detector on the night's signals, and rescale its index to sleep time if asked to."""
    detections = [detector.detect(night.signals_only) for detector in detectors]
    if per_sleep_hour and night.sleep_hours:
        ratio = night.valid_hours / night.sleep_hours
        return [replace(each, index=each.index * ratio) for each in detections]
    return detections
