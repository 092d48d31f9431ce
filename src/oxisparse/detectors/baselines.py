"""Desaturation rules that compare SpO2, rounded to whole points, with a baseline.

A point is one percentage point of SpO2. Each `...Detector` applies a rule, and each `SingleStep`
class builds one of those detectors from the config.
"""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import Floats, Ints, runs, span_sums
from oxisparse.detectors.base import Detector
from oxisparse.detectors.event_detector import EventDetector, Measured
from oxisparse.detectors.method import SingleStep
from oxisparse.markers.dips import find_desaturations
from oxisparse.night import Events, Night

_FALL_POINTS = 4  # the depth that both Chiner's and Vázquez's rule require
_VAZQUEZ_BASELINE_SECONDS = 300
_VAZQUEZ_TOP_SHARE = 0.05
_VAZQUEZ_MIN_FALLS = 3


@dataclass(eq=False)
class OdiDetector(EventDetector):
    """The standard ODI, which counts the dips of at least `min_depth` points."""

    min_depth: int

    def measure(self, night: Night) -> Measured:
        """Measure every dip, and keep those that are deep enough as events."""
        dips = find_desaturations(night, min_depth=0)
        kept = dips.depth >= self.min_depth
        return Measured.of(Events.of(dips.start_s, dips.end_s), dips.depth, kept, night)


@dataclass(eq=False)
class ChinerDetector(EventDetector):
    """The rule of Chiner 1999: SpO2 is more than 4 points under its baseline.

    The baseline is the mean of the valid values in the preceding `baseline_seconds`.
    """

    baseline_seconds: int

    def measure(self, night: Night) -> Measured:
        """Measure each second's fall, and make an event of each run that is deep enough."""
        spo2 = night.spo2.round()
        seconds = np.arange(night.recording_seconds)
        # The zeros in front shift each span back, so that it ends just before its second.
        total, count = (
            span_sums(np.r_[np.zeros(self.baseline_seconds), each], seconds, self.baseline_seconds)
            for each in (np.nan_to_num(spo2), night.valid)
        )
        fall = total / np.where(count, count, np.nan) - spo2
        starts, ends = runs(fall > _FALL_POINTS)
        depths = [fall[start:end].max() for start, end in zip(starts, ends, strict=True)]
        return Measured(Events.of(starts, ends), np.array(depths), np.fmax(fall, 0))


@dataclass(eq=False)
class VazquezDetector(EventDetector):
    """The rule of Vázquez 2000: three or more falls in a row reach 4 points down, then SpO2 rises.

    The baseline is the mean of the top 5% of the 5 minutes before the first fall. Seconds that
    repeat a value neither add a fall nor end a run of them; a dropout ends it with no event.
    """

    def measure(self, night: Night) -> Measured:
        """Measure each run of falls, from its first fall to the rise that ends it."""
        spo2 = night.spo2.round()
        # `changes` holds the seconds at which SpO2 changes, and `moves` by how much. A move into or
        # out of a dropout is NaN, and a last move of 0 ends a run that reaches the night's end.
        changes = np.flatnonzero(np.diff(spo2) != 0) + 1
        moves = np.r_[spo2[changes] - spo2[changes - 1], 0]
        first_falls, next_moves = runs(moves < 0)
        ends_in_rise = moves[next_moves] > 0
        first_falls, rises = first_falls[ends_in_rise], next_moves[ends_in_rise]
        starts, ends = changes[first_falls], changes[rises]
        depths = _vazquez_baselines(spo2, starts) - spo2[ends - 1]
        kept = (rises - first_falls >= _VAZQUEZ_MIN_FALLS) & (depths >= _FALL_POINTS)
        return Measured.of(Events.of(starts, ends), depths, kept, night)


def _vazquez_baselines(spo2: Floats, starts: Ints) -> Floats:
    """Return the mean of the top 5% of the valid values in the 5 minutes before each start."""
    padded = np.r_[np.zeros(_VAZQUEZ_BASELINE_SECONDS), np.nan_to_num(spo2)]
    # Each row of `before` is sorted from high to low, with its invalid seconds last, as zeros.
    before = -np.sort(-sliding_window_view(padded, _VAZQUEZ_BASELINE_SECONDS)[starts])
    n_top = np.ceil(_VAZQUEZ_TOP_SHARE * (before > 0).sum(axis=1)).astype(int)
    # The running sum at column n_top - 1 is the sum of a row's n_top highest values.
    return before.cumsum(axis=1)[np.arange(len(n_top)), n_top - 1] / n_top


class Odi3(SingleStep):
    """The oxygen desaturation index at 3 points."""

    min_depth = 3

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return OdiDetector(self.windowing, self.min_depth)


class Odi4(Odi3):
    """The oxygen desaturation index at 4 points."""

    min_depth = 4


class ChinerSettings(TypedDict):
    """The section ``chiner``."""

    baseline_seconds: int


@dataclass(frozen=True)
class Chiner(SingleStep):
    """Chiner's rule, as Schlotthauer 2014 compares it."""

    chiner: ChinerSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return ChinerDetector(self.windowing, **self.chiner)


class Vazquez(SingleStep):
    """Vázquez's rule, as Schlotthauer 2014 compares it."""

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return VazquezDetector(self.windowing)
