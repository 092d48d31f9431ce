"""Noise overcomplete ICA (Lewicki and Olshausen 1999; Rolón 2017, equations 2 and 3).

The model is x = Φa + ε, with Gaussian noise of precision Λ = λI and a Laplacian prior of rate
ρ = 1 on each coefficient. The atoms share one learned norm, which stands for the sources' scale.
If each atom had its own norm, most atoms of a redundant dictionary would shrink to zero.

For each batch of signals, learning finds the most probable codes, and then moves the atoms Φ along
the gradient of the likelihood. That gradient needs H, the Hessian of the negative log posterior.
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
# The Laplacian prior has no curvature, so H uses that of the smooth prior cosh(βa)^(-ρ/β), which
# tends to the Laplacian as β grows.
_BETA = 20.0
_MIN_CURVATURE = 1e-2  # a floor, since that curvature vanishes for a large coefficient

logger = logging.getLogger(__name__)


class NOCICA(DictionaryLearner):
    """A dictionary learner that maximises the signals' likelihood by gradient ascent.

    Each step uses a batch of 100 signals. After each pass, an atom whose cosine with another is
    over 0.99 is replaced by a signal.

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
        The initial step size η, which falls linearly to zero. On SpO2 the default is unstable:
        differences in round-off lead to different dictionaries. The workflow uses a smaller rate.
    random_state : int or None
        Seeds the starting atoms and the batches.

    Attributes
    ----------
    components_ : array of shape (n_components, n_features)
        The atoms, scaled to unit norm at the end.

    Examples
    --------
    >>> import numpy as np
    >>> from oxisparse.sparse import NOCICA
    >>> signals = np.random.default_rng(0).laplace(size=(200, 8))
    >>> learner = NOCICA(12, n_nonzero=3, max_iter=5, random_state=0).fit(signals)
    >>> learner.components_.shape
    (12, 8)
    >>> np.count_nonzero(learner.transform(signals[:4]), axis=1).tolist()
    [3, 3, 3, 3]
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
    """Replace each duplicate atom, in place, by the next signal that is unlike every other atom.

    The likelihood does not push two copies apart, and a code that uses both can be far longer than
    its signal.
    """
    units = unit_rows(atoms)
    candidates = iter(signals)
    for j in np.flatnonzero(duplicates(units)):
        others = np.delete(units, j, axis=0)
        for signal in candidates:
            if np.abs(others @ signal).max() < DUPLICATE_COSINE * np.linalg.norm(signal):
                units[j] = signal / np.linalg.norm(signal)
                atoms[j] = units[j] * np.linalg.norm(atoms[j])
                break


def prior_curvature(codes: Floats) -> Floats:
    """Return the diagonal of B, the prior's term in H = ΦᵀΛΦ + B, for each code."""
    return np.maximum(_BETA * (1 - np.tanh(_BETA * codes) ** 2), _MIN_CURVATURE)


def likelihood_gradient(signals: Floats, atoms: Floats, codes: Floats, precision: float) -> Floats:
    """Return the mean of Λ((x - Φa)aᵀ - ΦH⁻¹) over the signals (equation 2), with atoms as rows.

    H differs from H₀, the Hessian of an all-zero code, only at the active atoms. So by Woodbury's
    identity H⁻¹ = H₀⁻¹ + H₀⁻¹MH₀⁻¹, where M needs the inverse of a matrix with only one row for
    each active atom.
    """
    # H₀⁻¹Φᵀ and H₀⁻¹ both follow from the inverse of a matrix with one row for each feature.
    small = precision * atoms.T @ atoms + _BETA * np.eye(atoms.shape[1])
    h0_inverse_phi = atoms @ np.linalg.inv(small)
    h0_inverse = (np.eye(len(atoms)) - precision * h0_inverse_phi @ atoms.T) / _BETA
    mean_m = _woodbury_sum(h0_inverse, np.sqrt(_BETA - prior_curvature(codes))) / len(signals)
    h_inverse_phi = h0_inverse_phi + h0_inverse @ (mean_m @ h0_inverse_phi)
    return precision * (codes.T @ (signals - codes @ atoms) / len(signals) - h_inverse_phi)


@compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
def _woodbury_sum(h0_inverse: Floats, roots: Floats) -> Floats:
    """Return the sum of M = R(I - RH₀⁻¹R)⁻¹R, where each row of `roots` is the diagonal of an R.

    R is zero outside a code's active atoms, so only their rows and columns (`used`) are computed.
    """
    total, used = np.zeros(h0_inverse.shape), np.empty(len(h0_inverse), np.int64)
    work = aligned_zeros(len(h0_inverse) * (len(h0_inverse) + WIDTH))
    for root in roots:
        n_used = 0
        for j in range(len(root)):
            if root[j] > 0:
                used[n_used], n_used = j, n_used + 1
        stride = -(-n_used // WIDTH) * WIDTH  # rounded up to a whole number of vectors
        matrix = work[: n_used * stride].reshape(n_used, stride)
        matrix[:, n_used:] = 0
        for a in range(n_used):
            row, factor = h0_inverse[used[a]], root[used[a]]
            for b in range(n_used):
                matrix[a, b] = -factor * row[used[b]] * root[used[b]]
            matrix[a, a] += 1
        _invert(matrix)
        for a in range(n_used):
            row, factor = total[used[a]], root[used[a]]
            for b in range(n_used):
                row[used[b]] += factor * matrix[a, b] * root[used[b]]
    return total


@compiled(error_model="numpy")
def _invert(matrix: Floats) -> None:
    """Invert a positive definite matrix in place, by Gauss-Jordan elimination.

    Its rows must be padded to a multiple of `WIDTH`.
    """
    n, stride = matrix.shape
    factors = np.empty(n)
    for a in range(n):
        # Column a becomes that of the identity, so the row operations leave the inverse in it.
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
