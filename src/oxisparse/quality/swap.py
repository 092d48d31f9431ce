"""Detects a file whose SpO2 and pulse columns are swapped."""

import numpy as np

from oxisparse.arrays import Floats

_MIN_SECONDS = 300  # the least time with both signals that is needed to compare them
_LAG_SECONDS = 8  # the lag over which a signal's change is measured
LOWEST_RESTING_SPO2 = 78  # a signal whose 90th percentile is lower is unlikely to be SpO2


def looks_swapped(spo2: Floats, pulse: Floats | None) -> bool:
    """Return whether the pulse column behaves more like SpO2 than the SpO2 column does.

    SpO2 never exceeds 100, rests near its highest values, and changes less than a pulse does. A
    signal's resting level is taken to be its 90th percentile.
    """
    if pulse is None:
        return False
    both = ~np.isnan(spo2 + pulse)
    if both.sum() < _MIN_SECONDS:
        return False
    spo2, pulse = spo2[both].round(), pulse[both].round()
    pulse_level = np.percentile(pulse, 90)
    if pulse.max() > 100 or pulse_level < 88 or not np.ptp(pulse):
        return False  # the pulse column is too high, too low or too constant to be SpO2
    spo2_upward, pulse_upward = _upward_share(spo2), _upward_share(pulse)
    change_ratio = _mean_change(spo2) / max(_mean_change(pulse), 1e-9)
    # The SpO2 column changes more than the pulse column, and goes upward about as much or more.
    if change_ratio > 1.5 and spo2_upward > pulse_upward - 0.1:
        return True
    # It changes far more, and goes up nearly as much as down.
    if change_ratio > 2.5 and spo2_upward > 0.4:
        return True
    # Or the pulse column rests where SpO2 should, and the SpO2 column rests lower.
    spo2_level = np.percentile(spo2, 90)
    rests_under_pulse = spo2_level <= pulse_level - 3 and spo2_upward > pulse_upward + 0.1
    return bool(pulse_level >= 92 and (spo2_level < LOWEST_RESTING_SPO2 or rests_under_pulse))


def _mean_change(values: Floats) -> float:
    return float(np.abs(values[_LAG_SECONDS:] - values[:-_LAG_SECONDS]).mean())


def _upward_share(values: Floats) -> float:
    """Return the share of all deviation from the median that is upward. For SpO2 it is small."""
    deviation = values - np.median(values)
    return float(deviation.clip(0).sum() / max(np.abs(deviation).sum(), 1))
