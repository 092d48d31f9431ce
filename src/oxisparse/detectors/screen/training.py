"""What the screening network learns from: crops of nights, as other oximeters might record them."""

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
_CROP_STEPS, _CROPS_PER_BATCH, _CROPS_PER_DRAW, _POOLED_CROPS = 1024, 5, 4, 64
_SEAM_STEPS = 16  # a batch joins its crops end to end, and their seams are not learned from
_MARGIN_SECONDS = 320  # around a crop: more than its inputs average over
_LONGEST_STEP = 4
_UNCHANGED_SHARE = 0.25
_NO_PULSE_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Example:
    """A night with its dropouts cut out. `pulse` is None for a network that takes none."""

    spo2: np.ndarray
    pulse: np.ndarray | None
    marked: Bools

    @cached_property
    def level(self) -> float:
        """The mean SpO2."""
        return float(self.spo2.mean(dtype=float))


@dataclass(frozen=True)
class Oximeter:
    """Another pace, averaging time, gain, rounding and step. The defaults change nothing."""

    pace: float = 1.0
    averaging: int = 1
    gain: float = 0.0
    offset: float = 0.0
    step: int = 1
    pulse_averaging: int = 1
    has_pulse: bool = True

    @classmethod
    def random(cls, rng: np.random.Generator, *, with_pulse: bool) -> Self:
        """One of those that the network should cope with."""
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
        """These seconds of its recording of the night."""
        times = self.pace * np.arange(first, past)
        seconds = np.minimum(times.astype(int), len(night.spo2) - 1)
        own = night.spo2[seconds[0] : seconds[-1] + 2].astype(float)
        spo2 = moving_mean(np.interp(times - seconds[0], np.arange(len(own)), own), self.averaging)
        spo2 += (spo2 - night.level) * self.gain + self.offset
        if (pulse := night.pulse) is not None:
            pulse = moving_mean(pulse[seconds].astype(float), self.pulse_averaging).round()
            pulse = self._held(pulse) * (1 if self.has_pulse else np.nan)
        return Example(self._held(spo2), pulse, night.marked[seconds])

    def _held(self, signal: Floats) -> Floats:
        return signal[:: self.step].repeat(self.step)[: len(signal)]


def training_batches(
    nights: Sequence[Example], count: int, rng: np.random.Generator
) -> Iterator[Batch]:
    """Crops of randomly altered nights, which a pool mixes."""
    pool: list[Batch] = []
    for _ in range(count):
        while len(pool) < _POOLED_CROPS:
            pool += _crops(nights[int(rng.integers(len(nights)))], rng)
        crops = [pool.pop(rng.integers(len(pool))) for _ in range(_CROPS_PER_BATCH)]
        inputs, wanted, weights = (np.concatenate(column) for column in zip(*crops, strict=True))
        yield inputs, wanted, weights


def _crops(night: Example, rng: np.random.Generator) -> Iterator[Batch]:
    oximeter = Oximeter.random(rng, with_pulse=night.pulse is not None)
    n_seconds = math.ceil(len(night.spo2) / oximeter.pace)
    n_steps = math.ceil(n_seconds / STEP_SECONDS)
    length = min(_CROP_STEPS, n_steps)
    weights = np.zeros(length, np.float32)
    weights[_SEAM_STEPS:-_SEAM_STEPS] = 1
    for start in STEP_SECONDS * rng.integers(n_steps - length + 1, size=_CROPS_PER_DRAW):
        first = max(0, start - _MARGIN_SECONDS) // _LONGEST_STEP * _LONGEST_STEP
        past = min(n_seconds, start + STEP_SECONDS * length + _MARGIN_SECONDS)
        seen = oximeter.record(night, first, past)
        targets = (moving_mean(seen.marked.astype(float), _TARGET_SECONDS) > 0)[::STEP_SECONDS]
        rows = slice(skipped := (start - first) // STEP_SECONDS, skipped + length)
        yield all_inputs(seen.spo2, seen.pulse)[rows], targets[rows].astype(np.float32), weights
