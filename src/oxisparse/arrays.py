"""Array type aliases, and functions for the runs, windows and swings of one-dimensional arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """Return the first index of each run of True, and the index just past its end."""
    # The mask changes at a start, then at an end, and so on: [F, T, T, F] gives [1, 3].
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def span_sums(values: Floats | Bools, starts: Ints, length: int | Ints) -> Floats:
    """Return the sum of ``values[start : start + length]`` for each start."""
    total = np.concatenate([[0.0], np.cumsum(values)])
    return total[starts + length] - total[starts]


def moving_mean(values: Floats, width: int) -> Floats:
    """Return the centred moving mean over `width` samples.

    The signal is mirrored at both ends, so that a value does not reveal how near to an end it is.
    """
    before, after = width // 2, (width - 1) // 2
    if len(values) > width:  # the same as np.pad below, but faster
        padded = np.concatenate([values[before:0:-1], values, values[-2 : -2 - after : -1]])
    else:
        padded = np.pad(values, (before, after), "reflect")
    # A short window is summed directly, and a long one as a difference of running sums.
    if width <= 8:
        return np.convolve(padded, np.ones(width), "valid") / width
    total = np.concatenate([[0.0], np.cumsum(padded)])
    return (total[width:] - total[:-width]) / width


def trailing_max(values: Floats, width: int) -> Floats:
    """Return the maximum of each value and the ``width - 1`` before it, ignoring NaN."""
    highest = values.copy()
    covered = 1  # the width that `highest` covers so far, which each pass can double
    while covered < width:
        shift = min(covered, width - covered)
        highest[shift:] = np.fmax(highest[shift:], highest[:-shift])
        covered += shift
    return highest


def within(starts: Ints, ends: Ints, length: int) -> Bools:
    """Return a mask of `length` values that is True in every span ``[start, end)``."""
    # Add 1 at each start and -1 at each end, so that the running sum counts the open spans.
    changes = np.bincount(starts, minlength=length + 1) - np.bincount(ends, minlength=length + 1)
    return np.cumsum(changes)[:length] > 0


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
