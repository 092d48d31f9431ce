"""The field's usual rival: a ridge regression on a night's 44 biomarkers. It scores no window."""

import logging
import math
from dataclasses import dataclass, field
from typing import Self, TypedDict

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.detectors.method import SingleStep
from oxisparse.markers.complexity import lempel_ziv
from oxisparse.markers.levy import NAMES, levy_biomarkers
from oxisparse.markers.measure import Missing
from oxisparse.night import Events, Night

_PENALTIES = np.logspace(-1, 4, 21)
_MIN_NIGHTS = 3
logger = logging.getLogger(__name__)


@dataclass(eq=False)
class BiomarkerDetector(Detector):
    """It learns the root of the AHI, and its index is an AHI.

    Where most nights have only bounds, it learns their side of `screening_ahi`, and its index is
    only a score. The penalty is chosen by leaving out one training night at a time.
    """

    screening_ahi: float
    threshold: float = math.inf
    centre: Floats = field(init=False)
    weights: Floats = field(init=False)
    intercept: float = field(init=False)
    learned_ahi: bool = field(init=False)

    def fit(self, training: Training) -> Self:
        """With too few nights of known AHI, every night gets the same index."""
        from sklearn.linear_model import RidgeCV  # slow to import, and scoring does without

        known = [(features(night), night.reference) for night in training if night.reference]
        self.learned_ahi = 2 * sum(ahi.value is not None for _, ahi in known) > len(known)
        targets = np.array(
            [
                ahi.value if self.learned_ahi else ahi.reaches(self.screening_ahi)
                for _, ahi in known
            ],
            dtype=float,
        )
        self.centre = np.zeros(len(NAMES))
        self.weights = np.zeros(len(NAMES))
        self.intercept = 1.0
        if (usable := ~np.isnan(targets)).sum() >= _MIN_NIGHTS:
            rows = np.ma.masked_invalid([row for row, _ in known])[usable]
            self.centre = rows.mean(axis=0).filled(0)
            spread = rows.std(axis=0).filled(0)
            spread = np.where(spread > 1e-9, spread, np.inf)
            ridge = RidgeCV(_PENALTIES).fit(
                (rows - self.centre).filled(0) / spread, np.sqrt(targets[usable])
            )
            self.weights = ridge.coef_ / spread
            self.intercept = float(ridge.intercept_)
            logger.info("%d nights, penalty %g", usable.sum(), ridge.alpha_)
        return self

    def detect(self, night: Night) -> Detection:
        """A measure that the night lacks counts as the training nights' mean."""
        output = self.intercept + float(np.nan_to_num(features(night) - self.centre) @ self.weights)
        index = max(output, 0) ** 2 if self.learned_ahi else (1 + math.tanh(2 * output - 1)) / 2
        return Detection(np.empty(0, dtype=np.int64), 1, np.empty(0), Events.of([], []), index)


def features(night: Night) -> Floats:
    """The biomarkers, with long tails drawn in. None tells how long the night is."""
    found = {
        name: np.nan if isinstance(x, Missing) else x
        for name, x in levy_biomarkers(night, night.valid, night.valid).items()
    }
    seconds = max(2, int(night.valid.sum()))
    found["ZC"] *= 3600 / seconds
    found["LZ"] = _phrase_rate(night)
    for level in ("AV", "MED", "Min", "P"):
        found[level] = 100 - found[level]
    return np.arcsinh(list(found.values()))


def _phrase_rate(night: Night) -> float:
    """The mean of half hours, since no scaling of a night's count of phrases undoes its length."""
    if not len(seconds := np.flatnonzero(night.valid)):
        return np.nan
    parts = np.array_split(seconds, max(1, round(2 * night.valid_hours)))
    counts = [lempel_ziv(night.spo2[part[0] : part[-1] + 1]) for part in parts]
    return float(np.mean(counts)) * math.log2(len(parts[0])) / len(parts[0])


class BiomarkerSettings(TypedDict):
    """The section ``biomarkers``."""

    sleep_only: bool
    screening_ahi: float


@dataclass(frozen=True)
class BiomarkerRidge(SingleStep):
    """The ridge regression."""

    biomarkers: BiomarkerSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return BiomarkerDetector(self.biomarkers["screening_ahi"])
