"""Empirical mode decomposition (EMD), which splits a signal into oscillations called modes.

A mode is extracted by sifting. Cubic splines through the maxima and through the minima give two
envelopes, and their mean is subtracted again and again until it is close to zero. The mode is then
removed from the signal, and the next one is sifted from what remains. Sifting stops by the rule of
Rilling, Flandrin and Gonçalves (2003).
"""

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled

RILLING = (0.05, 0.5, 0.05)  # θ₁, θ₂ and α of the stopping rule; see `emd`
_MIRRORED = 2  # extrema of each kind that are reflected about each end


def emd(
    signal: Floats,
    max_modes: int = 6,
    max_siftings: int = 50,
    stop: tuple[float, float, float] = RILLING,
) -> Floats:
    """Return the signal's modes as rows, fastest first, followed by the residue.

    The rows add up to the signal. There are always ``max_modes + 1`` of them, and modes that the
    signal does not have are zero.

    `stop` is (θ₁, θ₂, α). With σ the envelopes' mean over half their distance, sifting stops once
    |σ| > θ₁ on less than α of the signal, |σ| > θ₂ nowhere, and the counts of extrema and zero
    crossings differ by at most one.
    """
    rows = np.zeros((max_modes + 1, len(signal)))
    rows[-1] = signal
    for mode in rows[:-1]:
        mode[:] = rows[-1]
        if not _sift(mode, max_siftings, *map(float, stop)):
            mode[:] = 0
            break
        rows[-1] -= mode
    return rows


def ensemble_emd(signal: Floats, trials: int, noise: float, rng: np.random.Generator) -> Floats:
    """Return the mean of `emd` over `trials` noisy copies of the signal (Wu and Huang 2009).

    The noise is white, with the standard deviation `noise`. It fills every time scale, which keeps
    each mode to one scale. Half of the copies get the negative of the others' noise, so the modes
    still add up to the signal if `trials` is even.
    """
    total = np.zeros(1)
    for trial in range(0, trials, 2):
        added = noise * rng.standard_normal(len(signal))
        total = total + emd(signal + added)
        if trial + 1 < trials:
            total = total + emd(signal - added)
    return total / trials


@compiled()
def extrema(signal: Floats) -> tuple[Ints, Ints]:
    """Return the indices of the maxima and of the minima. A plateau counts at its middle."""
    places = np.empty((2, len(signal) // 2 + 1), np.int64)
    counts = np.zeros(2, np.int64)
    # `level_since` is the first index of the current plateau.
    level_since, was_rising, has_moved = 0, False, False
    for i in range(1, len(signal)):
        if signal[i] != signal[i - 1]:
            rising = signal[i] > signal[i - 1]
            if has_moved and rising != was_rising:
                kind = int(rising)  # 0 for a maximum, 1 for a minimum
                places[kind, counts[kind]] = (level_since + i - 1) // 2
                counts[kind] += 1
            level_since, was_rising, has_moved = i, rising, True
    return places[0, : counts[0]], places[1, : counts[1]]


@compiled()
def _sift(mode: Floats, max_siftings: int, theta1: float, theta2: float, alpha: float) -> bool:
    """Sift a signal into a mode in place, and return False if it has too few extrema for one."""
    upper, lower = np.empty(len(mode)), np.empty(len(mode))
    for sifting in range(max_siftings):
        maxima, minima = extrema(mode)
        if len(maxima) + len(minima) < 3:
            return sifting > 0
        _envelope(mode, maxima, upper)
        _envelope(mode, minima, lower)
        over_theta1 = over_theta2 = crossings = 0
        for i in range(len(mode)):
            # offset / distance is |σ| of the stopping rule in `emd`.
            offset = abs(upper[i] + lower[i])
            distance = abs(upper[i] - lower[i])
            over_theta1 += offset > theta1 * distance
            over_theta2 += offset > theta2 * distance
        for i in range(1, len(mode)):
            crossings += (mode[i] > 0) != (mode[i - 1] > 0)
        oscillates = abs(len(maxima) + len(minima) - crossings) <= 1
        if over_theta1 < alpha * len(mode) and over_theta2 == 0 and oscillates:
            break
        for i in range(len(mode)):
            mode[i] -= (upper[i] + lower[i]) / 2
    return True


@compiled(fastmath=True)
def _envelope(signal: Floats, places: Ints, out: Floats) -> None:
    """Write to `out` the natural cubic spline through the signal's values at `places`.

    The outermost places are mirrored about the signal's ends, so that the spline covers all of it.
    """
    head, tail = places[:_MIRRORED][::-1], places[::-1][:_MIRRORED]
    x = np.concatenate((-head, places, 2 * (len(signal) - 1) - tail))
    y = signal[np.concatenate((head, places, tail))]
    width = x[1:] - x[:-1]
    slope = (y[1:] - y[:-1]) / width
    # Thomas's algorithm gives `bend`, half the second derivative at each knot.
    carry, bend = np.zeros(len(x)), np.zeros(len(x))
    for k in range(1, len(x) - 1):
        inverse = 1 / (2 * (width[k - 1] + width[k]) - width[k - 1] * carry[k - 1])
        carry[k] = width[k] * inverse
        bend[k] = (3 * (slope[k] - slope[k - 1]) - width[k - 1] * bend[k - 1]) * inverse
    for k in range(len(x) - 2, -1, -1):
        bend[k] -= carry[k] * bend[k + 1]
        linear = slope[k] - width[k] * (2 * bend[k] + bend[k + 1]) / 3
        cubic = (bend[k + 1] - bend[k]) / (3 * width[k])
        for i in range(max(x[k], 0), min(x[k + 1], len(signal))):
            t = i - x[k]
            out[i] = y[k] + t * (linear + t * (bend[k] + t * cubic))
