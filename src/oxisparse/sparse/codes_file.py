"""Stores the codes of labelled signals."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scipy.sparse import csr_array

from oxisparse import storage
from oxisparse.arrays import Bools


def write_codes(path: Path, codes: csr_array, positive: Bools, settings: Mapping[str, Any]) -> None:
    """Write the codes, and whether each signal is of the positive class."""
    parts = {"data": codes.data, "indices": codes.indices, "indptr": codes.indptr}
    storage.save(path, "codes", {**parts, "shape": codes.shape, "positive": positive}, {}, settings)


def read_codes(path: Path) -> tuple[csr_array, Bools]:
    """Read what `write_codes` wrote."""
    stored = storage.load(path, "codes", {})
    codes = csr_array((stored["data"], stored["indices"], stored["indptr"]), stored["shape"])
    return codes, stored["positive"]
