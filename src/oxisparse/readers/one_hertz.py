"""Samples at any rate to one value a second, without blending dropouts into the signal."""

import numpy as np

from oxisparse.arrays import Floats, Ints

# Digitising leaves a true 100% or 50% a little outside the range.
_SLACK = 0.5
_OVERSHOOT = 2.0


def mask_invalid(samples: Floats, min_spo2: float) -> Floats:
    """The samples with NaN in place of dropouts and devices' codes for a missing value."""
    usable = (samples >= min_spo2 - _SLACK) & (samples <= 100 + _OVERSHOOT)
    return np.where(usable, np.minimum(samples, 100.0), np.nan)


def median_per_second(second: Ints, samples: Floats, n_seconds: int) -> Floats:
    """The median of each second's valid samples; NaN unless more than half of them are valid.

    Of two middle samples it takes the lower, so the result is always a value that was measured.
    """
    total = np.bincount(second, minlength=n_seconds)
    valid = np.bincount(second[~np.isnan(samples)], minlength=n_seconds)
    ordered = samples[np.lexsort((samples, second))]  # NaN sorts last within its second
    usable = 2 * valid > total
    middle = np.cumsum(total) - total + (valid - 1) // 2
    result = np.full(n_seconds, np.nan)
    result[usable] = ordered[middle[usable]]
    return result
