"""Checks the arguments that every sparse coder takes."""

import numpy as np
from numpy.typing import ArrayLike

from oxisparse.arrays import Floats

NOT_FINITE = "signals and atoms must not hold NaN or infinity"


def as_problem(
    signals: ArrayLike, dictionary: ArrayLike, n_nonzero: int, *, check_signals: bool = True
) -> tuple[Floats, Floats]:
    """Check a coder's arguments, and return the signals and atoms as contiguous float64 matrices.

    A coder that finds NaN and infinity as it goes saves a pass by not checking the signals here.
    """
    rows = np.ascontiguousarray(signals, dtype=float)
    atoms = np.ascontiguousarray(dictionary, dtype=float)
    if rows.ndim != 2 or atoms.ndim != 2 or rows.shape[1] != atoms.shape[1] or not atoms.size:
        raise ValueError(
            "signals and atoms must be rows of the same length; "
            f"got shapes {rows.shape} and {atoms.shape}"
        )
    if not isinstance(n_nonzero, int | np.integer) or n_nonzero < 1:
        raise ValueError(f"n_nonzero must be a positive integer, not {n_nonzero!r}")
    if not np.isfinite(atoms).all() or (check_signals and not np.isfinite(rows).all()):
        raise ValueError(NOT_FINITE)
    return rows, atoms
