"""Desaturation rules that compare SpO2, rounded to whole points, with a baseline."""

from dataclasses import dataclass
from typing import TypedDict

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.arrays import runs, span_sums
from oxisparse.detectors.base import Detector
from oxisparse.detectors.event_detector import EventDetector, Measured
from oxisparse.detectors.method import SingleStep
from oxisparse.markers.dips import find_desaturations
from oxisparse.night import Events, Night

_FALL_POINTS = 4
_VAZQUEZ_SECONDS = 300
_VAZQUEZ_TOP_SHARE = 0.05
_VAZQUEZ_FALLS = 3


@dataclass(eq=False)
class OdiDetector(EventDetector):
    """The standard ODI: falls of at least `min_depth` points, by `find_desaturations`."""

    min_depth: int

    def measure(self, night: Night) -> Measured:
        """Every dip, however shallow."""
        dips = find_desaturations(night, 0)
        return Measured.of(
            Events.of(dips.start_s, dips.end_s), dips.depth, dips.depth >= self.min_depth, night
        )


@dataclass(eq=False)
class ChinerDetector(EventDetector):
    """Chiner 1999: a stretch more than 4 points under the mean of the seconds before."""

    baseline_seconds: int

    def measure(self, night: Night) -> Measured:
        """Each run of such seconds."""
        spo2 = night.spo2.round()
        seconds = np.arange(night.recording_seconds)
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
    """Vázquez 2000: three or more successive falls, ended by a rise, that reach 4 points down.

    The baseline is the mean of the top 5% of the 5 minutes before the first fall. Seconds that
    repeat a value neither add a fall nor end a run of them; a dropout ends it with no event.
    """

    def measure(self, night: Night) -> Measured:
        """Each run of falls, from the first to the rise."""
        spo2 = night.spo2.round()
        changes = np.flatnonzero(np.diff(spo2) != 0) + 1
        moves = np.r_[spo2[changes] - spo2[changes - 1], 0]
        firsts, pasts = runs(moves < 0)
        firsts, pasts = firsts[moves[pasts] > 0], pasts[moves[pasts] > 0]
        starts, ends = changes[firsts], changes[pasts]
        padded = np.r_[np.zeros(_VAZQUEZ_SECONDS), np.nan_to_num(spo2)]
        before = -np.sort(-sliding_window_view(padded, _VAZQUEZ_SECONDS)[starts])
        top = np.ceil(_VAZQUEZ_TOP_SHARE * (before > 0).sum(axis=1)).astype(int)
        depths = before.cumsum(axis=1)[np.arange(len(top)), top - 1] / top - spo2[ends - 1]
        kept = (pasts - firsts >= _VAZQUEZ_FALLS) & (depths >= _FALL_POINTS)
        return Measured.of(Events.of(starts, ends), depths, kept, night)


class Odi3(SingleStep):
    """The oxygen desaturation index at 3 points."""

    min_depth = 3

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return OdiDetector(self.windowing, self.min_depth)


class Odi4(Odi3):
    """The same at 4 points."""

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
