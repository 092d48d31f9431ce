"""Gaps in SpO2, and the dips that they hide.

A ring or a clip loses its signal when the sleeper moves, and that comes at the end of an apnea.
So a gap is not missing at random: one that SpO2 falls into, or rises out of, holds a nadir.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints, runs, trailing_max, within
from oxisparse.quality.falls import fall

BRIDGED_SECONDS = 90
_SLOPE_SECONDS = 30
_SHORTEST_DIP_SECONDS, _LONGEST_TROUGH_SECONDS = 10, 900
# Many oximeters write no value under a limit, which is 61% for Viatom's and 70% for some others.
_RANGE_LIMIT, _LONGEST_UNDER_RANGE_SECONDS = 71, 3 * 3600
_LOW_EDGE = 88
_DEVIATIONS = 2.2
_BUSY_DIPS, _SECONDS_A_POINT = 60, 8


@dataclass(frozen=True, eq=False)
class Gaps:
    """The gaps that have a value on both sides.

    Attributes
    ----------
    start, end
        The first second of each, and the first after it.
    before, after
        The values on its two sides.
    nadir
        The value that it is thought to reach, or NaN if there is no sign of a dip in it.
    """

    start: Ints
    end: Ints
    before: Floats
    after: Floats
    nadir: Floats

    @classmethod
    def of(cls, spo2: Floats, missing: Bools) -> Self:
        """The runs of `missing` that have a value of `spo2` on both sides."""
        start, end = runs(missing)
        edges = np.r_[np.nan, spo2, np.nan]
        inner = ~np.isnan(edges[start] + edges[end + 1])
        start, end = start[inner], end[inner]
        nadirs = _nadirs(spo2.round(), start, end) if len(start) else np.empty(0)
        return cls(start, end, spo2[start - 1], spo2[end], nadirs)

    @property
    def seconds(self) -> Ints:
        """The length of each."""
        return self.end - self.start

    @property
    def hides_dip(self) -> Bools:
        """Whether there is a sign of a dip in it."""
        return ~np.isnan(self.nadir)

    @property
    def is_blind(self) -> Bools:
        """Whether a whole dip could lie in it, with no sign of one."""
        return ~self.hides_dip & (self.seconds >= _SHORTEST_DIP_SECONDS)

    @property
    def is_under_range(self) -> Bools:
        """Whether SpO2 left the bottom of the device's range, and came back from there."""
        is_brief = self.seconds <= _LONGEST_UNDER_RANGE_SECONDS
        return (np.maximum(self.before, self.after) <= _RANGE_LIMIT) & is_brief

    @property
    def may_be_low(self) -> Bools:
        """Whether it lies between low values, or in a dip that had almost reached them."""
        higher = np.maximum(self.before, self.after)
        return (higher <= _LOW_EDGE) | (higher <= _LOW_EDGE + 4) & self.hides_dip

    def bridged(self, spo2: Floats) -> Floats:
        """SpO2 with each short gap filled: by a line, or by a hollow where it holds a nadir."""
        short = self.seconds <= BRIDGED_SECONDS
        if not short.any():
            return spo2
        hollow = short & self.hides_dip
        known = spo2.copy()
        known[(self.start + self.end)[hollow] // 2] = self.nadir[hollow]
        at = np.flatnonzero(~np.isnan(known))
        wanted = np.flatnonzero(within(self.start[short], self.end[short], len(spo2)))
        known[wanted] = np.interp(wanted, at, known[at]).round()
        return known


def _nadirs(spo2: Floats, start: Ints, end: Ints) -> Floats:
    seconds, lower = end - start, np.minimum(spo2[start - 1], spo2[end])
    behind, ahead = fall(spo2), fall(spo2[::-1])[::-1]
    hiding = seconds <= _LONGEST_TROUGH_SECONDS
    if not _loses_its_dips(behind, ahead, start[hiding], end[hiding]):
        highest = trailing_max(np.r_[spo2, np.full(_SLOPE_SECONDS, np.nan)], _SLOPE_SECONDS)
        sides = np.array([highest[start - 1], highest[end + _SLOPE_SECONDS - 1]]) - lower
        hiding &= (sides.min(axis=0) >= 2) & (sides.max(axis=0) >= 3) | (lower <= _RANGE_LIMIT)
    # In real nights a longer trough is deeper, and the more so the more troughs the night has.
    busy = min(1.0, hiding.sum() / (len(spo2) / 3600) / _BUSY_DIPS)
    depth = np.round(1 + busy * np.minimum(seconds / _SECONDS_A_POINT, 9)) * (seconds > 1)
    depth = np.maximum(depth, 2 * (seconds >= _SHORTEST_DIP_SECONDS))
    return np.where(hiding, lower - depth, np.nan)


def _loses_its_dips(behind: Floats, ahead: Floats, start: Ints, end: Ints) -> bool:
    """Whether gaps begin and end under the baseline more often than chance would have it.

    Then the dips cause the gaps, and a gap with level edges holds one too. `behind` and `ahead`
    are each second's fall from the two minutes before it, and from the two after it.
    """
    chance = ((behind >= 2).sum() + (ahead >= 2).sum()) / 2 / (~np.isnan(behind)).sum()
    found = ((behind[start - 1] >= 2).sum() + (ahead[end] >= 2).sum()) / 2
    expected = chance * len(start)
    return bool(found - expected > _DEVIATIONS * np.sqrt(expected * (1 - chance) + 1))
