"""Computes the input channels of the screening network from SpO2 and the pulse.

There is a row for each step of `STEP_SECONDS`. The scale factors bring each channel to about unit
size, and arcsinh compresses large values. A swing is a signal minus its moving mean.
"""

import math

import numpy as np

from oxisparse.arrays import Floats, moving_mean
from oxisparse.detectors.screen.network import Singles

STEP_SECONDS = 2


def spo2_inputs(spo2: Floats) -> Singles:
    """Return the swing of SpO2 about its 2-minute mean, its slope, and its 10-minute mean.

    The signal must have no gaps. It is rounded first, so the way that a file stores whole points
    makes no difference.
    """
    level = moving_mean(moving_mean(spo2.round(), STEP_SECONDS), 3)[::STEP_SECONDS]
    swing = level - moving_mean(level, 121 // STEP_SECONDS + 1)
    channels = (
        np.arcsinh(swing / 1.5),
        np.arcsinh(2 * np.gradient(level)) if len(level) > 1 else swing,
        (moving_mean(level, 600 // STEP_SECONDS) - 94) / 3,
    )
    return np.column_stack(channels).astype(np.float32)


def pulse_inputs(pulse: Floats) -> Singles:
    """Return the swing of the log pulse about its 2-minute mean, and its slope.

    Both are zero where the pulse is NaN, as they are for a steady pulse.
    """
    known = ~np.isnan(pulse)
    if not known.any():
        return np.zeros((math.ceil(len(pulse) / STEP_SECONDS), 2), np.float32)
    bridged = np.interp(np.arange(len(pulse)), np.flatnonzero(known), pulse[known])
    level = moving_mean(np.log(bridged), 4)[::STEP_SECONDS]
    swing = level - moving_mean(level, 121 // STEP_SECONDS + 1)
    channels = (
        np.arcsinh(20 * swing),
        np.arcsinh(60 * np.gradient(level)) if len(level) > 1 else swing,
    )
    return (np.column_stack(channels) * known[::STEP_SECONDS, None]).astype(np.float32)


def all_inputs(spo2: Floats, pulse: Floats | None) -> Singles:
    """Return the channels of SpO2, followed by those of the pulse if one is given."""
    if pulse is None:
        return spo2_inputs(spo2)
    return np.hstack([spo2_inputs(spo2), pulse_inputs(pulse)])
