"""Decomposes a night into shifted atoms, and computes the classifier's features from them.

Time is counted in steps of `STEP_SECONDS`, with the dropouts cut out. A *use* is one copy of an
atom, with its position and its amplitude.
"""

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
_LEAST_FALL = 1.5  # how many points under the baseline a dip must reach
_APART_STEPS = 8  # the lowest points of two dips are further apart than this
# An atom's activity is a time series, to which each use adds (amplitude / unit) ** power at the
# step of its lowest point.
_UNIT_AMPLITUDE = 5
_AMPLITUDE_POWER = 1.5
# The activity is smoothed by Gaussians. A narrow one is read at several lags, and three wide ones
# give the context. The widths are standard deviations.
_LAGS_SECONDS = (-40, -20, 0, 20, 40, 60)
_LAG_WIDTH_SECONDS = 10
_CONTEXTS_SECONDS = (30, 90, 300)


def falls(night: Night) -> tuple[Floats, Floats]:
    """Return SpO2 minus its baseline, and that baseline, for every step of the valid time.

    The baseline is the signal with its dips filled in, so a dip is a plain hollow under zero.
    """
    whole = night.spo2[night.valid].round()
    spo2 = np.pad(whole, (0, len(whole) % STEP_SECONDS), "edge").reshape(-1, STEP_SECONDS).mean(1)
    baseline = gaussian_filter1d(grey_closing(spo2, _BASELINE_STEPS), 2, mode="nearest")
    return spo2 - baseline, baseline


@dataclass(frozen=True, eq=False)
class Parts:
    """A night's signal, the atoms, and the uses of those atoms that approximate the signal."""

    signal: Floats
    atoms: Floats
    uses: Placements

    @classmethod
    def of(cls, signal: Floats, atoms: Floats, threshold: float) -> Self:
        """Code the signal by shift pursuit. An atom may reach past either end of the night."""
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
        nadirs = self.nadirs
        taken = np.zeros(len(self.signal), dtype=bool)
        dips = []
        # Go from the strongest use to the weakest. Each dip blocks the steps around it.
        for use in np.argsort(-self.uses.amplitudes, kind="stable"):
            if not taken[nadirs[use]] and self.signal[nadirs[use]] <= -_LEAST_FALL:
                taken[max(0, nadirs[use] - _APART_STEPS) : nadirs[use] + _APART_STEPS + 1] = True
                dips.append(use)
        return np.array(dips, dtype=np.int64)

    def features(self) -> Floats:
        """Return a row for each step, with each atom's activity at several lags and time scales."""
        activity = np.zeros((len(self.signal), len(self.atoms)))
        strengths = (self.uses.amplitudes / _UNIT_AMPLITUDE) ** _AMPLITUDE_POWER
        np.add.at(activity, (self.nadirs, self.uses.atoms), strengths)

        def pooled(seconds: int, gain: float) -> Floats:
            """Smooth the activity over `seconds`, and compress it to log(1 + gain * activity)."""
            return np.log1p(gain * _blurred(activity, seconds // STEP_SECONDS))

        near = pooled(_LAG_WIDTH_SECONDS, gain=20)
        steps = np.arange(len(activity))
        lagged = (near[(steps + lag // STEP_SECONDS).clip(0, steps[-1])] for lag in _LAGS_SECONDS)
        contexts = (pooled(seconds, gain=60) for seconds in _CONTEXTS_SECONDS)
        return np.hstack([*lagged, *contexts])


def _blurred(columns: Floats, deviation: int) -> Floats:
    """Smooth each column as ``gaussian_filter1d`` does, but by FFT.

    The FFT is used because the kernel can be 1,200 steps long.
    """
    reach = 4 * deviation
    kernel = np.exp(-0.5 * (np.arange(-reach, reach + 1) / deviation) ** 2)
    rows = np.pad(columns.T, ((0, 0), (reach, reach)), "symmetric")
    size = fft.next_fast_len(rows.shape[1], real=True)
    blurred = fft.irfft(fft.rfft(rows, size) * fft.rfft(kernel / kernel.sum(), size), size)
    # Rounding removes the FFT's round-off, so that steps with no activity stay tied.
    return blurred[:, 2 * reach : 2 * reach + len(columns)].T.round(12)
