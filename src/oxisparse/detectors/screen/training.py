"""Draws the training batches of the screening network.

A batch joins a few crops, which are random stretches of the training nights. To augment the data,
most crops are altered as if another oximeter had recorded them.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from oxisparse.arrays import moving_mean
from oxisparse.detectors.screen.inputs import STEP_SECONDS, all_inputs
from oxisparse.detectors.screen.network import Singles
from oxisparse.detectors.screen.oximeter import LONGEST_STEP, Example, Oximeter

Batch = tuple[Singles, Singles, Singles]  # inputs (steps × channels), targets, and their weights

# A second's target is whether an event lies within 22 s of it. Scorers differ by about that much
# in where they put an event against its desaturation.
_TARGET_SECONDS = 45
_CROP_STEPS = 1024
_CROPS_PER_BATCH = 5
_CROPS_PER_DRAW = 4  # from one night and one oximeter
_POOLED_CROPS = 64  # a batch is drawn from a pool of at least so many crops
_SEAM_STEPS = 16  # a batch joins its crops end to end, and their seams are not learned from
_MARGIN_SECONDS = 320  # on each side of a crop, which covers the moving means of its inputs


def training_batches(
    nights: Sequence[Example], count: int, rng: np.random.Generator
) -> Iterator[Batch]:
    """Yield `count` batches of random crops. A pool mixes the crops of different nights."""
    pool: list[Batch] = []
    for _ in range(count):
        while len(pool) < _POOLED_CROPS:
            pool += _crops(nights[int(rng.integers(len(nights)))], rng)
        crops = [pool.pop(rng.integers(len(pool))) for _ in range(_CROPS_PER_BATCH)]
        inputs, targets, weights = (np.concatenate(column) for column in zip(*crops, strict=True))
        yield inputs, targets, weights


def _crops(night: Example, rng: np.random.Generator) -> Iterator[Batch]:
    """Yield a few random crops of a night, as one random oximeter records it."""
    oximeter = Oximeter.random(rng, with_pulse=night.pulse is not None)
    n_seconds = math.ceil(len(night.spo2) / oximeter.pace)
    n_steps = math.ceil(n_seconds / STEP_SECONDS)
    length = min(_CROP_STEPS, n_steps)
    weights = np.zeros(length, np.float32)
    weights[_SEAM_STEPS:-_SEAM_STEPS] = 1
    for start in STEP_SECONDS * rng.integers(n_steps - length + 1, size=_CROPS_PER_DRAW):
        # Record the crop with its margins, from a second at which every oximeter takes a sample.
        first = max(0, start - _MARGIN_SECONDS) // LONGEST_STEP * LONGEST_STEP
        past = min(n_seconds, start + STEP_SECONDS * length + _MARGIN_SECONDS)
        recorded = oximeter.record(night, first, past)
        targets = (moving_mean(recorded.marked.astype(float), _TARGET_SECONDS) > 0)[::STEP_SECONDS]
        # Cut the margins off again.
        skipped = (start - first) // STEP_SECONDS
        rows = slice(skipped, skipped + length)
        yield (
            all_inputs(recorded.spo2, recorded.pulse)[rows],
            targets[rows].astype(np.float32),
            weights,
        )
