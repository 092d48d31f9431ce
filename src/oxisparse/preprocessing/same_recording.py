"""Finds one recording under two names, even if a copy was cut or saved in another format.

Every ten-minute stretch of the rounded SpO2 gets a rolling hash, and about one hash in 128 is kept
as the recording's fingerprint. Whether a hash is kept depends only on the stretch's content, so two
copies keep the same hashes wherever they start.
"""

import hashlib
from collections import Counter, defaultdict

import numpy as np

from oxisparse.arrays import Floats, Ints, span_sums

_STRETCH_SECONDS = 600
_MIN_CHANGES = 20  # a stretch must change its value this often, as flat ones occur in any night
_KEEP_ONE_IN = 128
_MIN_SHARED = 5  # the fewest kept hashes that two copies must share
_FINGERPRINT_SIZE, _MIN_RECOGNISED = 16, 2  # the hashes that a model keeps, and that must match
_BASE = 0x9E3779B97F4A7C15  # the hash's base, which is odd so that it has an inverse modulo 2^64


class SeenRecordings:
    """The recordings that have been seen so far."""

    def __init__(self) -> None:
        self._name_by_digest: dict[bytes, str] = {}
        self._names_by_stretch: dict[int, list[str]] = defaultdict(list)
        self._n_stretches: dict[str, int] = {}

    def add(self, name: str, spo2: Floats) -> str | None:
        """Return the name of an earlier recording that this one repeats, or else remember it.

        Two recordings are the same if their rounded values are equal, or if they share half of the
        hashes of the one that has fewer.
        """
        points = np.nan_to_num(spo2).round().astype(np.uint64)
        digest = hashlib.sha256(points.tobytes()).digest()
        stretches = _stretches(points)
        if digest in self._name_by_digest:
            return self._name_by_digest[digest]
        shared = Counter(
            other for each in stretches for other in self._names_by_stretch.get(each, ())
        )
        for other, count in shared.most_common():
            if count >= max(_MIN_SHARED, min(len(stretches), self._n_stretches[other]) / 2):
                return other
        self._name_by_digest[digest] = name
        self._n_stretches[name] = len(stretches)
        for each in stretches:
            self._names_by_stretch[each].append(name)
        return None


def fingerprint(spo2: Floats) -> Ints:
    """Return a few of a recording's hashes, by which a model can recognise a training night."""
    hashes = sorted(_stretches(np.nan_to_num(spo2).round().astype(np.uint64)))
    return np.array(hashes[:_FINGERPRINT_SIZE], dtype=np.uint64).view(np.int64)


def has_fingerprint(spo2: Floats, fingerprints: Ints) -> bool:
    """Return whether a recording is among those whose fingerprints are joined in this array."""
    hashes = _stretches(np.nan_to_num(spo2).round().astype(np.uint64))
    return len(hashes.intersection(fingerprints.view(np.uint64).tolist())) >= _MIN_RECOGNISED


def _stretches(points: np.ndarray) -> set[int]:
    """Return the hashes that are kept as the fingerprint of a rounded signal.

    A stretch's hash is the sum of its i-th value times `_BASE` to the power i, modulo 2^64.
    """
    starts = np.arange(len(points) - _STRETCH_SECONDS)
    # Unsigned 64-bit integers wrap around, which does the arithmetic modulo 2^64.
    powers = np.full(len(points), _BASE, np.uint64).cumprod()
    inverses = np.full(len(points), pow(_BASE, -1, 2**64), np.uint64).cumprod()
    sums = (points * powers).cumsum()
    # Multiplying by the inverse power makes a hash independent of where its stretch starts.
    hashes = (sums[starts + _STRETCH_SECONDS] - sums[starts]) * inverses[starts]
    changes = span_sums((points[1:] != points[:-1]).astype(float), starts, _STRETCH_SECONDS)
    high_bits = hashes >> np.uint64(40)  # the low bits of a product are poorly mixed
    kept = (changes >= _MIN_CHANGES) & (high_bits % np.uint64(_KEEP_ONE_IN) == 0)
    return set(hashes[kept].tolist())
