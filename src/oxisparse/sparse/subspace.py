"""The subspace that rows span. Filtered windows fill only 24 of their 128 dimensions."""

import numpy as np

from oxisparse.arrays import Floats

_NEGLIGIBLE = 1e-13  # share of the largest eigenvalue; round-off is near 1e-16


def row_space(rows: Floats) -> Floats:
    """Orthonormal rows that span the same space as the given ones, strongest direction first."""
    energies, directions = np.linalg.eigh(rows.T @ rows)
    return np.ascontiguousarray(directions[:, energies > _NEGLIGIBLE * energies[-1]].T[::-1])
