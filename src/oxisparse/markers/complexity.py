"""The complexity biomarkers: entropies, Lempel-Ziv, central tendency and detrended fluctuation.

Both entropies compare *templates*, which are runs of one or two consecutive values. Two templates
match if their values differ by no more than a tolerance. The matches are counted exactly, by
sorting, which avoids comparing every template with every other.
"""

import numpy as np

from oxisparse.arrays import Floats, Ints, runs
from oxisparse.markers.measure import Measures, Missing, mean_or, whole_windows

_TOLERANCE = 0.25  # standard deviations for ApEn, and points for SampEn and CTM
_FLUCTUATION_SECONDS = 20
_TOO_SHORT = Missing("no valid stretch is long enough")


def complexity(spo2: Floats) -> Measures:
    """Return the five complexity biomarkers. The signal must have a valid second.

    CTM, the central tendency measure, is the share of points within the tolerance of the origin,
    when each second's change is plotted against the next.
    """
    changes = np.diff(whole_windows(spo2, length=3, hop=1))  # two successive changes in each row
    return {
        "ApEn": approximate_entropy(spo2, _TOLERANCE * float(np.nanstd(spo2))),
        "LZ": lempel_ziv(spo2),
        "CTM": mean_or(np.hypot(*changes.T) < _TOLERANCE, _TOO_SHORT.reason),
        "SampEn": sample_entropy(spo2, _TOLERANCE),
        "DFA": detrended_fluctuation(spo2),
    }


def approximate_entropy(spo2: Floats, tolerance: float) -> float | Missing:
    """Return Pincus's approximate entropy with m = 1.

    It is Φ¹ - Φ², where Φᵐ is the mean log of the share of templates of m seconds that match.
    """
    singles = spo2[~np.isnan(spo2)]
    pairs = whole_windows(spo2, length=2, hop=1)
    if not len(pairs):
        return _TOO_SHORT
    single_shares = matches(singles, tolerance) / len(singles)
    pair_shares = pair_matches(pairs, tolerance) / len(pairs)
    return float(np.log(single_shares).mean() - np.log(pair_shares).mean())


def sample_entropy(spo2: Floats, tolerance: float) -> float | Missing:
    """Return Richman and Moorman's sample entropy with m = 1.

    It is the negative log of the share of matching seconds whose next seconds match too. A
    template's match with itself does not count.
    """
    pairs = whole_windows(spo2, length=2, hop=1)
    if not len(pairs):
        return _TOO_SHORT
    first_match = matches(pairs[:, 0], tolerance).sum()
    both_match = pair_matches(pairs, tolerance).sum()
    # Each count includes len(pairs) matches of a template with itself.
    if both_match == len(pairs):
        return Missing("no two stretches of the signal match")
    return float(np.log((first_match - len(pairs)) / (both_match - len(pairs))))


def matches(values: Floats, tolerance: float) -> Ints:
    """Count, for each value, the values within the tolerance of it, including itself."""
    levels, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    low, high = _matching_ranks(levels, tolerance)
    # below[k] is the number of values under the k-th distinct value.
    below = np.r_[0, counts.cumsum()]
    return (below[high] - below[low])[inverse]


def pair_matches(pairs: Floats, tolerance: float) -> Ints:
    """Count, for each row of two values, the rows within the tolerance in both columns.

    Each distinct row is a point (x, y) of ranks, and its matches are the points in a box around it.
    That count is the count left of the box's right edge minus the count left of its left edge. The
    x ranks left of an edge split into one block for each set bit of the edge, as in a Fenwick tree.
    Within a block the points are sorted by y, so two binary searches count those in the box's
    range.
    """
    levels, ranks = np.unique(pairs, return_inverse=True)
    n_levels = len(levels)
    low, high = _matching_ranks(levels, tolerance)
    # Each row is packed into the one number x * n_levels + y, so that equal rows can be counted.
    points, inverse, counts = np.unique(
        ranks.reshape(-1, 2) @ [n_levels, 1], return_inverse=True, return_counts=True
    )
    x, y = np.divmod(points, n_levels)
    in_box = np.zeros(len(points), dtype=np.int64)
    for bit in range(n_levels.bit_length()):
        keys = (x >> bit) * n_levels + y  # sorts by the block of x, and then by y
        order = np.argsort(keys)
        keys = keys[order]
        below = np.r_[0, counts[order].cumsum()]
        for sign, edge in ((1, high[x] >> bit), (-1, low[x] >> bit)):
            has_bit = np.flatnonzero(edge & 1)
            block_key = (edge[has_bit] - 1) * n_levels
            first = np.searchsorted(keys, block_key + low[y[has_bit]])
            past = np.searchsorted(keys, block_key + high[y[has_bit]])
            in_box[has_bit] += sign * (below[past] - below[first])
    return in_box[inverse]


def _matching_ranks(levels: Floats, tolerance: float) -> tuple[Ints, Ints]:
    """Return the range of ranks ``[low, high)`` within the tolerance of each sorted level."""
    low = np.searchsorted(levels, levels - tolerance)
    return low, np.searchsorted(levels, levels + tolerance, "right")


def lempel_ziv(spo2: Floats) -> int:
    """Return the Lempel-Ziv complexity of the binary sequence "SpO2 is over its median".

    It is the number of phrases in the sequence's LZ78 parsing. No phrase spans a gap.
    """
    above = (spo2 > np.nanmedian(spo2)).tolist()
    # Phrases are numbered from 1, and are looked up by their prefix's number and their last symbol.
    phrases: dict[int, int] = {}
    for first, past in zip(*runs(~np.isnan(spo2)), strict=True):
        phrase = 0
        for symbol in above[first:past]:
            longer = 2 * phrase + symbol
            if longer in phrases:
                phrase = phrases[longer]
            else:
                phrases[longer] = len(phrases) + 1
                phrase = 0
    return len(phrases)


def detrended_fluctuation(spo2: Floats) -> float | Missing:
    """Return Peng's detrended fluctuation F(20).

    It is the root mean square deviation of the signal's cumulative sum from its least-squares line
    in each 20 s window.
    """
    summed = whole_windows(spo2, _FLUCTUATION_SECONDS, _FLUCTUATION_SECONDS).cumsum(axis=1)
    if not len(summed):
        return _TOO_SHORT
    # Projecting onto an orthonormal basis of the straight lines gives the least-squares fit.
    basis = np.linalg.qr(np.vander(np.arange(_FLUCTUATION_SECONDS), 2))[0]
    return float(np.sqrt(np.mean((summed - summed @ basis @ basis.T) ** 2)))
