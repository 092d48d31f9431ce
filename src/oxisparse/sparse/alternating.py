"""The training loop that K-SVD and MOD share.

Each pass codes the signals by orthogonal matching pursuit (OMP), and then updates the atoms to fit
those codes. Momentum carries each atom a little further in the direction of its last update. Atoms
that are unused or duplicated are replaced by the signals with the largest errors.
"""

import logging
from abc import abstractmethod

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Bools, Floats
from oxisparse.sparse.batch_omp import omp
from oxisparse.sparse.learner import DictionaryLearner, duplicates, unit_rows

# An atom gets momentum only if its cosine with its previous value exceeds this.
_DRIFT_COSINE = 0.9
# The codes count as exact if their squared error is under this share of the signals' energy.
_EXACT_SHARE = 1e-14

logger = logging.getLogger(__name__)


class AlternatingLearner(DictionaryLearner):
    """A dictionary learner that alternates OMP coding with an update of the atoms."""

    def __init__(
        self,
        n_components: int = 64,
        *,
        n_nonzero: int = 8,
        max_iter: int = 30,
        momentum: float = 0.8,
        random_state: int | None = None,
    ) -> None:
        super().__init__(
            n_components, n_nonzero=n_nonzero, max_iter=max_iter, random_state=random_state
        )
        self.momentum = momentum

    def _learn(self, signals: Floats, atoms: Floats, rng: np.random.RandomState) -> Floats:
        updated = np.zeros_like(atoms)
        negligible = _EXACT_SHARE * np.square(signals).sum()
        for iteration in range(1, self.max_iter + 1):
            codes = omp(signals, atoms, self.n_nonzero)
            errors = self._update(signals, atoms, codes)
            previous, updated = updated, atoms.copy()
            if iteration < self.max_iter:
                drifting = (updated * previous).sum(axis=1, keepdims=True) > _DRIFT_COSINE
                atoms = unit_rows(updated + self.momentum * drifting * (updated - previous))
            uses = np.bincount(codes.indices, minlength=len(atoms))
            # If the sparsity reaches the signals' rank, every code is exact and no atom moves.
            # The errors are then only round-off, so replacements are drawn at random instead.
            exact = errors.sum() < negligible
            priorities = rng.random(len(errors)) if exact else errors
            n_replaced = _replace_idle_atoms(atoms, uses == 0, signals, priorities)
            rms = np.sqrt(errors.mean())
            logger.info("pass %d of %d: RMS residual norm %.4g", iteration, self.max_iter, rms)
            if exact and not n_replaced:
                break
        return atoms

    @abstractmethod
    def _update(self, signals: Floats, atoms: Floats, codes: csr_array) -> Floats:
        """Update the atoms in place, and return each signal's squared residual."""


def _replace_idle_atoms(atoms: Floats, unused: Bools, signals: Floats, priorities: Floats) -> int:
    """Replace unused and duplicate atoms by the signals of top priority, and return how many."""
    idle = np.flatnonzero(unused | duplicates(atoms))[: len(signals)]
    if len(idle):
        chosen = np.argpartition(-priorities, len(idle) - 1)[: len(idle)]
        atoms[idle] = unit_rows(signals[np.sort(chosen)])
    return len(idle)
