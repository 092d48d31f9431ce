"""A rough count of dips, which tells how much a night moves before its signal can be trusted."""

from oxisparse.arrays import Bools, Floats, runs, trailing_max

BASELINE_SECONDS = 120


def fall(spo2: Floats) -> Floats:
    """How far each value lies under the highest of the last two minutes."""
    return trailing_max(spo2, BASELINE_SECONDS) - spo2


def count_falls(is_low: Bools) -> int:
    """The number of low stretches that last at least 3 s."""
    starts, ends = runs(is_low)
    return int((ends - starts >= 3).sum())
