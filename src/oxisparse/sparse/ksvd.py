"""K-SVD dictionary learning (Aharon, Elad and Bruckstein 2006)."""

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled
from oxisparse.sparse.alternating import AlternatingLearner


class KSVD(AlternatingLearner):
    """K-SVD, with one power step in place of each atom's full SVD.

    Parameters
    ----------
    n_components : int
        The number of atoms.
    n_nonzero : int
        Atoms per signal, in learning and in `transform`.
    max_iter : int
        Passes over the signals.
    momentum : float
        The share of its last move by which an atom moves on before the next coding. It about
        halves the passes needed for a given error. 0 gives the plain algorithm.
    random_state : int or None
        Seeds the choice of the starting atoms.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features)
        The atoms, of unit norm.
    """

    def _update(self, signals: Floats, atoms: Floats, codes: csr_array) -> Floats:
        residuals = signals - codes @ atoms
        by_atom = codes.tocsc()
        bounds, users = (each.astype(np.int64) for each in (by_atom.indptr, by_atom.indices))
        _update_atoms(atoms, residuals, bounds, users, by_atom.data)
        return np.einsum("ij,ij->i", residuals, residuals)


@compiled(fastmath=True)
def _update_atoms(
    atoms: Floats, residuals: Floats, bounds: Ints, users: Ints, weights: Floats
) -> None:
    """Refit each atom and its weights in turn, keeping the residuals current.

    With E the residuals of an atom's users if it were left out, and g its weights, the atom
    becomes Eᵀg at unit norm, and the weights become E times the new atom.
    Plain loops compile in a fifth of the time that array expressions take.
    """
    n_features = atoms.shape[1]
    for j in range(len(atoms)):
        old, new, energy = atoms[j], np.zeros(n_features), 0.0
        for u in range(bounds[j], bounds[j + 1]):
            residual, weight = residuals[users[u]], weights[u]
            energy += weight * weight
            for f in range(n_features):
                new[f] += weight * residual[f]
        square = cosine = 0.0
        for f in range(n_features):
            new[f] += energy * old[f]
            square += new[f] * new[f]
        if square == 0:
            continue
        for f in range(n_features):
            new[f] /= np.sqrt(square)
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
