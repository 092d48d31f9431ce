"""Noise overcomplete ICA (Lewicki and Olshausen 1999; Rolón 2017, equations 2 and 3).

The model is x = Φa + ε, with Gaussian noise of precision Λ = λI and a Laplacian prior of rate
ρ = 1 on each coefficient. The atoms share one learned norm, which stands for the sources' scale.
With a norm each, most atoms of a dictionary that is redundant for its signals shrink to nothing.
"""

import logging

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.numerics.compiling import compiled
from oxisparse.numerics.lanes import WIDTH, add_scaled, load, store, zeros
from oxisparse.sparse.active_set import lasso_at
from oxisparse.sparse.learner import DUPLICATE_COSINE, DictionaryLearner, duplicates, unit_rows
from oxisparse.sparse.omp_kernel import aligned_zeros

_BATCH = 100
_SIGNALS_PER_PASS = 5000
# The Laplacian has no curvature to put in H, so H takes that of cosh(βa)^(-ρ/β), which tends to it.
_BETA = 20.0
_MIN_CURVATURE = 1e-2

logger = logging.getLogger(__name__)


class NOCICA(DictionaryLearner):
    """Gradient ascent on the signals' likelihood, in batches of 100.

    After each pass, an atom whose cosine with another is over 0.99 is replaced by a signal.

    Parameters
    ----------
    n_components : int
        The number of atoms.
    n_nonzero : int
        Atoms per signal in `transform`. Learning does not use it: the prior sets its sparsity.
    max_iter : int
        Passes, each over at most 5,000 randomly drawn signals.
    noise : float
        The noise's standard deviation, as a share of the signals' RMS.
    learning_rate : float
        η at the start. It falls linearly to nothing. On SpO2 the default is past the limit of
        stability, where round-off grows into another dictionary; the workflow takes less.
    random_state : int or None
        Seeds the starting atoms and the batches.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features)
        The atoms, scaled to unit norm at the end.
    """

    def __init__(
        self,
        n_components: int = 64,
        *,
        n_nonzero: int = 8,
        max_iter: int = 30,
        noise: float = 0.3,
        learning_rate: float = 0.1,
        random_state: int | None = None,
    ) -> None:
        super().__init__(
            n_components, n_nonzero=n_nonzero, max_iter=max_iter, random_state=random_state
        )
        self.noise = noise
        self.learning_rate = learning_rate

    def _learn(self, signals: Floats, atoms: Floats, rng: np.random.RandomState) -> Floats:
        signals = signals / np.sqrt(np.mean(signals**2))
        precision = self.noise**-2
        for iteration in range(self.max_iter):
            drawn = signals[rng.permutation(len(signals))[:_SIGNALS_PER_PASS]]
            rate = self.learning_rate * (1 - iteration / self.max_iter)
            for first in range(0, len(drawn), _BATCH):
                batch = drawn[first : first + _BATCH]
                codes = map_codes(batch, atoms, precision)
                gradient = likelihood_gradient(batch, atoms, codes, precision)
                atoms += rate * len(batch) / _BATCH * gradient
                atoms = unit_rows(atoms) * np.linalg.norm(atoms, axis=1).mean()
            replace_duplicates(atoms, drawn)
            used = np.count_nonzero(codes) / len(codes)
            logger.info("pass %d of %d: %.1f atoms a signal", iteration + 1, self.max_iter, used)
        return atoms


def map_codes(signals: Floats, atoms: Floats, precision: float, steps: int | None = None) -> Floats:
    """Return the most probable codes, at which ΦᵀΛ(x - Φa) = ρ sign(a) (equation 3).

    The equation is solved to `active_set.TOLERANCE`. `steps` is accepted for earlier callers, and
    has no effect.
    """
    return lasso_at(signals, atoms, 1 / precision)


def replace_duplicates(atoms: Floats, signals: Floats) -> None:
    """Replace each near copy of an earlier atom, in place, by the next signal that copies none.

    The likelihood does not push two copies apart, and a code that uses both can be far longer than
    its signal.
    """
    units, candidates = unit_rows(atoms), iter(signals)
    for j in np.flatnonzero(duplicates(units)):
        others = np.delete(units, j, axis=0)
        for signal in candidates:
            if np.abs(others @ signal).max() < DUPLICATE_COSINE * np.linalg.norm(signal):
                units[j] = signal / np.linalg.norm(signal)
                atoms[j] = units[j] * np.linalg.norm(atoms[j])
                break


def prior_curvature(codes: Floats) -> Floats:
    """The diagonal B that the prior adds to H = ΦᵀΛΦ + B."""
    return np.maximum(_BETA * (1 - np.tanh(_BETA * codes) ** 2), _MIN_CURVATURE)


def likelihood_gradient(signals: Floats, atoms: Floats, codes: Floats, precision: float) -> Floats:
    """The mean of Λ((x - Φa)aᵀ - ΦH⁻¹) over the signals (equation 2), with atoms as rows.

    H differs from H₀, that of an all-zero code, only at the atoms in use. So by Woodbury's identity
    H⁻¹ = H₀⁻¹ + H₀⁻¹MH₀⁻¹, where M takes an inverse of just their number.
    """
    small = precision * atoms.T @ atoms + _BETA * np.eye(atoms.shape[1])
    plain = atoms @ np.linalg.inv(small)  # H₀⁻¹Φᵀ, by an inverse of only the signals' size
    base = (np.eye(len(atoms)) - precision * plain @ atoms.T) / _BETA
    change = _sum_of_changes(base, np.sqrt(_BETA - prior_curvature(codes))) / len(signals)
    volume = plain + base @ (change @ plain)
    return precision * (codes.T @ (signals - codes @ atoms) / len(signals) - volume)


@compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
def _sum_of_changes(base: Floats, roots: Floats) -> Floats:
    """The sum of M = R(I - R·base·R)⁻¹R over the rows of `roots`, each a diagonal R."""
    total, used = np.zeros(base.shape), np.empty(len(base), np.int64)
    work = aligned_zeros(len(base) * (len(base) + WIDTH))
    for root in roots:
        n = 0
        for j in range(len(root)):
            if root[j] > 0:
                used[n], n = j, n + 1
        stride = -(-n // WIDTH) * WIDTH
        matrix = work[: n * stride].reshape(n, stride)
        matrix[:, n:] = 0
        for a in range(n):
            row, factor = base[used[a]], root[used[a]]
            for b in range(n):
                matrix[a, b] = -factor * row[used[b]] * root[used[b]]
            matrix[a, a] += 1
        _invert(matrix)
        for a in range(n):
            row, factor = total[used[a]], root[used[a]]
            for b in range(n):
                row[used[b]] += factor * matrix[a, b] * root[used[b]]
    return total


@compiled(error_model="numpy")
def _invert(matrix: Floats) -> None:
    """Gauss-Jordan in place, for a positive definite matrix whose rows are padded to `WIDTH`."""
    n, stride = matrix.shape
    factors = np.empty(n)
    for a in range(n):
        inverse = 1 / matrix[a, a]
        for c in range(n):
            factors[c], matrix[c, a] = -matrix[c, a], c == a
        factors[a] = 0
        for start in range(0, stride, WIDTH):
            pivot = add_scaled(zeros(matrix), inverse, load(matrix, a * stride + start))
            store(matrix, a * stride + start, pivot)
            for c in range(n):
                at = c * stride + start
                store(matrix, at, add_scaled(load(matrix, at), factors[c], pivot))
