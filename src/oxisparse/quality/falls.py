"""A rough count of dips, with which the quality checks measure how much a signal moves.

The checks use it on signals that may still be faulty. `oxisparse.markers.dips` finds the dips that
are reported.
"""

from oxisparse.arrays import Bools, Floats, runs, trailing_max

BASELINE_SECONDS = 120


def fall(spo2: Floats) -> Floats:
    """Return how far each value lies below the highest value of the last two minutes."""
    return trailing_max(spo2, BASELINE_SECONDS) - spo2


def count_falls(is_low: Bools) -> int:
    """Count the runs of True that last at least 3 s."""
    starts, ends = runs(is_low)
    return int((ends - starts >= 3).sum())
