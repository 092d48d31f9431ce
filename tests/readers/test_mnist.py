import gzip
import struct

import numpy as np
import pytest

from oxisparse import InputError
from oxisparse.readers.mnist import read_mnist


@pytest.mark.parametrize(("suffix", "pack"), [("", bytes), (".gz", gzip.compress)])
def test_idx_files_are_read_and_a_cut_off_one_is_refused(tmp_path, suffix, pack):
    images = tmp_path / f"train-images-idx3-ubyte{suffix}"
    images.write_bytes(pack(struct.pack(">4i", 2051, 2, 2, 2) + bytes([0, 255, 51, 0] * 2)))
    (tmp_path / f"train-labels-idx1-ubyte{suffix}").write_bytes(
        pack(struct.pack(">2i", 2049, 2) + b"\7\2")
    )
    rows, digits = read_mnist(tmp_path, "train")
    np.testing.assert_allclose(rows, [[0, 1, 0.2, 0]] * 2)
    assert list(digits) == [7, 2]
    images.write_bytes(images.read_bytes()[:-1])
    with pytest.raises(InputError, match=r"train-images.*not a whole IDX file"):
        read_mnist(tmp_path, "train")
