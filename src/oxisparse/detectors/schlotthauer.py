"""The method of Schlotthauer 2014, which finds desaturations without a baseline.

Empirical mode decomposition (EMD) splits the low-pass filtered SpO2 into modes, and the sum of a
few of them is the auxiliary signal. A fall from one of its maxima to the next minimum is an event
if it is deeper than τA and lasts longer than τT.
"""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypedDict

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.event_detector import EventDetector, Measured
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.severity_balance import balanced_nights
from oxisparse.night import Events, Night
from oxisparse.numerics.emd import emd, ensemble_emd, extrema
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng

# The values that the search of section 4.1 tries: sums of two to four consecutive modes among the
# modes 2 to 6, τA in points, and τT in seconds. The sums run (2, 3), (3, 4), ... (3, 4, 5, 6).
MODE_SUMS = [tuple(range(low, low + n)) for n in (2, 3, 4) for low in range(2, 8 - n)]
FALLS = np.arange(10, 41) / 10
DURATIONS = np.arange(10, 31)

_LOW_PASS = np.sinc(np.arange(-15, 16) / 2) * np.hamming(31)  # 31 taps, cut off at 0.25 Hz

logger = logging.getLogger(__name__)


def decompose(night: Night, trials: int = 1, noise: float = 0.0) -> tuple[Ints, Floats]:
    """Return the valid seconds, and the modes of their low-pass filtered SpO2 (section 3.1).

    Dropouts are cut out. With several `trials` it uses ensemble EMD, whose noise is the same at
    every call.
    """
    seconds = np.flatnonzero(night.valid)
    if not len(seconds):
        return seconds, emd(np.empty(0))
    padded = np.pad(night.spo2[seconds], len(_LOW_PASS) // 2, "edge")
    # Rounding keeps a flat stretch flat: the filter's round-off would be taken for extrema.
    smooth = np.convolve(padded, _LOW_PASS / _LOW_PASS.sum(), "valid").round(9)
    if trials == 1:
        return seconds, emd(smooth)
    return seconds, ensemble_emd(smooth, trials, noise, derive_rng(0, "ensemble"))


def falls(modes: Floats, summed: Sequence[int]) -> tuple[Ints, Ints, Floats]:
    """Return each maximum of the auxiliary signal, the next minimum, and the fall ΔA (section 3.3).

    `summed` holds the numbers of the modes that make up the auxiliary signal, counted from 1.
    """
    auxiliary = modes[np.array(summed) - 1].sum(axis=0)
    maxima, minima = extrema(auxiliary)
    # Extrema alternate, so dropping a leading minimum and a trailing maximum pairs them up.
    minima = minima[minima > maxima[0]] if len(maxima) else maxima
    maxima = maxima[: len(minima)]
    return maxima, minima, auxiliary[maxima] - auxiliary[minima]


@dataclass(eq=False)
class EmdDetector(EventDetector):
    """A detector of falls that are deeper than `min_fall` (τA) and longer than `min_seconds` (τT).

    With `search`, `fit` replaces those two and `modes` by the values that give the highest night
    AUC at `screening_ahi`. With few nights many values tie, and it then takes those that set the
    two classes furthest apart, in standard deviations of the index's square root. `surface` holds
    the AUC for each of `MODE_SUMS` × `FALLS` × `DURATIONS`.
    """

    modes: Sequence[int]
    min_fall: float
    min_seconds: float
    search: bool
    nights_per_group: int
    screening_ahi: float
    seed: int
    surface: Floats | None = None
    trials: int = 1
    noise: float = 0.0

    def measure(self, night: Night) -> Measured:
        """Measure the falls of the auxiliary signal, at their times in the recording."""
        seconds, modes = decompose(night, self.trials, self.noise)
        tops, bottoms, depths = falls(modes, self.modes)
        kept = (depths > self.min_fall) & (bottoms - tops > self.min_seconds)
        return Measured.of(Events.of(seconds[tops], seconds[bottoms]), depths, kept, night)

    def fit(self, training: Training) -> Self:
        """Search for the rule's parameters if `search` is set, and choose the window threshold."""
        if self.search:
            self._search(training)
        logger.info("modes %s, τA %g, τT %g", self.modes, self.min_fall, self.min_seconds)
        return super().fit(training)

    def _is_positive(self, night: Night) -> bool | None:
        return night.reference.reaches(self.screening_ahi) if night.reference else None

    def _search(self, training: Training) -> None:
        """Set the best parameters, unless all nights lie on one side of `screening_ahi`."""
        nights = balanced_nights(
            training,
            lambda night: self._is_positive(night) is not None,
            self.nights_per_group,
            derive_rng(self.seed),
        )
        results = [(self._is_positive(night), self._all_indices(night)) for night in nights]
        positive = np.array([side for side, _ in results], dtype=bool)
        if not has_both_classes(positive):
            return
        roots = np.sqrt([indices for _, indices in results])
        ill, well = roots[positive], roots[~positive]
        # The AUC is the share of pairs in which the ill night ranks higher. Ties count half.
        self.surface = np.mean([np.sign(each - well).mean(axis=0) + 1 for each in ill], axis=0) / 2
        # The 1e-9 avoids a division by zero where all nights have the same index.
        gap = (ill.mean(axis=0) - well.mean(axis=0)) / np.sqrt(
            ill.var(axis=0) + well.var(axis=0) + 1e-9
        )
        # Take the highest AUC, and among ties the widest gap. The last key is the primary one.
        best = np.lexsort((gap.ravel(), self.surface.round(9).ravel()))[-1]
        modes, fall, seconds = np.unravel_index(best, gap.shape)
        self.modes = MODE_SUMS[modes]
        self.min_fall = float(FALLS[fall])
        self.min_seconds = int(DURATIONS[seconds])

    def _all_indices(self, night: Night) -> Floats:
        """Return the night's index for each of `MODE_SUMS` × `FALLS` × `DURATIONS`."""
        _, modes = decompose(night, self.trials, self.noise)
        counts = []
        for summed in MODE_SUMS:
            tops, bottoms, depths = falls(modes, summed)
            is_deep = depths > FALLS[:, None]
            is_long = (bottoms - tops)[:, None] > DURATIONS
            counts.append(is_deep.astype(float) @ is_long)  # the falls that are both
        return np.array(counts) / night.valid_hours


class EmdSettings(TypedDict):
    """The section ``emd``."""

    modes: list[int]
    min_fall: float
    min_seconds: float
    search: bool
    nights_per_group: int
    screening_ahi: float
    trials: int
    noise: float


@dataclass(frozen=True)
class Emd(SingleStep):
    """The paper's method."""

    emd: EmdSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return EmdDetector(self.windowing, **self.emd, seed=seed)
