"""Whether a file's SpO2 and pulse are in each other's place."""

import numpy as np

from oxisparse.arrays import Floats

_MIN_SECONDS = 300
_LAG_SECONDS = 8
LOWEST_RESTING_SPO2 = 78


def looks_swapped(spo2: Floats, pulse: Floats | None) -> bool:
    """Whether the pulse behaves like a saturation, and more so than the saturation does.

    A saturation never passes 100, rests near its top, and moves less often than a pulse.
    """
    if pulse is None or (both := ~np.isnan(spo2 + pulse)).sum() < _MIN_SECONDS:
        return False
    spo2, pulse = spo2[both].round(), pulse[both].round()
    resting = np.percentile(pulse, 90)
    if pulse.max() > 100 or resting < 88 or not np.ptp(pulse):
        return False
    rises, top = _rises(spo2), np.percentile(spo2, 90)
    moves = _moves(spo2) / max(_moves(pulse), 1e-9)
    if (moves > 1.5 and rises > _rises(pulse) - 0.1) or (moves > 2.5 and rises > 0.4):
        return True
    is_under_it = top <= resting - 3 and rises > _rises(pulse) + 0.1
    return bool(resting >= 92 and (top < LOWEST_RESTING_SPO2 or is_under_it))


def _moves(values: Floats) -> float:
    return float(np.abs(values[_LAG_SECONDS:] - values[:-_LAG_SECONDS]).mean())


def _rises(values: Floats) -> float:
    """The share of its spread that lies above its median. A saturation's lies below."""
    off = values - np.median(values)
    return float(off.clip(0).sum() / max(np.abs(off).sum(), 1))
