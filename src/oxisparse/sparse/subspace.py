"""Finds the subspace that the rows of a matrix span.

Working in it saves time, because filtered windows fill only 24 of their 128 dimensions.
"""

import numpy as np

from oxisparse.arrays import Floats

_NEGLIGIBLE = 1e-13  # share of the largest eigenvalue; round-off is near 1e-16


def row_space(rows: Floats) -> Floats:
    """Return an orthonormal basis of the rows' span, as rows, strongest direction first."""
    energies, directions = np.linalg.eigh(rows.T @ rows)
    kept = energies > _NEGLIGIBLE * energies[-1]
    return np.ascontiguousarray(directions[:, kept].T[::-1])
