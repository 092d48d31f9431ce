"""A night taken apart into shifted atoms, and the classifier's inputs that those give."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d, grey_closing

from oxisparse.arrays import Floats, Ints
from oxisparse.night import Night
from oxisparse.sparse.shift_pursuit import Placements, shift_pursuit

STEP_SECONDS = 2
_BASELINE_STEPS = 31  # a dip that lasts over a minute is taken for a change of the baseline
_LEAST_FALL, _APART_STEPS = 1.5, 8
_UNIT_AMPLITUDE, _AMPLITUDE_POWER = 5, 1.5
_LAGS_SECONDS, _LAG_WIDTH_SECONDS = (-40, -20, 0, 20, 40, 60), 10
_CONTEXTS_SECONDS = (30, 90, 300)


def falls(night: Night) -> tuple[Floats, Floats]:
    """Return SpO2 less its baseline, and that baseline, for every step of the valid time.

    The baseline is the signal with its dips filled in, so a dip is a plain hollow under zero.
    """
    whole = night.spo2[night.valid].round()
    spo2 = np.pad(whole, (0, len(whole) % STEP_SECONDS), "edge").reshape(-1, STEP_SECONDS).mean(1)
    baseline = gaussian_filter1d(grey_closing(spo2, _BASELINE_STEPS), 2, mode="nearest")
    return spo2 - baseline, baseline


@dataclass(frozen=True, eq=False)
class Parts:
    """Each use of an atom in a night. Times are in steps of the valid time."""

    signal: Floats
    atoms: Floats
    uses: Placements

    @classmethod
    def of(cls, signal: Floats, atoms: Floats, threshold: float) -> Self:
        """An atom may reach past either end of the night."""
        margin = atoms.shape[1] // 2
        uses = shift_pursuit(np.pad(signal, margin), atoms, threshold)
        return cls(signal, atoms, uses._replace(starts=uses.starts - margin))

    @property
    def nadirs(self) -> Ints:
        """The step of each use's lowest point."""
        steps = self.uses.starts + self.atoms.argmin(axis=1)[self.uses.atoms]
        return steps.clip(0, len(self.signal) - 1)

    def dips(self) -> Ints:
        """Return the uses that stand for a dip: each is the strongest near a fall of SpO2."""
        nadirs, dips, taken = self.nadirs, [], np.zeros(len(self.signal), dtype=bool)
        for use in np.argsort(-self.uses.amplitudes, kind="stable"):
            if not taken[nadirs[use]] and self.signal[nadirs[use]] <= -_LEAST_FALL:
                taken[max(0, nadirs[use] - _APART_STEPS) : nadirs[use] + _APART_STEPS + 1] = True
                dips.append(use)
        return np.array(dips, dtype=np.int64)

    def features(self) -> Floats:
        """Return a row a step: each atom's activity at some lags, and over longer stretches."""
        activity = np.zeros((len(self.signal), len(self.atoms)))
        strengths = (self.uses.amplitudes / _UNIT_AMPLITUDE) ** _AMPLITUDE_POWER
        np.add.at(activity, (self.nadirs, self.uses.atoms), strengths)

        def pooled(seconds: int, gain: float) -> Floats:
            return np.log1p(gain * _blurred(activity, seconds // STEP_SECONDS))

        near, steps = pooled(_LAG_WIDTH_SECONDS, 20), np.arange(len(activity))
        lagged = (near[(steps + lag // STEP_SECONDS).clip(0, steps[-1])] for lag in _LAGS_SECONDS)
        return np.hstack([*lagged, *(pooled(seconds, 60) for seconds in _CONTEXTS_SECONDS)])


def _blurred(columns: Floats, deviation: int) -> Floats:
    """``gaussian_filter1d`` of each column, by FFT, since its kernel can be 1,200 steps long."""
    reach = 4 * deviation
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    rows = np.pad(columns.T, ((0, 0), (reach, reach)), "symmetric")
    size = fft.next_fast_len(rows.shape[1], real=True)
    blurred = fft.irfft(fft.rfft(rows, size) * fft.rfft(kernel / kernel.sum(), size), size)
    return blurred[:, 2 * reach : 2 * reach + len(columns)].T.round(12)  # so that calm ties stay
