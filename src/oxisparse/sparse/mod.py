"""The method of optimal directions (Engan, Aase and Husøy 1999)."""

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats
from oxisparse.sparse.alternating import AlternatingLearner
from oxisparse.sparse.learner import unit_rows


class MOD(AlternatingLearner):
    """Refits all atoms at once, by least squares on the codes. Its parameters are `KSVD`'s."""

    def _update(self, signals: Floats, atoms: Floats, codes: csr_array) -> Floats:
        fitted = np.linalg.lstsq((codes.T @ codes).toarray(), codes.T @ signals)[0]
        used = np.linalg.norm(fitted, axis=1) > 1e-9
        atoms[used] = unit_rows(fitted[used])
        return ((signals - codes @ fitted) ** 2).sum(axis=1)
