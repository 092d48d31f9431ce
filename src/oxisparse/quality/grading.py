"""Grades a night's signal as good, doubtful or unusable, and words the causes for users.

An *obstacle* is a cause that makes a night unusable, so that it gets no estimate. A *doubt* allows
an estimate, but the night cannot be called normal. docs/signal-quality.md lists both.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from oxisparse.arrays import runs
from oxisparse.night import Night, hours_and_minutes
from oxisparse.quality.assessment import Assessment, SignalState
from oxisparse.quality.falls import count_falls, fall
from oxisparse.quality.swap import LOWEST_RESTING_SPO2

GOOD, DOUBTFUL, UNUSABLE = "good", "doubtful", "unusable"
TOO_SHORT = "too short"
_MIN_HOURS = 1  # with fewer valid hours, a night is unusable
_FAIR_HOURS = 3  # with fewer, it is doubtful
ENOUGH_HOURS = 4  # with fewer, it gets a warning
_MAX_NIGHT_HOURS = 14  # with more, it is doubtful
_SURE_STEP_SECONDS = 8  # with samples further apart, a night is doubtful
_MAX_STEP_SECONDS = 12  # with samples further apart, it is unusable

# Each of the limits below makes a night doubtful.
_MAX_SHARE = {SignalState.DROPOUT: 0.3, SignalState.FROZEN: 0.25, SignalState.ARTIFACT: 0.1}
_LONG_FREEZE_SECONDS = 3600
_MAX_SUSPECTED_SHARE = 0.2  # of the valid time; leaving that out would add a quarter
_MIN_HIDDEN_DIPS, _HIDDEN_SHARE = 3, 0.2  # dips hidden in gaps: a count, and a share of all dips
_HIDDEN_LOW_SECONDS = 300  # the total length of the gaps in which oxygen may have been low
_BLIND_GAPS_AN_HOUR, _BLIND_SHARE = 5, 0.25  # gaps that could hide a dip: per hour, and per dip


@dataclass(frozen=True)
class Cause:
    """A reason not to trust a night.

    `label` names it in a few words for tables, and `clause` explains it in a warning. `is_fault` is
    False if the cause is the recording's length or sampling step, and not the signal itself.
    """

    label: str
    clause: str
    is_fault: bool = True


@dataclass(frozen=True)
class Quality:
    """The causes that lower a night's grade.

    Attributes
    ----------
    obstacles
        The causes that allow no estimate.
    doubts
        The causes that allow an estimate, but not the result "normal".
    """

    obstacles: tuple[Cause, ...] = ()
    doubts: tuple[Cause, ...] = ()

    @classmethod
    @lru_cache(maxsize=1)  # the estimate, the facts and the warnings of a night each ask for it
    def of(cls, assessed: Assessment) -> Self:
        """Grade an assessed night."""
        obstacles = tuple(_obstacles(assessed))
        extent = () if obstacles else _doubts_of_extent(assessed)
        return cls(obstacles, (*_doubts_of_signal(assessed), *extent))

    @property
    def grade(self) -> str:
        """The night's grade: `GOOD`, `DOUBTFUL` or `UNUSABLE`."""
        if self.obstacles:
            return UNUSABLE
        return DOUBTFUL if self.doubts else GOOD

    @property
    def labels(self) -> tuple[str, ...]:
        """The distinct labels of the causes, with those of the obstacles first."""
        return tuple(dict.fromkeys(cause.label for cause in (*self.obstacles, *self.doubts)))

    @property
    def faults(self) -> tuple[Cause, ...]:
        """The causes that lie in the signal, and not in the recording's length or step."""
        return tuple(cause for cause in (*self.obstacles, *self.doubts) if cause.is_fault)


def too_coarse(night: Night) -> str | None:
    """Return a reason if the samples are too far apart to count dips, and otherwise None."""
    if night.step_seconds > _MAX_STEP_SECONDS:
        return f"with a sample every {night.step_seconds:g} s, single events cannot be seen"
    return None


def may_be_frozen(assessed: Assessment) -> bool:
    """Return whether so much time is suspected to be frozen that it could change the result."""
    limit = _MAX_SUSPECTED_SHARE * 3600 * assessed.repaired.valid_hours
    return assessed.suspected_seconds > limit


def somewhat_short(assessed: Assessment) -> str | None:
    """Return a warning if the night has between 3 and 4 valid hours, and otherwise None."""
    hours = _live_hours(assessed)
    return _few_hours(hours) if _FAIR_HOURS <= hours < ENOUGH_HOURS else None


def _few_hours(hours: float) -> str:
    """Word the warning for a short night. The hours are rounded down to one decimal."""
    shown = math.floor(10 * hours) / 10
    return f"only {shown} hours are valid. Under {ENOUGH_HOURS}, the estimate is unreliable"


def _live_hours(assessed: Assessment) -> float:
    """Return the hours in which the signal was neither missing nor frozen."""
    return (assessed.seconds(SignalState.MEASURED) + assessed.seconds(SignalState.ARTIFACT)) / 3600


