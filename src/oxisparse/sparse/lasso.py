"""ℓ1 coding (Rolón's seminar of 2017, equations 2 and 3), by least-angle regression (LARS)."""

import warnings

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from oxisparse.sparse.problem import as_problem


def lasso(signals: ArrayLike, dictionary: ArrayLike, n_steps: int) -> csr_array:
    """Return each signal's lasso code after `n_steps` steps along the regularisation path.

    A step adds or drops one atom, so a code has at most `n_steps` atoms, as with the other coders.
    """
    from sklearn.exceptions import ConvergenceWarning  # slow to import, and rarely needed
    from sklearn.linear_model import lars_path_gram

    signals, atoms = as_problem(signals, dictionary, n_steps)
    gram = atoms @ atoms.T
    codes = np.zeros((len(signals), len(atoms)))
    with warnings.catch_warnings():
        # The path ends early once the residual vanishes, which is expected of low-rank signals.
        warnings.simplefilter("ignore", ConvergenceWarning)
        for i in np.flatnonzero(signals.any(axis=1)):
            _, _, codes[i] = lars_path_gram(
                atoms @ signals[i],
                gram,
                n_samples=1,
                max_iter=n_steps,
                method="lasso",
                return_path=False,
            )
    return csr_array(codes)
