"""The sub-dictionaries that a method selects from the stored dictionaries and rankings."""

from collections.abc import Sequence
from pathlib import Path

from oxisparse import storage
from oxisparse.arrays import Floats


def read_subdictionaries(
    dictionaries: Sequence[Path], rankings: Sequence[Path], method: str, n_atoms: int | None
) -> list[Floats]:
    """Return one from each restart's dictionary, or one for each random draw, from them in turn."""
    atoms = [storage.load(path, "dictionary", {}) for path in dictionaries]
    orders = [storage.load(path, "rankings", {})["orders"][method] for path in rankings]
    restarts, draws = len(atoms), len(orders[0])
    return [
        atoms[i % restarts][orders[i % restarts][i % draws, :n_atoms]]
        for i in range(max(restarts, draws))
    ]
