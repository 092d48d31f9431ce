"""Draws the training batches of the screening network.

A batch joins a few crops, which are random stretches of the training nights. To augment the data,
most crops are altered as if another oximeter had recorded them.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, moving_mean
from oxisparse.detectors.screen.inputs import STEP_SECONDS, all_inputs
from oxisparse.detectors.screen.network import Singles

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
_LONGEST_STEP = 4  # the most seconds between an oximeter's samples
_UNCHANGED_SHARE = 0.25  # the share of oximeters that alter nothing
_NO_PULSE_SHARE = 0.1  # the share of the others that record no pulse


@dataclass(frozen=True, eq=False)
class Example:
    """A training night with its dropouts cut out.

    `marked` says whether each second lies in an event. `pulse` is None if the network takes none.
    """

    spo2: np.ndarray
    pulse: np.ndarray | None
    marked: Bools

    @cached_property
    def level(self) -> float:
        """The mean SpO2."""
        return float(self.spo2.mean(dtype=float))


@dataclass(frozen=True)
class Oximeter:
    """A simulated oximeter that alters a recording. The defaults change nothing.

    Attributes
    ----------
    pace
        The factor by which time is sped up.
    averaging, pulse_averaging
        The lengths of the moving means of SpO2 and of the pulse, in seconds.
    gain, offset
        The relative change of SpO2's swings about its mean, and the points that are added to it.
    step
        The seconds between samples.
    has_pulse
        Whether the pulse is recorded.
    """

    pace: float = 1.0
    averaging: int = 1
    gain: float = 0.0
    offset: float = 0.0
    step: int = 1
    pulse_averaging: int = 1
    has_pulse: bool = True

    @classmethod
    def random(cls, rng: np.random.Generator, *, with_pulse: bool) -> Self:
        """Draw a random oximeter from the range that the network should cope with."""
        if rng.random() < _UNCHANGED_SHARE:
            return cls()
        drawn = cls(
            pace=np.exp(rng.uniform(-0.15, 0.15)),
            averaging=int(rng.integers(1, 9)),
            gain=rng.uniform(-0.1, 0.1),
            offset=rng.uniform(-0.5, 0.5),
            step=int(rng.choice([1, 1, 2, _LONGEST_STEP])),
        )
        if not with_pulse:
            return drawn
        averaging = int(rng.integers(1, 9))
        return replace(drawn, pulse_averaging=averaging, has_pulse=rng.random() >= _NO_PULSE_SHARE)

    def record(self, night: Example, first: int, past: int) -> Example:
        """Return the seconds ``[first, past)`` of the night as this oximeter would record it."""
        times = self.pace * np.arange(first, past)
        seconds = np.minimum(times.astype(int), len(night.spo2) - 1)
        original = night.spo2[seconds[0] : seconds[-1] + 2].astype(float)
        spo2 = moving_mean(
            np.interp(times - seconds[0], np.arange(len(original)), original), self.averaging
        )
        spo2 += (spo2 - night.level) * self.gain + self.offset
        pulse = night.pulse
        if pulse is not None:
            pulse = moving_mean(pulse[seconds].astype(float), self.pulse_averaging).round()
            pulse = self._held(pulse) * (1 if self.has_pulse else np.nan)
        return Example(self._held(spo2), pulse, night.marked[seconds])

    def _held(self, signal: Floats) -> Floats:
        """Sample the signal every `step` seconds, and hold each value until the next."""
        return signal[:: self.step].repeat(self.step)[: len(signal)]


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
        first = max(0, start - _MARGIN_SECONDS) // _LONGEST_STEP * _LONGEST_STEP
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
