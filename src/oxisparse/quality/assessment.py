"""Runs all checks of signal quality on a night, and repairs the signal where it can.

`assess` is the entry point. The AHI estimate, the biomarkers and the HTML pages all use the
`Assessment` that it returns. docs/signal-quality.md describes the faults and the repairs.
"""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from oxisparse.arrays import Bools, Floats, within
from oxisparse.night import Night
from oxisparse.quality.false_lows import find_false_lows
from oxisparse.quality.frozen import find_frozen
from oxisparse.quality.gaps import Gaps
from oxisparse.quality.oxygen import Oxygen
from oxisparse.quality.response import Response, measure_response, true_step
from oxisparse.quality.spikes import PULSE_JUMP, SPO2_JUMP, without_spikes
from oxisparse.quality.swap import looks_swapped


class SignalState(IntEnum):
    """The state of one second of SpO2.

    A dropout has no value, a frozen second repeats a stuck value, and an artifact is a spike. An
    excluded second lies outside the hours that the user chose.
    """

    MEASURED = 0
    DROPOUT = 1
    FROZEN = 2
    ARTIFACT = 3
    EXCLUDED = 4


@dataclass(frozen=True, eq=False)
class Assessment:
    """A night as recorded and as repaired, with the faults of its signal.

    Attributes
    ----------
    recorded
        The night as it was read, with its true step, and without any excluded time.
    repaired
        The night in which dips are found and counted. Spikes are smoothed over, short gaps are
        bridged, and frozen time is invalid.
    marks
        The `SignalState` of each second.
    gaps
        The dropouts that have a valid, unfrozen signal on both sides.
    is_swapped
        Whether the SpO2 and pulse columns seem to be swapped.
    suspected_seconds
        The valid time that may be frozen. It stays in the repaired night.
    excluded_spo2
        The SpO2 of the excluded seconds, with NaN elsewhere. None if no hours were chosen.
    """

    recorded: Night
    repaired: Night
    marks: NDArray[np.int8]
    gaps: Gaps
    is_swapped: bool = False
    suspected_seconds: int = 0
    excluded_spo2: Floats | None = None

    @classmethod
    def unchecked(cls, night: Night) -> Self:
        """Wrap a night in an assessment without checking or repairing its signal."""
        no_gaps = Gaps.of(night.spo2, np.zeros(night.recording_seconds, dtype=bool))
        return cls(night, night, (~night.valid).astype(np.int8), no_gaps)

    @cached_property
    def measured(self) -> Night:
        """The night without its frozen time and spikes, and with no repaired SpO2 values."""
        night = replace(self.recorded, pulse=self.repaired.pulse)
        return _without(night, self.marks != SignalState.MEASURED)

    def seconds(self, mark: SignalState) -> int:
        """Return the number of seconds that are in this state."""
        return int((self.marks == mark).sum())

    @property
    def chosen_seconds(self) -> int:
        """The length of the recording, less the time that the user excluded."""
        return self.recorded.recording_seconds - self.seconds(SignalState.EXCLUDED)

    @cached_property
    def response(self) -> Response:
        """How fast the oximeter responds."""
        return measure_response(np.where(self.recorded.valid, self.repaired.spo2, np.nan))

    @cached_property
    def oxygen(self) -> Oxygen:
        """The oxygen levels of the measured seconds and of the time under the device's range."""
        return Oxygen.of(self._levels(self.marks == SignalState.MEASURED))

    @cached_property
    def oxygen_as_shown(self) -> Oxygen:
        """The oxygen levels including frozen time, since a steady low value may be true."""
        return Oxygen.of(
            self._levels(np.isin(self.marks, (SignalState.MEASURED, SignalState.FROZEN)))
        )

    @property
    def reported_oxygen(self) -> Oxygen:
        """The levels to report. They include frozen time if oxygen is low only with it."""
        only_frozen = self.oxygen_as_shown.is_low and not self.oxygen.is_low
        return self.oxygen_as_shown if only_frozen else self.oxygen

    @property
    def low_oxygen(self) -> bool:
        """Whether oxygen was low enough to need a doctor's attention."""
        return not self.is_swapped and self.reported_oxygen.is_low and not self.has_doubtful_lows

    @cached_property
    def has_doubtful_lows(self) -> bool:
        """Whether oxygen is low only by readings that a slipping sensor could explain."""
        if self.is_swapped or not self.reported_oxygen.is_low:
            return False
        is_false = find_false_lows(self.recorded.spo2, self.recorded.step_seconds)
        shown = np.isin(self.marks, (SignalState.MEASURED, SignalState.FROZEN))
        # A gap that is taken for time under the device's range goes with the readings beside it.
        levels = self._levels(shown)
        is_kept = ~(is_false[self.gaps.start - 1] & is_false[self.gaps.end])
        is_false |= within(self.gaps.start[~is_kept], self.gaps.end[~is_kept], len(levels))
        return bool(is_false.any()) and not Oxygen.of(levels[~is_false]).is_low

    def _levels(self, used: Bools) -> Floats:
        """Return the SpO2 of the `used` seconds, with NaN elsewhere.

        A gap in which SpO2 was under the device's range is filled with the lower of its two edges.
        """
        levels = np.where(used, self.recorded.spo2, np.nan)
        gaps = self.gaps
        under_range = gaps.is_under_range
        lengths = gaps.seconds[under_range]
        in_gap = within(gaps.start[under_range], gaps.end[under_range], len(levels))
        levels[in_gap] = np.minimum(gaps.before, gaps.after)[under_range].repeat(lengths)
        return levels


