"""Finds the dips (desaturations) in SpO2 that the oxygen desaturation index (ODI) counts.

A point is one percentage point of SpO2.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from oxisparse.arrays import Bools, Floats, Ints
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


def swings(signal: Floats, turn: float) -> list[tuple[int, int, int]]:
    """Return the indices (peak, trough, next peak) of each trough in a signal.

    A peak or a trough counts only once the signal has moved away from it by at least `turn`. The
    last peak needs no such move.
    """
    changes = np.flatnonzero(np.diff(signal, prepend=np.nan))  # skipping repeats is faster
    turns = []  # peaks and troughs in turn
    extreme, level = 0, -np.inf  # the index and the value of the candidate for the next turn
    sign = 1  # 1 while looking for a peak, and -1 while looking for a trough
    for i, value in zip(changes.tolist(), signal[changes].tolist(), strict=True):
        if sign * (level - value) >= turn:
            turns.append(extreme)
            extreme, level = i, value
            sign = -sign
        elif sign * (value - level) > 0:
            extreme, level = i, value
    turns.append(extreme)
    # Even entries are peaks and odd ones are troughs, so each trough gets its two neighbours.
    return list(zip(turns[::2], turns[1::2], turns[2::2], strict=False))
