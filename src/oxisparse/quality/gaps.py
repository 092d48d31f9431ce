"""Finds the gaps in SpO2, estimates the dips that they hide, and bridges the short ones.

A ring or a clip loses its signal when the sleeper moves, which tends to happen at the end of an
apnea. Gaps are therefore not random. If SpO2 falls before a gap and rises after it, the gap is
assumed to hold a nadir, which is the lowest point of a dip.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints, runs, trailing_max, within
from oxisparse.quality.falls import fall

BRIDGED_SECONDS = 90  # the longest gap that is filled in
_SLOPE_SECONDS = 30  # how far to look for a fall before a gap and for a rise after it
_SHORTEST_DIP_SECONDS = 10
_LONGEST_TROUGH_SECONDS = 900  # a longer gap is never taken for a dip
# Many oximeters write no value under a limit, which is 61% for Viatom's and 70% for some others.
_RANGE_LIMIT, _LONGEST_UNDER_RANGE_SECONDS = 71, 3 * 3600
_LOW_EDGE = 88  # percent; a value beside a gap is low at or under this
_DEVIATIONS = 2.2  # standard deviations over chance, from which gaps are tied to dips
# In a night with this many hidden dips an hour, a dip is one point deeper for each 8 s of its gap.
_BUSY_DIPS, _SECONDS_A_POINT = 60, 8


@dataclass(frozen=True, eq=False)
class Gaps:
    """A night's gaps that have a value on both sides, as arrays with one entry for each gap.

    Attributes
    ----------
    start, end
        The first second of the gap, and the first second after it.
    before, after
        The SpO2 values just before and just after the gap.
    nadir
        The estimated lowest SpO2 in the gap, or NaN if there is no sign of a dip in it.
    """

    start: Ints
    end: Ints
    before: Floats
    after: Floats
    nadir: Floats

    @classmethod
    def of(cls, spo2: Floats, missing: Bools) -> Self:
        """Find the runs of `missing` that have a value of `spo2` on both sides."""
        start, end = runs(missing)
        # The padding shifts indices by one, so the next lookups are the values beside each gap.
        padded = np.r_[np.nan, spo2, np.nan]
        has_both_sides = ~np.isnan(padded[start] + padded[end + 1])
        start, end = start[has_both_sides], end[has_both_sides]
        nadirs = _nadirs(spo2.round(), start, end) if len(start) else np.empty(0)
        return cls(start, end, spo2[start - 1], spo2[end], nadirs)

    @property
    def seconds(self) -> Ints:
        """The length of each gap."""
        return self.end - self.start

    @property
    def hides_dip(self) -> Bools:
        """Whether each gap seems to hide a dip."""
        return ~np.isnan(self.nadir)

    @property
    def n_hidden_dips(self) -> int:
        """The number of dips that the gaps hide. Gaps that follow closely are in one dip."""
        apart = self.start[self.hides_dip][1:] - self.end[self.hides_dip][:-1]
        return int(self.hides_dip.sum() - (apart < _SHORTEST_DIP_SECONDS).sum())

    @property
    def is_blind(self) -> Bools:
        """Whether each gap is long enough to hide a whole dip, but shows no sign of one."""
        return ~self.hides_dip & (self.seconds >= _SHORTEST_DIP_SECONDS)

    @property
    def is_under_range(self) -> Bools:
        """Whether SpO2 seems to have been under the device's range during each gap."""
        is_brief = self.seconds <= _LONGEST_UNDER_RANGE_SECONDS
        return (np.maximum(self.before, self.after) <= _RANGE_LIMIT) & is_brief

    @property
    def may_be_low(self) -> Bools:
        """Whether each gap lies between low values, or hides a dip from nearly low ones."""
        higher = np.maximum(self.before, self.after)
        return (higher <= _LOW_EDGE) | ((higher <= _LOW_EDGE + 4) & self.hides_dip)

    def bridged(self, spo2: Floats) -> Floats:
        """Return SpO2 with each short gap filled by linear interpolation.

        In a gap that hides a dip, the interpolation passes through the nadir at the gap's middle.
        """
        short = self.seconds <= BRIDGED_SECONDS
        if not short.any():
            return spo2
        with_dip = short & self.hides_dip
        filled = spo2.copy()
        filled[(self.start + self.end)[with_dip] // 2] = self.nadir[with_dip]
        known_seconds = np.flatnonzero(~np.isnan(filled))
        gap_seconds = np.flatnonzero(within(self.start[short], self.end[short], len(spo2)))
        filled[gap_seconds] = np.interp(gap_seconds, known_seconds, filled[known_seconds]).round()
        return filled


def _nadirs(spo2: Floats, start: Ints, end: Ints) -> Floats:
    """Estimate the lowest SpO2 in each gap, or give NaN for a gap that seems to hide no dip."""
    seconds = end - start
    lower_edge = np.minimum(spo2[start - 1], spo2[end])
    behind, ahead = fall(spo2), fall(spo2[::-1])[::-1]
    hides_dip = seconds <= _LONGEST_TROUGH_SECONDS
    if not _loses_its_dips(behind, ahead, start[hides_dip], end[hides_dip]):
        # A gap then needs a fall before it and a rise after it, or an edge at the device's limit.
        # `drop` and `rise` are taken from the highest values in the 30 s on each side of a gap.
        highest = trailing_max(np.r_[spo2, np.full(_SLOPE_SECONDS, np.nan)], _SLOPE_SECONDS)
        drop = highest[start - 1] - lower_edge
        rise = highest[end + _SLOPE_SECONDS - 1] - lower_edge
        is_trough = (np.minimum(drop, rise) >= 2) & (np.maximum(drop, rise) >= 3)
        hides_dip &= is_trough | (lower_edge <= _RANGE_LIMIT)
    # In real nights a longer dip is deeper, especially if the night has many dips. The nadir lies
    # 1 to 10 points under the lower edge: at least 2 if the gap can hold a whole dip, and 0 if the
    # gap is a single second.
    busyness = min(1.0, hides_dip.sum() / (len(spo2) / 3600) / _BUSY_DIPS)
    depth = np.round(1 + busyness * np.minimum(seconds / _SECONDS_A_POINT, 9)) * (seconds > 1)
    depth = np.maximum(depth, 2 * (seconds >= _SHORTEST_DIP_SECONDS))
    return np.where(hides_dip, lower_edge - depth, np.nan)


def _loses_its_dips(behind: Floats, ahead: Floats, start: Ints, end: Ints) -> bool:
    """Return whether gaps begin and end under the baseline more often than by chance.

    If they do, the dips cause the gaps, so even a gap with level edges hides a dip. `behind` is how
    far each second lies below the highest value of the two minutes before it, and `ahead` is the
    same for the two minutes after it.
    """
    chance = ((behind >= 2).sum() + (ahead >= 2).sum()) / 2 / (~np.isnan(behind)).sum()
    observed = ((behind[start - 1] >= 2).sum() + (ahead[end] >= 2).sum()) / 2
    expected = chance * len(start)
    # The count is compared with a binomial one, whose variance is raised by 1.
    return bool(observed - expected > _DEVIATIONS * np.sqrt(expected * (1 - chance) + 1))
