"""The usual faults of a ring or a finger clip, added to an intact night."""

from dataclasses import replace

import numpy as np
import pandas as pd

from oxisparse import Night


def lost_under_baseline(
    night: Night, points: int, seconds: int = 300, quantile: float = 0.9
) -> Night:
    """SpO2 is lost wherever it lies this far under a quantile of the time around it."""
    window = pd.Series(night.spo2.round()).rolling(seconds, center=True, min_periods=1)
    lost = night.spo2.round() <= window.quantile(quantile).to_numpy() - points
    pulse = None if night.pulse is None else np.where(lost, np.nan, night.pulse)
    return replace(night, spo2=np.where(lost, np.nan, night.spo2), pulse=pulse)


def frozen(
    night: Night, share: float, period: int | None, flicker: float, rng: np.random.Generator
) -> Night:
    """SpO2 repeats its last value for a share of each period, or of the night.

    `flicker` is the share of the frozen samples that lie a point off. The pulse is dropped, so
    that it cannot give the freeze away.
    """
    second = np.arange(night.recording_seconds)
    period = period or len(second)
    stuck = second % period >= (1 - share) * period
    last = np.maximum.accumulate(np.where(~stuck & night.valid, second, 0))
    step = max(1, round(night.step_seconds))
    moves = rng.choice([-1, 0, 1], len(second), p=[flicker / 2, 1 - flicker, flicker / 2])
    held = np.minimum(night.spo2[last].round() + moves[second // step], 100)
    return replace(night, spo2=np.where(stuck, held, night.spo2), pulse=None)


def spiked(
    night: Night, per_hour: float, rng: np.random.Generator, depths: tuple[int, int] = (4, 25)
) -> Night:
    """Spikes of 1 to 3 s, at random times. One in five points upwards, as far as 100%."""
    spo2 = night.spo2.copy()
    for start in rng.integers(0, len(spo2), round(per_hour * len(spo2) / 3600)):
        size = rng.integers(depths[0], depths[1] + 1) * rng.choice([-1, 1], p=[0.8, 0.2])
        span = slice(start, start + rng.integers(1, 4))
        spo2[span] = np.clip(night.spo2[span] + size, 50, 100)
    return replace(night, spo2=spo2)
