"""Array types, and runs in boolean arrays."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def runs(mask: Bools) -> tuple[Ints, Ints]:
    """The first index of each run of True, and the index just past it."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def span_sums(values: Floats | Bools, starts: Ints, length: int) -> Floats:
    """The sum of ``values[start : start + length]`` for each start."""
    total = np.concatenate([[0.0], np.cumsum(values)])
    return total[starts + length] - total[starts]
