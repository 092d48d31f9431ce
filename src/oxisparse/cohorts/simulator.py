"""Simulates a night's sleep, breathing events, SpO2 and pulse, at one sample a second.

The saturation is a baseline with slow and fast noise, minus a dip after most events and some dips
that follow no event. A model of an oximeter then averages it, rounds it and adds dropouts. The
simulator exists to exercise the software, and no result on its nights says anything about patients.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import accumulate
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, moving_mean
from oxisparse.night import Events, Kind, Night

_AHI_RANGES = {"normal": (0.5, 4.5), "mild": (6, 14), "moderate": (16, 29), "severe": (32, 65)}
_EPOCH_SECONDS = 30
_SLOT_SECONDS = 45  # an event and the breaths after it; so at most 80 events an hour


@dataclass(frozen=True)
class Sleeper:
    """How one person's dips relate to their scored events. The defaults give a close relation.

    Attributes
    ----------
    ahi
        The AHI, or None for any within the severity class.
    depth_factor
        Scales the depth of the dips that follow events.
    other_dips_factor
        Scales the depth and the rate of the dips that follow no event.
    """

    ahi: float | None = None
    depth_factor: float = 1.0
    other_dips_factor: float = 1.0

    @classmethod
    def of_a_clinic(cls, severity: str, rng: np.random.Generator) -> Self:
        """Draw a person whose night is about as hard to screen as those of a sleep clinic.

        Mild and moderate nights lie mostly near an AHI of 15. A count of dips scatters about the
        AHI as it does in 721 nights of five hospitals (Atallah 2026, DipDepth, CC BY 4.0).
        """
        low, high = _AHI_RANGES[severity]
        ahi = rng.triangular(low, high if severity == "mild" else low, high)
        # Sleepers who desaturate readily do so both with and without a scored event.
        tendency = rng.normal()
        return cls(ahi, np.exp(0.38 * tendency - 0.1), np.exp(0.42 * tendency + 0.25))


def simulate_night(
    severity: str, hours: float, rng: np.random.Generator, sleeper: Sleeper | None = None
) -> Night:
    """Simulate a night whose AHI lies in the given severity class."""
    sleeper = sleeper or Sleeper()
    asleep = _sleep(round(hours * 3600 / _EPOCH_SECONDS), rng)
    events = _events(asleep, sleeper.ahi or rng.uniform(*_AHI_RANGES[severity]), rng)
    n_seconds = len(asleep)
    saturation = (
        rng.uniform(94, 97.5)
        + 0.8 * ~asleep  # 0.8 points higher in wake
        + _drift(n_seconds, 2400, 0.8, rng)
        + _drift(n_seconds, 25, rng.uniform(0.2, 0.45), rng) * np.where(asleep, 1.0, 1.5)
        - sleeper.depth_factor * _event_desaturations(events, n_seconds, rng)
        - _unscored_desaturations(n_seconds, sleeper.other_dips_factor, rng)
    )
    start = datetime(2000, 1, 1, 21, 30) + timedelta(seconds=int(rng.integers(7200)))
    spo2 = _oximeter(saturation, asleep, rng)
    pulse = np.where(np.isnan(spo2), np.nan, _pulse(events, asleep, rng.spawn(1)[0]))
    return Night(spo2, start, events, asleep, pulse=pulse)


def _sleep(n_epochs: int, rng: np.random.Generator) -> Bools:
    """Return whether each second is asleep, with wake at both ends and about one bout an hour."""
    asleep = np.ones(n_epochs, dtype=bool)
    asleep[: int(n_epochs * rng.uniform(0.02, 0.07))] = False
    asleep[int(n_epochs * rng.uniform(0.96, 0.99)) :] = False
    # An hour has 120 epochs, and a bout of wake lasts about 10.
    for first in rng.integers(n_epochs, size=rng.poisson(n_epochs / 120)):
        asleep[first : first + 1 + int(rng.exponential(10))] = False
    return np.repeat(asleep, _EPOCH_SECONDS)


def _events(asleep: Bools, ahi: float, rng: np.random.Generator) -> Events:
    """Place events in sleep at the rate `ahi`, in clusters such as posture and sleep stage cause.

    The time asleep is divided into slots, each of which can hold one event. The slots are drawn
    with odds that drift slowly through the night.
    """
    gaps = rng.uniform(_SLOT_SECONDS - 5, _SLOT_SECONDS + 15, len(asleep) // 40)
    slots = np.cumsum(gaps)
    slots = slots[slots < len(asleep) - _SLOT_SECONDS]
    # The longest event lasts 35 s, and both its ends must lie in sleep.
    slots = slots[asleep[slots.astype(int)] & asleep[slots.astype(int) + 35]]
    liability = _drift(len(asleep), 1200, 2.5, rng)[slots.astype(int)]  # each slot's log odds
    count = round(ahi * asleep.sum() / 3600)
    # Sorting with Gumbel noise draws slots without replacement, in proportion to exp(liability).
    drawn = np.argsort(-liability - rng.gumbel(size=len(slots)))[:count]
    starts = slots[drawn].round(1)
    # The share of apneas grows with the AHI. An apnea lasts 10 to 35 s, and a hypopnea 10 to 28 s.
    apnea = rng.random(len(starts)) < 0.15 + ahi / 120
    durations = (10 + rng.beta(2, 3, len(starts)) * np.where(apnea, 25, 18)).round(1)
    return Events.of(starts, starts + durations, np.where(apnea, Kind.APNEA, Kind.HYPOPNEA))


def _event_desaturations(events: Events, n_seconds: int, rng: np.random.Generator) -> Floats:
    """Return the fall of SpO2 in each second that is due to the events.

    A dip begins one circulation delay after its event, and is deeper after a long event or an
    apnea. Some events leave no dip.
    """
    apnea = events.kind == Kind.APNEA
    durations = events.end_s - events.start_s
    # A 20 s apnea dips by about 7.5 points and a 20 s hypopnea by 4, times a random factor for the
    # night and one for the event. 4% of apneas and 18% of hypopneas have no dip.
    depths = rng.lognormal(0, 0.3) * rng.lognormal(0, 0.3, len(events)) * durations / 20
    depths *= np.where(apnea, 7.5, 4.0) * (rng.random(len(events)) > np.where(apnea, 0.04, 0.18))
    onsets = events.start_s + rng.uniform(14, 26) + rng.normal(0, 3, len(events))
    return _dips(onsets, durations + 4, np.minimum(depths, 30), n_seconds)


def _unscored_desaturations(n_seconds: int, factor: float, rng: np.random.Generator) -> Floats:
    """Return the shallow falls of SpO2 from sighs and movement, which no scorer would mark."""
    count = rng.poisson(factor * rng.uniform(1, 5) * n_seconds / 3600)
    return _dips(
        rng.uniform(0, n_seconds, count),
        rng.uniform(8, 30, count),
        factor * rng.gamma(4, 0.5, count),
        n_seconds,
    )


def _dips(onsets: Floats, fall_seconds: Floats, depths: Floats, n_seconds: int) -> Floats:
    """Return the summed depth of the dips in each second. Each falls slowly and recovers fast."""
    total = np.zeros(n_seconds)
    for onset, fall, depth in zip(onsets, fall_seconds, depths, strict=True):
        seconds = np.arange(int(onset) + 1, min(int(onset + fall) + 40, n_seconds))
        elapsed = seconds - onset
        # The dip reaches its depth after `fall` seconds, and 9 s later it is down to 1/e of that.
        recovery = np.exp(-((np.maximum(elapsed - fall, 0) / 9) ** 2))
        total[seconds] += depth * np.minimum(elapsed / fall, 1) ** 1.3 * recovery
    return total


def _pulse(events: Events, asleep: Bools, rng: np.random.Generator) -> Floats:
    """Return the pulse rate, which is higher in wake and surges as each event ends."""
    n_seconds = len(asleep)
    heights = rng.gamma(4, 2.5, len(events))
    surges = _dips(events.end_s - 2, np.full(len(events), 9.0), heights, n_seconds)
    level = rng.uniform(52, 72) + _drift(n_seconds, 1800, 3, rng) + _drift(n_seconds, 15, 1.5, rng)
    return moving_mean(level + 6 * ~asleep + surges, 8).round()


def _drift(n_seconds: int, memory_seconds: float, sd: float, rng: np.random.Generator) -> Floats:
    """Return Gaussian AR(1) noise, whose correlation decays over about `memory_seconds`."""
    correlation = np.exp(-1 / memory_seconds)
    steps = rng.normal(0, sd * np.sqrt(1 - correlation**2), n_seconds)
    steps[0] = rng.normal(0, sd)
    return np.array(list(accumulate(steps.tolist(), lambda past, step: correlation * past + step)))


def _oximeter(saturation: Floats, asleep: Bools, rng: np.random.Generator) -> Floats:
    """Return what an oximeter shows: averaged whole points, with dropouts that favour wake."""
    averaged = moving_mean(saturation, int(rng.integers(4, 9)))
    spo2 = np.clip(averaged.round(), 55, 100)
    # There is about one dropout in 4000 s, which lasts about 40 s.
    odds = np.where(asleep, 1.0, 8.0)
    for first in rng.choice(len(spo2), rng.poisson(len(spo2) / 4000), p=odds / odds.sum()):
        spo2[first : first + 3 + int(rng.exponential(40))] = np.nan
    return spo2