def assess(night: Night, excluded: Bools | None = None) -> Assessment:
    """Find a night's true step, spikes, frozen time and gaps, in that order, and repair the signal.

    `excluded` marks the seconds that the user leaves out.
    """
    night = _with_true_step(replace(night, spo2=np.asarray(night.spo2, dtype=float)))
    marks = np.where(night.valid, SignalState.MEASURED, SignalState.DROPOUT).astype(np.int8)
    excluded_spo2 = None
    if excluded is not None:
        marks[excluded] = SignalState.EXCLUDED
        excluded_spo2 = np.where(excluded, night.spo2, np.nan)
        night = _without(night, excluded)
    step, pulse = night.step_seconds, night.pulse
    spo2 = without_spikes(night.spo2, step, SPO2_JUMP)
    marks[night.valid & (spo2 != night.spo2)] = SignalState.ARTIFACT
    if pulse is not None:
        pulse = without_spikes(np.asarray(pulse, dtype=float), step, PULSE_JUMP)
    is_swapped = looks_swapped(night.spo2, night.pulse)
    frozen, suspected = find_frozen(spo2, pulse)
    marks[frozen] = SignalState.FROZEN
    repaired = _without(replace(night, spo2=spo2, pulse=pulse), frozen)
    gaps = Gaps.of(repaired.spo2, marks == SignalState.DROPOUT)
    spo2 = gaps.bridged(repaired.spo2)
    repaired = replace(repaired, spo2=spo2, bridged=~night.valid & ~np.isnan(spo2))
    return Assessment(night, repaired, marks, gaps, is_swapped, int(suspected.sum()), excluded_spo2)


def _with_true_step(night: Night) -> Night:
    """Return the night with the step of its changes, and a warning, if its samples are repeated."""
    step = true_step(night.spo2)
    if step is None or step < 1.5 * night.step_seconds:
        return night
    warning = f"SpO2 changes only every {step} s, so that was taken for the oximeter's true step"
    return replace(night, step_seconds=float(step), warnings=(*night.warnings, warning))


def _without(night: Night, lost: Bools) -> Night:
    """Return the night with SpO2 and the pulse invalid in these seconds."""
    pulse = None if night.pulse is None else np.where(lost, np.nan, night.pulse)
    return replace(night, spo2=np.where(lost, np.nan, night.spo2), pulse=pulse)
