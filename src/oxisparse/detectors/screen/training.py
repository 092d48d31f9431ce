"""What the screening network learns from: crops of nights, as other oximeters might record them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from oxisparse.arrays import Bools, moving_mean
from oxisparse.detectors.screen.inputs import STEP_SECONDS, all_inputs
from oxisparse.detectors.screen.network import Singles

Batch = tuple[Singles, Singles, Singles]  # inputs (steps × channels), targets, and their weights

# A second's target is whether an event lies within 22 s of it. Scorers differ by about that much
# in where they put an event against its desaturation.
_TARGET_SECONDS = 45
_CROP_STEPS, _CROPS_PER_BATCH, _CROPS_PER_DRAW, _POOLED_CROPS = 1024, 5, 4, 64
_SEAM_STEPS = 16  # a batch joins its crops end to end, and their seams are not learned from
_UNCHANGED_SHARE = 0.25
_NO_PULSE_SHARE = 0.1


class Example(NamedTuple):
    """A night with its dropouts cut out. `pulse` is None for a network that takes none."""

    spo2: np.ndarray
    pulse: np.ndarray | None
    marked: Bools


def training_batches(
    nights: Sequence[Example], count: int, rng: np.random.Generator
) -> Iterator[Batch]:
    """Crops of randomly altered nights. A pool mixes the nights, so each is altered less often."""
    pool: list[Batch] = []
    for _ in range(count):
        while len(pool) < _POOLED_CROPS:
            spo2, pulse, marked = another_oximeter(nights[int(rng.integers(len(nights)))], rng)
            inputs = all_inputs(spo2, pulse)
            targets = (moving_mean(marked.astype(float), _TARGET_SECONDS) > 0)[::STEP_SECONDS]
            length = min(_CROP_STEPS, len(inputs))
            weights = np.zeros(length, np.float32)
            weights[_SEAM_STEPS:-_SEAM_STEPS] = 1
            for first in rng.integers(len(inputs) - length + 1, size=_CROPS_PER_DRAW):
                rows = slice(first, first + length)
                pool.append((inputs[rows].copy(), targets[rows].astype(np.float32), weights))
        crops = [pool.pop(rng.integers(len(pool))) for _ in range(_CROPS_PER_BATCH)]
        inputs, wanted, weights = (np.concatenate(column) for column in zip(*crops, strict=True))
        yield inputs, wanted, weights


def another_oximeter(night: Example, rng: np.random.Generator) -> Example:
    """The night at another pace, averaging time, gain, rounding and step; or else as it is."""
    spo2 = night.spo2.astype(float)
    pulse = None if night.pulse is None else night.pulse.astype(float)
    if rng.random() < _UNCHANGED_SHARE:
        return Example(spo2, pulse, night.marked)
    times = np.arange(0, len(spo2), np.exp(rng.uniform(-0.15, 0.15)))
    signal = moving_mean(np.interp(times, np.arange(len(spo2)), spo2), int(rng.integers(1, 9)))
    signal += (signal - signal.mean()) * rng.uniform(-0.1, 0.1) + rng.uniform(-0.5, 0.5)
    step = rng.choice([1, 1, 2, 4])
    seconds = np.minimum(times.astype(int), len(spo2) - 1)
    if pulse is not None:
        pulse = moving_mean(pulse[seconds], int(rng.integers(1, 9))).round()
        pulse = pulse[::step].repeat(step)[: len(times)] * (
            np.nan if rng.random() < _NO_PULSE_SHARE else 1
        )
    return Example(signal[::step].repeat(step)[: len(times)], pulse, night.marked[seconds])
