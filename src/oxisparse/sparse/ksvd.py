"""K-SVD dictionary learning (Aharon, Elad and Bruckstein 2006).

K-SVD updates one atom at a time. It takes the signals that use the atom, computes their residuals
without it, and replaces the atom and its coefficients by the best rank-one fit to those residuals.
"""

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled
from oxisparse.sparse.alternating import AlternatingLearner


class KSVD(AlternatingLearner):
    """A K-SVD dictionary learner, with one power iteration in place of each atom's full SVD.

    Parameters
    ----------
    n_components : int
        The number of atoms.
    n_nonzero : int
        Atoms per signal, in learning and in `transform`.
    max_iter : int
        Passes over the signals.
    momentum : float
        The share of an atom's last update that is added to it again before the next pass. It
        roughly halves the passes needed for a given error. 0 gives the plain algorithm.
    random_state : int or None
        Seeds the choice of the starting atoms.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features)
        The atoms, of unit norm.

    Examples
    --------
    >>> import numpy as np
    >>> from oxisparse.sparse import KSVD
    >>> signals = np.random.default_rng(0).standard_normal((200, 8))
    >>> learner = KSVD(12, n_nonzero=3, max_iter=5, random_state=0).fit(signals)
    >>> learner.components_.shape
    (12, 8)
    >>> np.count_nonzero(learner.transform(signals[:4]), axis=1).tolist()
    [3, 3, 3, 3]
    """

    def _update(self, signals: Floats, atoms: Floats, codes: csr_array) -> Floats:
        residuals = signals - codes @ atoms
        by_atom = codes.tocsc()
        bounds, users = by_atom.indptr.astype(np.int64), by_atom.indices.astype(np.int64)
        _update_atoms(atoms, residuals, bounds, users, by_atom.data)
        return np.einsum("ij,ij->i", residuals, residuals)


@compiled(fastmath=True)
def _update_atoms(
    atoms: Floats, residuals: Floats, bounds: Ints, users: Ints, weights: Floats
) -> None:
    """Refit each atom and its coefficients in turn, and keep the residuals up to date.

    `bounds`, `users` and `weights` are the codes in CSC form: for each atom, the signals that use
    it and their coefficients g. With E the residuals of those signals without the atom, the atom
    becomes Eᵀg at unit norm, and the coefficients become E times the new atom.

    The loops are written out because they compile five times as fast as array expressions.
    """
    n_features = atoms.shape[1]
    for j in range(len(atoms)):
        # E is never formed. It is the residuals plus g times the old atom, which gives the terms
        # `energy * old` and `weight * cosine` below.
        old, new, energy = atoms[j], np.zeros(n_features), 0.0
        for u in range(bounds[j], bounds[j + 1]):
            residual, weight = residuals[users[u]], weights[u]
            energy += weight * weight
            for f in range(n_features):
                new[f] += weight * residual[f]
        squared_norm = cosine = 0.0
        for f in range(n_features):
            new[f] += energy * old[f]
            squared_norm += new[f] * new[f]
        if squared_norm == 0:
            continue
        for f in range(n_features):
            new[f] /= np.sqrt(squared_norm)
            cosine += new[f] * old[f]
        for u in range(bounds[j], bounds[j + 1]):
            residual, weight = residuals[users[u]], weights[u]
            refitted = weight * cosine
            for f in range(n_features):
                refitted += residual[f] * new[f]
            for f in range(n_features):
                residual[f] += weight * old[f] - refitted * new[f]
        for f in range(n_features):
            old[f] = new[f]
