"""The papers' band-pass filter: a wavelet transform with its extreme levels zeroed."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pywt

from oxisparse.arrays import Floats


@dataclass(frozen=True)
class WaveletFilter:
    """A band-pass filter that zeroes some levels of a discrete wavelet transform.

    It zeroes the approximation at level `levels`, which is slow drift, and the first
    `zeroed_details` levels of detail, which are noise. With `blocks`, it transforms overlapping
    blocks of ``2**levels`` seconds and averages them, as the authors' code does. Without, it
    transforms the whole night, as the papers describe.
    """

    wavelet: str
    levels: int
    zeroed_details: int
    blocks: bool
    block_hop_seconds: int

    def __call__(self, signal: Floats) -> Floats:
        """Filter a signal with no gaps. Its ends are mirrored, so all samples are treated alike."""
        block, hop = 2**self.levels, self.block_hop_seconds
        # Add a block at each end, and round the length up to a whole number of blocks.
        padded = np.pad(signal, (block, block + -len(signal) % block), mode="symmetric")
        if not self.blocks:
            return self._band_pass(padded)[block : block + len(signal)]
        # Each hop-long piece of the output is a linear function of the input's pieces around it.
        pieces = padded.reshape(-1, hop)
        pieces_per_block = block // hop
        total = np.zeros((len(pieces) - 2 * pieces_per_block, hop))
        for first, matrix in enumerate(_piece_matrices(self), 1):
            total += pieces[first : first + len(total)] @ matrix
        return total.ravel()[: len(signal)]

    def _band_pass(self, signals: Floats) -> Floats:
        """Filter along the last axis, with one periodic wavelet transform."""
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
    """Return the matrices that map hop-long pieces of the input to one piece of the output.

    There is one matrix for each lag between the two pieces, from the earliest input on. The filter
    is linear, so one matrix filters every block. Averaging that matrix's parts at each lag gives
    the same result as averaging the overlapping blocks.
    """
    block, hop = 2**wavelet_filter.levels, wavelet_filter.block_hop_seconds
    n_pieces = block // hop
    # The axes are (input piece, second in it, output piece, second in it). A trace over the two
    # piece axes sums the parts that have the same lag.
    parts = wavelet_filter._band_pass(np.eye(block)).reshape(n_pieces, hop, n_pieces, hop)
    lags = range(1 - n_pieces, n_pieces)
    return np.array([parts.trace(lag, axis1=2, axis2=0) for lag in lags]) / n_pieces
