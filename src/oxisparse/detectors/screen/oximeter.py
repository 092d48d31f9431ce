"""Alters a night as if another oximeter had recorded it.

The screening network is trained on such nights, and the experiment ``oximeters`` tests on them.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, moving_mean
from oxisparse.night import Night

LONGEST_STEP = 4  # the most seconds between the samples of a random oximeter
_UNCHANGED_SHARE = 0.25  # the share of random oximeters that alter nothing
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
            step=int(rng.choice([1, 1, 2, LONGEST_STEP])),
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

    def record_night(self, night: Night) -> Night:
        """Return a whole night as this oximeter would record it, in whole points.

        Its labels and its dropouts stay as they are, so the pace must be 1.
        """
        if self == Oximeter() or not night.valid.any():
            return night
        pulse = night.pulse if len(night.pulse_rates) else None
        whole = Example(_filled(night.spo2), None if pulse is None else _filled(pulse), night.valid)
        recorded = self.record(whole, 0, night.recording_seconds)
        if pulse is not None and recorded.pulse is not None:
            pulse = np.where(np.isnan(pulse), np.nan, recorded.pulse)
        return replace(
            night,
            spo2=np.where(night.valid, recorded.spo2.round(), np.nan),
            pulse=pulse,
            step_seconds=max(night.step_seconds, float(self.step)),
        )

    def _held(self, signal: Floats) -> Floats:
        """Sample the signal every `step` seconds, and hold each value until the next."""
        return signal[:: self.step].repeat(self.step)[: len(signal)]


def _filled(signal: Floats) -> Floats:
    """Return a signal with its dropouts interpolated."""
    known = np.flatnonzero(~np.isnan(signal))
    return np.interp(np.arange(len(signal)), known, signal[known])
