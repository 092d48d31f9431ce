"""The papers' band-pass filter: a wavelet transform with its extreme levels zeroed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pywt

from oxisparse.arrays import Floats


@dataclass(frozen=True)
class WaveletFilter:
    """Zeroes the approximation at `levels` (drift) and the first `zeroed_details` details (noise).

    With `blocks`, it transforms overlapping blocks of ``2**levels`` seconds and averages them, as
    the authors' code does. Without, it transforms the whole night, as the papers' text reads.
    """

    wavelet: str
    levels: int
    zeroed_details: int
    blocks: bool
    block_hop_seconds: int

    def __call__(self, signal: Floats) -> Floats:
        """Filter a signal with no gaps. Its ends are mirrored, so all samples are treated alike."""
        block, hop = 2**self.levels, self.block_hop_seconds
        padded = np.pad(signal, (block, block + -len(signal) % block), mode="symmetric")
        if not self.blocks:
            return self._band_pass(padded)[block : block + len(signal)]
        pieces, reach = padded.reshape(-1, hop), block // hop
        total = np.zeros((len(pieces) - 2 * reach, hop))
        for first, matrix in enumerate(_piece_matrices(self), 1):
            total += pieces[first : first + len(total)] @ matrix
        return total.ravel()[: len(signal)]

    def _band_pass(self, signals: Floats) -> Floats:
        approximation, details = signals, []
        for level in range(1, self.levels + 1):
            approximation, detail = pywt.dwt(approximation, self.wavelet, mode="periodization")
            details.append(detail if level > self.zeroed_details else np.zeros_like(detail))
        result = np.zeros_like(approximation)
        for detail in reversed(details):
            result = pywt.idwt(result, detail, self.wavelet, mode="periodization")
        return result


@cache
def _piece_matrices(wavelet_filter: WaveletFilter) -> Floats:
    """What each hop-long piece of the signal near a piece adds to it, from the earliest on.

    The filter is linear, so one matrix filters every block, and its parts can be averaged first.
    """
    block, hop = 2**wavelet_filter.levels, wavelet_filter.block_hop_seconds
    count = block // hop
    parts = wavelet_filter._band_pass(np.eye(block)).reshape(count, hop, count, hop)
    return np.array([parts.trace(lag, 2, 0) for lag in range(1 - count, count)]) / count
