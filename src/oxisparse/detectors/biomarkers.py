"""A ridge regression on a night's 44 oximetry biomarkers, the field's usual kind of method.

The biomarkers are those of Levy et al. (2021). The method gives an index for the whole night, and
scores no windows.
"""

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

_PENALTIES = np.logspace(-1, 4, 21)  # the ridge penalties that are tried
_MIN_NIGHTS = 3
_MIN_SPREAD = 1e-9  # a biomarker that varies less between the training nights is ignored
logger = logging.getLogger(__name__)


@dataclass(eq=False)
class BiomarkerDetector(Detector):
    """A ridge regression from the biomarkers to the square root of the AHI. Its index is an AHI.

    Unless most training nights have an exact AHI, it learns instead whether the AHI reaches
    `screening_ahi`, and its index is only a score. The penalty is chosen by leaving out one
    training night at a time.
    """

    screening_ahi: float
    threshold: float = math.inf  # no window is ever positive
    centre: Floats = field(init=False)  # each feature's mean on the training nights
    weights: Floats = field(init=False)
    intercept: float = field(init=False)
    learned_ahi: bool = field(init=False)

    def fit(self, training: Training) -> Self:
        """Fit the regression. With too few nights of known AHI, the index is a constant."""
        from sklearn.linear_model import RidgeCV  # slow to import, and scoring does without

        known = [(features(night), night.reference) for night in training if night.reference]
        self.learned_ahi = sum(ahi.value is not None for _, ahi in known) > len(known) / 2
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
        usable = ~np.isnan(targets)  # an unknown target was None, and became NaN
        if usable.sum() >= _MIN_NIGHTS:
            rows = np.ma.masked_invalid([row for row, _ in known])[usable]
            self.centre = rows.mean(axis=0).filled(0)
            spread = rows.std(axis=0).filled(0)
            # An infinite spread turns a constant biomarker into zeros, and its weight into 0.
            spread = np.where(spread > _MIN_SPREAD, spread, np.inf)
            ridge = RidgeCV(_PENALTIES).fit(
                (rows - self.centre).filled(0) / spread, np.sqrt(targets[usable])
            )
            self.weights = ridge.coef_ / spread
            self.intercept = float(ridge.intercept_)
            logger.info("%d nights, penalty %g", usable.sum(), ridge.alpha_)
        return self

    def detect(self, night: Night) -> Detection:
        """Predict the night's index. A missing biomarker takes the training nights' mean."""
        output = self.intercept + float(np.nan_to_num(features(night) - self.centre) @ self.weights)
        # Undo the square root of an AHI, or else squash the score into the range from 0 to 1.
        index = max(output, 0) ** 2 if self.learned_ahi else (1 + math.tanh(2 * output - 1)) / 2
        return Detection(
            starts=np.empty(0, dtype=np.int64),
            seconds=1,
            scores=np.empty(0),
            events=Events.of([], []),
            index=index,
        )


def features(night: Night) -> Floats:
    """Return the biomarkers on an arcsinh scale, normalised for the night's length."""
    biomarkers = levy_biomarkers(night, counted=night.valid, measured=night.valid)
    values = {
        name: np.nan if isinstance(value, Missing) else value for name, value in biomarkers.items()
    }
    seconds = max(2, int(night.valid.sum()))
    values["ZC"] *= 3600 / seconds  # crossings of the mean, per hour
    values["LZ"] = _phrase_rate(night)
    for level in ("AV", "MED", "Min", "P"):  # the mean, median, minimum and 1st percentile of SpO2
        values[level] = 100 - values[level]
    return np.arcsinh(list(values.values()))


def _phrase_rate(night: Night) -> float:
    """Return the normalised Lempel-Ziv complexity, averaged over half hours.

    The complexity counts phrases, which are the distinct patterns that the signal splits into. A
    whole night's count depends on the night's length, however it is scaled.
    """
    seconds = np.flatnonzero(night.valid)
    if not len(seconds):
        return np.nan
    half_hours = np.array_split(seconds, max(1, round(2 * night.valid_hours)))
    counts = [lempel_ziv(night.spo2[part[0] : part[-1] + 1]) for part in half_hours]
    n = len(half_hours[0])  # a random sequence of n symbols has about n / log2(n) phrases
    return float(np.mean(counts)) * math.log2(n) / n


class BiomarkerSettings(TypedDict):
    """The section ``biomarkers``."""

    sleep_only: bool  # for the table of biomarkers; this method does not read it
    screening_ahi: float


@dataclass(frozen=True)
class BiomarkerRidge(SingleStep):
    """The method that estimates the AHI from the biomarkers by ridge regression."""

    biomarkers: BiomarkerSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return BiomarkerDetector(self.biomarkers["screening_ahi"])
