"""Whether a night is good, doubtful or unusable, and why, in plain words."""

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
from oxisparse.quality.frozen import anchored_seconds
from oxisparse.quality.swap import LOWEST_RESTING_SPO2

GOOD, DOUBTFUL, UNUSABLE = "good", "doubtful", "unusable"
TOO_SHORT = "too short"
_MIN_HOURS, _FAIR_HOURS, ENOUGH_HOURS, _MAX_NIGHT_HOURS = 1, 3, 4, 14
_SURE_STEP_SECONDS, _MAX_STEP_SECONDS = 8, 12
_MAX_SHARE = {SignalState.DROPOUT: 0.3, SignalState.FROZEN: 0.25, SignalState.ARTIFACT: 0.1}
_LONG_FREEZE_SECONDS = 3600
_MIN_HIDDEN_DIPS, _HIDDEN_SHARE = 3, 0.2
_HIDDEN_LOW_SECONDS = 300
_BLIND_GAPS_AN_HOUR, _BLIND_SHARE = 5, 0.25


@dataclass(frozen=True)
class Cause:
    """A reason not to trust a night: in a few words for a table, and in a clause for people."""

    label: str
    clause: str
    is_fault: bool = True


@dataclass(frozen=True)
class Quality:
    """What stands against a night.

    Attributes
    ----------
    obstacles
        The causes that allow no estimate.
    doubts
        The causes that allow one, which must not be read as normal.
    """

    obstacles: tuple[Cause, ...] = ()
    doubts: tuple[Cause, ...] = ()

    @classmethod
    @lru_cache(maxsize=1)  # the estimate, the facts and the warnings of a night each ask for it
    def of(cls, found: Assessment) -> Self:
        """Judge what the pass found."""
        obstacles = tuple(_obstacles(found))
        extent = () if obstacles else _doubts_of_extent(found)
        return cls(obstacles, (*_doubts_of_signal(found), *extent))

    @property
    def grade(self) -> str:
        """`GOOD`, `DOUBTFUL` or `UNUSABLE`."""
        return UNUSABLE if self.obstacles else DOUBTFUL if self.doubts else GOOD

    @property
    def labels(self) -> tuple[str, ...]:
        """Each cause in a few words, the gravest first."""
        return tuple(dict.fromkeys(cause.label for cause in (*self.obstacles, *self.doubts)))

    @property
    def faults(self) -> tuple[Cause, ...]:
        """The causes that lie in the signal, and not in the recording's length or step."""
        return tuple(cause for cause in (*self.obstacles, *self.doubts) if cause.is_fault)


def too_coarse(night: Night) -> str | None:
    """Why its dips cannot be counted."""
    if night.step_seconds > _MAX_STEP_SECONDS:
        return f"with a sample every {night.step_seconds:g} s, single events cannot be seen"
    return None


def somewhat_short(found: Assessment) -> str | None:
    """What to say of a night that is long enough to be good, but is not a whole one."""
    hours = _live_hours(found)
    return _few_hours(hours) if _FAIR_HOURS <= hours < ENOUGH_HOURS else None


def _few_hours(hours: float) -> str:
    shown = math.floor(10 * hours) / 10
    return f"only {shown} hours are valid. Under {ENOUGH_HOURS}, the estimate is unreliable"


def _live_hours(found: Assessment) -> float:
    return (found.seconds(SignalState.MEASURED) + found.seconds(SignalState.ARTIFACT)) / 3600


def _obstacles(found: Assessment) -> Iterator[Cause]:
    night = found.recorded
    if found.is_swapped:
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
    if (hours := _live_hours(found)) < _MIN_HOURS:
        label = "frozen signal" if night.valid_hours >= _MIN_HOURS else TOO_SHORT
        why_not = f"it needs {_MIN_HOURS} valid hour, and has {min(round(60 * hours), 59)} minutes"
        yield Cause(label, why_not, is_fault=False)
    if why := too_coarse(night):
        yield Cause("too few samples", why, is_fault=False)


def _doubts_of_signal(found: Assessment) -> Iterator[Cause]:
    length = found.recorded.recording_seconds
    excess = {mark for mark, most in _MAX_SHARE.items() if found.seconds(mark) > most * length}
    starts, ends = runs(found.marks[found.recorded.valid] == SignalState.FROZEN)
    if SignalState.FROZEN in excess or (ends - starts >= _LONG_FREEZE_SECONDS).any():
        yield Cause(
            "frozen signal",
            f"SpO2 stands still for {hours_and_minutes(found.seconds(SignalState.FROZEN))}, "
            "as it does "
            "when a sensor freezes. That time is not counted as valid",
        )
    elif anchored := anchored_seconds(found.repaired.spo2):
        yield Cause(
            "perhaps frozen",
            f"SpO2 keeps to one level for {hours_and_minutes(anchored)}, though it dips often in "
            "the rest of the night. If the sensor was stuck then, the estimate is too low",
        )
    yield from _doubts_of_gaps(found)
    if SignalState.DROPOUT in excess:
        share = found.seconds(SignalState.DROPOUT) / length
        yield Cause("lost signal", f"the signal is missing for {share:.0%} of the recording")
    if SignalState.ARTIFACT in excess:
        share = found.seconds(SignalState.ARTIFACT) / length
        yield Cause("spikes", f"{share:.0%} of the values are spikes that no body can make")


def _doubts_of_gaps(found: Assessment) -> Iterator[Cause]:
    hidden, blind = int(found.gaps.hides_dip.sum()), int(found.gaps.is_blind.sum())
    if not hidden + blind:
        return
    dips = count_falls(fall(found.repaired.spo2.round()) >= 3)
    hours = found.recorded.recording_seconds / 3600
    if hidden >= max(_MIN_HIDDEN_DIPS, _HIDDEN_SHARE * dips):
        yield Cause(
            "gaps in dips",
            f"the signal was lost in {hidden} dips. Those in short gaps are counted, but their "
            "depth is not known, and oxygen probably fell lower than is shown",
        )
    elif (low := int(found.gaps.seconds[found.gaps.may_be_low].sum())) >= _HIDDEN_LOW_SECONDS:
        yield Cause(
            "gaps in dips",
            f"the signal was lost for {round(low / 60)} minutes while oxygen was low or falling, "
            "so it was probably lower, and for longer, than is shown",
        )
    elif blind >= max(_BLIND_GAPS_AN_HOUR * hours, _BLIND_SHARE * dips):
        yield Cause("many gaps", f"the signal has {blind} gaps that are long enough to hide a dip")


def _doubts_of_extent(found: Assessment) -> Iterator[Cause]:
    hours, step = _live_hours(found), found.recorded.step_seconds
    if hours < _FAIR_HOURS:
        yield Cause(TOO_SHORT, _few_hours(hours), is_fault=False)
    if hours > _MAX_NIGHT_HOURS:
        yield Cause(
            "too long",
            "the recording is longer than a night, so time awake dilutes the estimate",
            is_fault=False,
        )
    if step > _SURE_STEP_SECONDS:
        yield Cause(
            "too few samples",
            f"with a sample every {step:g} s, short dips are missed",
            is_fault=False,
        )
