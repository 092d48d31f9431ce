"""Read the MNIST digits from their IDX files.

An IDX file starts with two zero bytes, the data type (8 for unsigned bytes) and the number of axes.
The length of each axis follows as a big-endian 32-bit integer, and then the data.
"""

import gzip
import math
import zlib
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.errors import InputError


def read_mnist(folder: Path, part: str) -> tuple[Floats, Ints]:
    """Return the images of "train" or "t10k" as rows of pixels from 0 to 1, and their labels."""
    images = _read_idx(folder, f"{part}-images", 3)
    labels = _read_idx(folder, f"{part}-labels", 1)
    if len(images) != len(labels):
        raise InputError(f"{folder}: {part} has {len(images)} images but {len(labels)} labels")
    return images.reshape(len(images), -1) / 255, labels.astype(np.int64)


def _read_idx(folder: Path, name: str, n_axes: int) -> np.ndarray:
    """Return the array in the IDX file whose name begins with `name`, gzipped or not."""
    path = next((each for each in sorted(folder.glob(f"{name}*ubyte*")) if each.is_file()), None)
    if path is None:
        raise InputError(f"{folder}: no {name}-idx{n_axes}-ubyte file, gzipped or not")
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
        shape = np.frombuffer(data, ">u4", n_axes, offset=4).tolist()
        if data[:4] != bytes([0, 0, 8, n_axes]) or len(data) != 4 + 4 * n_axes + math.prod(shape):
            raise ValueError("its header does not fit its length")
    except (EOFError, OSError, ValueError, zlib.error) as error:
        raise InputError(f"{path}: not a whole IDX file: {error}") from None
    return np.frombuffer(data, np.uint8, offset=4 + 4 * n_axes).reshape(shape)