def _obstacles(assessed: Assessment) -> Iterator[Cause]:
    """Yield the causes that make the night unusable."""
    night = assessed.recorded
    if assessed.is_swapped:
        yield Cause(
            "swapped columns",
            "the SpO2 and pulse columns seem to be swapped. Check their names in the file. "
            "If they are right and SpO2 is often under 90%, see a doctor soon",
        )
    elif night.valid_hours and np.nanpercentile(night.spo2, 90) < LOWEST_RESTING_SPO2:
        yield Cause(
            "values too low",
            f"the values stay under {LOWEST_RESTING_SPO2}%, so they may be a pulse. "
            "If they are blood oxygen, see a doctor at once",
        )
    hours = _live_hours(assessed)
    if hours < _MIN_HOURS:
        label = "frozen signal" if night.valid_hours >= _MIN_HOURS else TOO_SHORT
        why_not = f"it needs {_MIN_HOURS} valid hour, and has {min(round(60 * hours), 59)} minutes"
        if assessed.excluded_spo2 is not None:
            why_not += " in the chosen hours"
        yield Cause(label, why_not, is_fault=False)
    why = too_coarse(night)
    if why:
        yield Cause("too few samples", why, is_fault=False)


def _doubts_of_signal(assessed: Assessment) -> Iterator[Cause]:
    """Yield the doubts that come from frozen time, false lows, a slow response, gaps and spikes."""
    length = assessed.chosen_seconds
    # The faults that take more than their allowed share of the recording.
    excess = {mark for mark, limit in _MAX_SHARE.items() if assessed.seconds(mark) > limit * length}
    starts, ends = runs(assessed.marks[assessed.recorded.valid] == SignalState.FROZEN)
    if SignalState.FROZEN in excess or (ends - starts >= _LONG_FREEZE_SECONDS).any():
        yield Cause(
            "frozen signal",
            f"SpO2 stands still for {hours_and_minutes(assessed.seconds(SignalState.FROZEN))}, "
            "as it does when a sensor freezes. That time is not counted as valid",
        )
    if may_be_frozen(assessed):
        yield Cause(
            "perhaps frozen",
            f"SpO2 hardly moves for {hours_and_minutes(assessed.suspected_seconds)}, and no pulse "
            "shows that the sensor was working. That time is counted, so if the sensor was stuck, "
            "the estimate is too low",
        )
    if assessed.has_doubtful_lows:
        yield Cause(
            "doubtful low readings",
            f"SpO2 reads as low as {np.nanmin(assessed.recorded.spo2):.0f}%, but it recovers "
            "faster than a body can, or lies between dropouts at an end of the recording. The "
            "sensor may have slipped. If the readings are true, they need a doctor's attention, so "
            "record another night",
        )
    if assessed.response.is_slow:
        yield Cause(
            "slow oximeter",
            "the oximeter responds slowly, as when it averages or holds a value for many seconds. "
            "That flattens short dips, so the estimate is probably too low",
        )
    yield from _doubts_of_gaps(assessed)
    if SignalState.DROPOUT in excess:
        share = assessed.seconds(SignalState.DROPOUT) / length
        yield Cause("lost signal", f"the signal is missing for {share:.0%} of the recording")
    if SignalState.ARTIFACT in excess:
        share = assessed.seconds(SignalState.ARTIFACT) / length
        yield Cause("spikes", f"{share:.0%} of the values are spikes that no body can make")


def _doubts_of_gaps(assessed: Assessment) -> Iterator[Cause]:
    """Yield at most one doubt, about what the night's gaps may hide."""
    # A gap counts as hidden if it seems to hold a dip, and as blind if it is long enough for one
    # but shows no sign of it.
    hidden, blind = int(assessed.gaps.hides_dip.sum()), int(assessed.gaps.is_blind.sum())
    if not hidden and not blind:
        return
    dips = count_falls(fall(assessed.repaired.spo2.round()) >= 3)
    hours = assessed.chosen_seconds / 3600
    low_seconds = int(assessed.gaps.seconds[assessed.gaps.may_be_low].sum())
    if hidden >= max(_MIN_HIDDEN_DIPS, _HIDDEN_SHARE * dips):
        yield Cause(
            "gaps in dips",
            f"the signal was lost in {assessed.gaps.n_hidden_dips} dips. Those in short gaps are "
            "counted, but their depth is not known, and oxygen probably fell lower than is shown",
        )
    elif low_seconds >= _HIDDEN_LOW_SECONDS:
        yield Cause(
            "gaps in dips",
            f"the signal was lost for {round(low_seconds / 60)} minutes while oxygen was low or "
            "falling, so it was probably lower, and for longer, than is shown",
        )
    elif blind >= max(_BLIND_GAPS_AN_HOUR * hours, _BLIND_SHARE * dips):
        yield Cause("many gaps", f"the signal has {blind} gaps that are long enough to hide a dip")


def _doubts_of_extent(assessed: Assessment) -> Iterator[Cause]:
    """Yield the doubts that come from the recording's length and sampling step."""
    hours = _live_hours(assessed)
    step = assessed.recorded.step_seconds
    if hours < _FAIR_HOURS:
        yield Cause(TOO_SHORT, _few_hours(hours), is_fault=False)
    if hours > _MAX_NIGHT_HOURS:
        yield Cause(
            "too long",
            "the recording is longer than a night, so time awake dilutes the estimate. Choose the "
            "hours of sleep with --between, as in --between 23:00-07:00, or leave time out with "
            "--exclude",
            is_fault=False,
        )
    if step > _SURE_STEP_SECONDS:
        yield Cause(
            "too few samples",
            f"with a sample every {step:g} s, short dips are missed, so the estimate is probably "
            "too low",
            is_fault=False,
        )
