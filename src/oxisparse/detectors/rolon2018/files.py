"""Reads and writes the work files of Rolón 2018. ``docs/own-rules.md`` gives their layout."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from oxisparse import storage
from oxisparse.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Codes:
    """The sparse codes of some windows, and the origin of each window.

    Attributes
    ----------
    matrix
        The coefficients, with a row for each window and a column for each atom.
    positive
        Whether each window holds an event.
    study, start_s
        Each window's study and first second. A file of format 3 or older may lack both.
    """

    matrix: csr_array
    positive: Bools
    study: NDArray[np.str_] | None
    start_s: Ints | None


class Rankings(TypedDict):
    """The rankings of one dictionary's atoms.

    `values` holds each measure's value for every atom. `orders` holds the atom indices, best
    first, for each selection (a way to choose atoms, such as "dcaf" or "random"). Random selection
    has a row for each random order, and the others have one row.
    """

    values: dict[str, Floats]
    orders: dict[str, Ints]


def read_dictionary(path: Path) -> Floats:
    """Read a dictionary's atoms, one to a row."""
    return storage.load(path, "dictionary", {})


def write_codes(path: Path, codes: Codes, settings: Mapping[str, Any]) -> None:
    """Write the codes in SciPy's CSR layout, with each row's study, start and label."""
    assert codes.study is not None
    datasets = {
        "data": codes.matrix.data,
        "indices": codes.matrix.indices,
        "indptr": codes.matrix.indptr,
        "shape": np.array(codes.matrix.shape),
        "study": np.char.encode(codes.study, "utf-8"),
        "start_s": codes.start_s,
        "label": codes.positive.astype(np.int8),
    }
    storage.save(path, "codes", datasets, {}, settings)


def read_codes(path: Path) -> Codes:
    """Read what `write_codes` wrote, or the codes of an earlier release."""
    stored = storage.load(path, "codes", {})
    parts = stored["data"], stored["indices"], stored["indptr"]
    matrix = csr_array(parts, shape=tuple(stored["shape"]))
    if "label" not in stored:
        return Codes(matrix, stored["positive"], study=None, start_s=None)
    studies = np.char.decode(stored["study"], "utf-8")
    return Codes(matrix, stored["label"] == 1, studies, stored["start_s"])


def read_rankings(path: Path) -> Rankings:
    """Read the rankings of one dictionary's atoms."""
    return storage.load(path, "rankings", {})


def read_ranked(
    dictionaries: Sequence[Path], rankings: Sequence[Path], selection: str
) -> tuple[list[Floats], list[Ints]]:
    """Read several dictionaries' atoms, and the orders that one selection gives them."""
    orders = [read_rankings(path)["orders"][selection] for path in rankings]
    return [read_dictionary(path) for path in dictionaries], orders
