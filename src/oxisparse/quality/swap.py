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
    if _moves(spo2) > 1.5 * _moves(pulse) and _rises(spo2) > _rises(pulse) - 0.1:
        return True
    return bool(np.percentile(spo2, 90) < LOWEST_RESTING_SPO2 and resting >= 92)


def _moves(values: Floats) -> float:
    return float(np.abs(values[_LAG_SECONDS:] - values[:-_LAG_SECONDS]).mean())


def _rises(values: Floats) -> float:
    """The share of its spread that lies above its median. A saturation's lies below."""
    off = values - np.median(values)
    return float(off.clip(0).sum() / max(np.abs(off).sum(), 1))
