"""The method of optimal directions (Engan, Aase and Husøy 1999)."""

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats
from oxisparse.sparse.alternating import AlternatingLearner
from oxisparse.sparse.learner import unit_rows


class MOD(AlternatingLearner):
    """A dictionary learner that refits all atoms at once, by least squares on the codes.

    Parameters
    ----------
    n_components : int
        The number of atoms.
    n_nonzero : int
        Atoms per signal, in learning and in `transform`.
    max_iter : int
        Passes over the signals.
    momentum : float
        The share of an atom's last update that is added to it again before the next pass. 0 gives
        the plain algorithm.
    random_state : int or None
        Seeds the choice of the starting atoms.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features)
        The atoms, of unit norm.

    Examples
    --------
    >>> import numpy as np
    >>> from oxisparse.sparse import MOD
    >>> signals = np.random.default_rng(0).standard_normal((200, 8))
    >>> learner = MOD(12, n_nonzero=3, max_iter=5, random_state=0).fit(signals)
    >>> learner.components_.shape
    (12, 8)
    >>> np.count_nonzero(learner.transform(signals[:4]), axis=1).tolist()
    [3, 3, 3, 3]
    """

    def _update(self, signals: Floats, atoms: Floats, codes: csr_array) -> Floats:
        fitted = np.linalg.lstsq((codes.T @ codes).toarray(), codes.T @ signals)[0]
        used = np.linalg.norm(fitted, axis=1) > 1e-9  # an unused atom is fitted as zero
        atoms[used] = unit_rows(fitted[used])
        return ((signals - codes @ fitted) ** 2).sum(axis=1)
