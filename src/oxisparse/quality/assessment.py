"""The one pass over a night, whose result the estimate, the biomarkers and the pages read."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from oxisparse.arrays import Bools, Floats, within
from oxisparse.night import Night
from oxisparse.quality.frozen import find_frozen
from oxisparse.quality.gaps import Gaps
from oxisparse.quality.oxygen import Oxygen
from oxisparse.quality.spikes import PULSE_JUMP, SPO2_JUMP, without_spikes
from oxisparse.quality.swap import looks_swapped


class SignalState(IntEnum):
    """What a second of SpO2 is."""

    MEASURED = 0
    DROPOUT = 1
    FROZEN = 2
    ARTIFACT = 3


@dataclass(frozen=True, eq=False)
class Assessment:
    """A night, with what is wrong with its signal.

    Attributes
    ----------
    recorded
        The night as it was read.
    repaired
        The night in which dips are found and counted. Spikes are smoothed over, short gaps are
        bridged, and frozen time is invalid.
    marks
        The `SignalState` of each second.
    gaps
        The dropouts that have live signal on both sides.
    is_swapped
        Whether SpO2 and the pulse seem to be in each other's place.
    """

    recorded: Night
    repaired: Night
    marks: NDArray[np.int8]
    gaps: Gaps
    is_swapped: bool = False

    @classmethod
    def unchecked(cls, night: Night) -> Self:
        """A night that is taken as it is."""
        no_gaps = Gaps.of(night.spo2, np.zeros(night.recording_seconds, dtype=bool))
        return cls(night, night, (~night.valid).astype(np.int8), no_gaps)

    @cached_property
    def measured(self) -> Night:
        """The night with only the values that the oximeter did measure, for levels and times."""
        lost, pulse = self.marks != SignalState.MEASURED, self.repaired.pulse
        return replace(
            self.recorded,
            spo2=np.where(lost, np.nan, self.recorded.spo2),
            pulse=None if pulse is None else np.where(lost, np.nan, pulse),
        )

    def seconds(self, mark: SignalState) -> int:
        """The time that has this mark."""
        return int((self.marks == mark).sum())

    @cached_property
    def oxygen(self) -> Oxygen:
        """The levels of the measured time, and of the time under the device's range."""
        return Oxygen.of(self._levels(self.marks == SignalState.MEASURED))

    @cached_property
    def oxygen_as_shown(self) -> Oxygen:
        """The levels with frozen time too, since a value that is steady and low may be true."""
        return Oxygen.of(
            self._levels(np.isin(self.marks, (SignalState.MEASURED, SignalState.FROZEN)))
        )

    @property
    def reported_oxygen(self) -> Oxygen:
        """`oxygen`, unless only the frozen time shows that it was low."""
        only_frozen = self.oxygen_as_shown.is_low and not self.oxygen.is_low
        return self.oxygen_as_shown if only_frozen else self.oxygen

    @property
    def low_oxygen(self) -> bool:
        """Whether the level itself needs a doctor."""
        return not self.is_swapped and self.reported_oxygen.is_low

    def _levels(self, used: Bools) -> Floats:
        levels, gaps = np.where(used, self.recorded.spo2, np.nan), self.gaps
        under = gaps.is_under_range
        lengths = gaps.seconds[under]
        seconds = within(gaps.start[under], gaps.end[under], len(levels))
        levels[seconds] = np.minimum(gaps.before, gaps.after)[under].repeat(lengths)
        return levels


def assess(night: Night) -> Assessment:
    """Find a night's spikes, frozen time and gaps, in that order, and repair what can be."""
    night = replace(night, spo2=np.asarray(night.spo2, dtype=float))
    step, pulse = night.step_seconds, night.pulse
    spo2 = without_spikes(night.spo2, step, SPO2_JUMP)
    marks = np.where(night.valid, SignalState.MEASURED, SignalState.DROPOUT).astype(np.int8)
    marks[night.valid & (spo2 != night.spo2)] = SignalState.ARTIFACT
    if pulse is not None:
        pulse = without_spikes(np.asarray(pulse, dtype=float), step, PULSE_JUMP)
    is_swapped = looks_swapped(night.spo2, night.pulse)
    frozen = find_frozen(spo2, pulse, step)
    marks[frozen] = SignalState.FROZEN
    spo2 = np.where(frozen, np.nan, spo2)
    gaps = Gaps.of(spo2, ~night.valid)
    pulse = None if pulse is None else np.where(frozen, np.nan, pulse)
    spo2 = gaps.bridged(spo2)
    repaired = replace(night, spo2=spo2, pulse=pulse, bridged=~night.valid & ~np.isnan(spo2))
    return Assessment(night, repaired, marks, gaps, is_swapped)
