"""Finds the dips (desaturations) in SpO2 that the oxygen desaturation index (ODI) counts.

A point is one percentage point of SpO2.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints, swings
from oxisparse.night import Night

_TURN = 2  # points between a peak and a trough; a smaller move is only the oximeter's flicker
_BASELINE_SECONDS = 120
_MIN_SECONDS = 10
MAX_INVALID_SECONDS = 10  # the most invalid time that a dip may contain


@dataclass(frozen=True, eq=False)
class Desaturations:
    """A night's dips, as arrays with one entry for each dip.

    Attributes
    ----------
    start_s, nadir_s, end_s
        The last second at the baseline, the lowest second, and the first second after recovery.
    depth, area
        The depth under the baseline in points, and the area under it in point-seconds.
    """

    start_s: Ints
    nadir_s: Ints
    end_s: Ints
    depth: Floats
    area: Floats

    def __len__(self) -> int:
        return len(self.depth)

    def where(self, kept: Bools) -> Self:
        """Return the dips that a mask selects."""
        return type(self)(*(column[kept] for column in vars(self).values()))


def find_desaturations(night: Night, min_depth: float) -> Desaturations:
    """Find the dips that are at least `min_depth` whole points deep and 10 s long.

    A dip's nadir is a low point after which SpO2 rises by 2. Its baseline is the highest value
    since the previous nadir, within 120 s. It ends when SpO2 is back at the baseline, at the next
    peak, or 120 s after the nadir. One with over 10 invalid seconds is not counted.
    """
    seconds = np.flatnonzero(night.valid)
    spo2 = night.spo2[seconds].round()  # `seconds` maps an index of this array to its time
    rows = []
    for peak, nadir, next_peak in swings(spo2, _TURN):
        first = max(peak, np.searchsorted(seconds, seconds[nadir] - _BASELINE_SECONDS))
        # The dip starts at the last second with the highest value before the nadir.
        start = nadir - int(np.argmax(spo2[first : nadir + 1][::-1]))
        depth = spo2[start] - spo2[nadir]
        if depth < min_depth:
            continue
        last = min(next_peak, nadir + _BASELINE_SECONDS)
        # Capped at the baseline, the first maximum is the recovery, or else the highest value.
        end = nadir + int(np.argmax(np.minimum(spo2[nadir : last + 1], spo2[start])))
        length = seconds[end] - seconds[start]
        invalid_seconds = length - (end - start)
        if length >= _MIN_SECONDS and invalid_seconds <= MAX_INVALID_SECONDS:
            area = (spo2[start] - spo2[start:end]).sum()
            rows.append((seconds[start], seconds[nadir], seconds[end], depth, area))
    starts, nadirs, ends, depths, areas = np.reshape(rows, (-1, 5)).T
    return Desaturations(starts.astype(int), nadirs.astype(int), ends.astype(int), depths, areas)
