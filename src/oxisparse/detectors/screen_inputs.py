"""What the screening network sees of a night, and the other oximeters that training imitates."""

import numpy as np

from oxisparse.arrays import Bools, Floats
from oxisparse.classifiers.temporal import Singles

STEP_SECONDS = 2
N_CHANNELS = 3

_UNCHANGED_SHARE = 0.25


def moving_mean(values: Floats, width: int) -> Floats:
    """The centred mean. The ends are mirrored, so that no value shows how near to an end it is."""
    padded = np.pad(values, (width // 2, (width - 1) // 2), "reflect")
    total = np.r_[0, np.cumsum(padded)]
    return (total[width:] - total[:-width]) / width


def network_inputs(spo2: Floats) -> Singles:
    """A row for every second step of a signal with no gaps. Each channel is of about unit size.

    Rounding comes first, so the way that a file stores whole points makes no difference.
    """
    level = moving_mean(moving_mean(spo2.round(), STEP_SECONDS), 3)[::STEP_SECONDS]
    swing = level - moving_mean(level, 121 // STEP_SECONDS + 1)
    channels = (
        np.arcsinh(swing / 1.5),
        np.arcsinh(2 * np.gradient(level)) if len(level) > 1 else swing,
        (moving_mean(level, 600 // STEP_SECONDS) - 94) / 3,
    )
    return np.column_stack(channels).astype(np.float32)


def another_oximeter(spo2: Floats, marked: Bools, rng: np.random.Generator) -> tuple[Floats, Bools]:
    """The night at another pace, averaging time, gain, rounding and step; or else as it is."""
    if rng.random() < _UNCHANGED_SHARE:
        return spo2, marked
    times = np.arange(0, len(spo2), np.exp(rng.uniform(-0.15, 0.15)))
    signal = moving_mean(np.interp(times, np.arange(len(spo2)), spo2), int(rng.integers(1, 9)))
    signal += (signal - signal.mean()) * rng.uniform(-0.1, 0.1) + rng.uniform(-0.5, 0.5)
    step = rng.choice([1, 1, 2, 4])
    return signal[::step].repeat(step)[: len(times)], marked[
        np.minimum(times.astype(int), len(spo2) - 1)
    ]
