"""Empirical mode decomposition, with the stop of Rilling, Flandrin and Gonçalves (2003)."""

from itertools import islice

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled

RILLING = (0.05, 0.5, 0.05)
_MIRRORED = 2  # extrema of each kind that are reflected about each end


def emd(
    signal: Floats,
    max_modes: int = 6,
    max_siftings: int = 50,
    stop: tuple[float, float, float] = RILLING,
) -> Floats:
    """The modes as rows, fastest first, then the residue. They add up to the signal.

    There are always ``max_modes + 1`` rows: modes that the signal does not have are zero.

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
    """The mean of `emd` over copies with white noise of this deviation (Wu and Huang 2009).

    The noise fills every scale, so that each mode keeps to its own. Half of the copies get the
    negative of the others' noise, so the modes of an even number still add up to the signal.
    """
    draws = (noise * rng.standard_normal(len(signal)) for _ in range(-(-trials // 2)))
    copies = islice((signal + sign * each for each in draws for sign in (1, -1)), trials)
    return sum(map(emd, copies), np.zeros(1)) / trials


@compiled()
def extrema(signal: Floats) -> tuple[Ints, Ints]:
    """The places of the maxima and of the minima. A flat top or bottom counts at its middle."""
    found = np.empty((2, len(signal) // 2 + 1), np.int64)
    counts = np.zeros(2, np.int64)
    level_since, was_rising, has_moved = 0, False, False
    for i in range(1, len(signal)):
        if signal[i] != signal[i - 1]:
            rising = signal[i] > signal[i - 1]
            if has_moved and rising != was_rising:
                kind = int(rising)
                found[kind, counts[kind]] = (level_since + i - 1) // 2
                counts[kind] += 1
            level_since, was_rising, has_moved = i, rising, True
    return found[0, : counts[0]], found[1, : counts[1]]


@compiled()
def _sift(mode: Floats, max_siftings: int, usual: float, worst: float, share: float) -> bool:
    """Sift in place. False if there were too few extrema to make a mode of."""
    upper, lower = np.empty(len(mode)), np.empty(len(mode))
    for sifting in range(max_siftings):
        maxima, minima = extrema(mode)
        if len(maxima) + len(minima) < 3:
            return sifting > 0
        _envelope(mode, maxima, upper)
        _envelope(mode, minima, lower)
        over_usual = over_worst = crossings = 0
        for i in range(len(mode)):
            offset = abs(upper[i] + lower[i])
            reach = abs(upper[i] - lower[i])
            over_usual += offset > usual * reach
            over_worst += offset > worst * reach
        for i in range(1, len(mode)):
            crossings += (mode[i] > 0) != (mode[i - 1] > 0)
        oscillates = abs(len(maxima) + len(minima) - crossings) <= 1
        if over_usual < share * len(mode) and over_worst == 0 and oscillates:
            break
        for i in range(len(mode)):
            mode[i] -= (upper[i] + lower[i]) / 2
    return True


@compiled(fastmath=True)
def _envelope(signal: Floats, places: Ints, out: Floats) -> None:
    """The natural cubic spline through the signal at these places and their mirror images."""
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
