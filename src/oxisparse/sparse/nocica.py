"""Noise overcomplete ICA (Lewicki and Olshausen 1999; Rolón 2017, equations 2 and 3).

The model is x = Φa + ε, with Gaussian noise of precision Λ = λI and a Laplacian prior of rate
ρ = 1 on each coefficient. The atoms share one learned norm, which stands for the sources' scale.
With a norm each, most atoms of a dictionary that is redundant for its signals shrink to nothing.
"""

import logging

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.sparse.learner import DictionaryLearner, unit_rows

_BATCH = 100
_SIGNALS_PER_PASS = 5000
_MAP_STEPS = 60
# The Laplacian has no curvature to put in H, so H takes that of cosh(βa)^(-ρ/β), which tends to it.
_BETA = 20.0
_MIN_CURVATURE = 1e-2

logger = logging.getLogger(__name__)


class NOCICA(DictionaryLearner):
    """Gradient ascent on the signals' likelihood, in batches of 100.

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
        η at the start. It falls linearly to nothing.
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
        signals, precision = signals / np.sqrt(np.mean(signals**2)), self.noise**-2
        for iteration in range(self.max_iter):
            drawn = signals[rng.permutation(len(signals))[:_SIGNALS_PER_PASS]]
            rate = self.learning_rate * (1 - iteration / self.max_iter)
            for first in range(0, len(drawn), _BATCH):
                batch = drawn[first : first + _BATCH]
                codes = map_codes(batch, atoms, precision)
                gradient = likelihood_gradient(batch, atoms, codes, precision)
                atoms += rate * len(batch) / _BATCH * gradient
                atoms = unit_rows(atoms) * np.linalg.norm(atoms, axis=1).mean()
            used = np.count_nonzero(codes) / len(codes)
            logger.info("pass %d of %d: %.1f atoms a signal", iteration + 1, self.max_iter, used)
        return atoms


def map_codes(signals: Floats, atoms: Floats, precision: float, steps: int = _MAP_STEPS) -> Floats:
    """The most probable codes, at which ΦᵀΛ(x - Φa) = ρ sign(a) (equation 3), by FISTA."""
    step = 1 / np.linalg.eigvalsh(atoms.T @ atoms)[-1]
    codes = ahead = np.zeros((len(signals), len(atoms)))
    for k in range(steps):
        moved = ahead + (signals - ahead @ atoms) @ (step * atoms.T)
        previous, codes = codes, moved - moved.clip(-step / precision, step / precision)
        ahead = codes + k / (k + 3) * (codes - previous)
    return codes


def prior_curvature(codes: Floats) -> Floats:
    """The diagonal B that the prior adds to H = ΦᵀΛΦ + B."""
    return np.maximum(_BETA * (1 - np.tanh(_BETA * codes) ** 2), _MIN_CURVATURE)


def likelihood_gradient(signals: Floats, atoms: Floats, codes: Floats, precision: float) -> Floats:
    """The mean of Λ((x - Φa)aᵀ - ΦH⁻¹) over the signals (equation 2), with atoms as rows.

    ΛΦH⁻¹ = (Λ⁻¹ + ΦB⁻¹Φᵀ)⁻¹ΦB⁻¹, which inverts a matrix of the signals' size, not the codes'.
    """
    spread = atoms * (1 / prior_curvature(codes))[:, :, None]
    covariance = atoms.T @ spread + np.eye(atoms.shape[1]) / precision
    volume = (spread @ np.linalg.inv(covariance)).mean(axis=0)
    return precision * codes.T @ (signals - codes @ atoms) / len(signals) - volume
