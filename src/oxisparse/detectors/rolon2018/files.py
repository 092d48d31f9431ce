"""Reads the work files that the stages of Rolón 2018 hand to each other."""

from collections.abc import Sequence
from pathlib import Path

from oxisparse import storage
from oxisparse.arrays import Floats, Ints


def read_ranked(
    dictionaries: Sequence[Path], rankings: Sequence[Path], selection: str
) -> tuple[list[Floats], list[Ints]]:
    """Return each restart's atoms, and their orders under a selection."""
    atoms = [storage.load(path, "dictionary", {}) for path in dictionaries]
    return atoms, [storage.load(path, "rankings", {})["orders"][selection] for path in rankings]
