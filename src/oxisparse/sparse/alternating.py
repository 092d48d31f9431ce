"""The loop of learners that alternate OMP coding with an update of the atoms."""

import logging
from abc import abstractmethod

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats
from oxisparse.sparse.batch_omp import omp
from oxisparse.sparse.learner import DictionaryLearner, duplicates, unit_rows

_DRIFT_COSINE = 0.9  # an atom that turned further than this has jumped, and keeps no momentum
_EXACT_SHARE = 1e-14  # of the signals' energy

logger = logging.getLogger(__name__)


class AlternatingLearner(DictionaryLearner):
    """Codes, updates the atoms, and replaces the unused and the duplicate ones; and repeats."""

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
            # With a sparsity at the signals' rank every code is exact. No atom then moves, and
            # round-off must not choose the signals that replace idle ones.
            exact = errors.sum() < negligible
            ranks = rng.random(len(errors)) if exact else errors
            replaced = _replace_idle_atoms(atoms, uses == 0, signals, ranks)
            rms = np.sqrt(errors.mean())
            logger.info("pass %d of %d: RMS residual norm %.4g", iteration, self.max_iter, rms)
            if exact and not replaced:
                break
        return atoms

    @abstractmethod
    def _update(self, signals: Floats, atoms: Floats, codes: csr_array) -> Floats:
        """Update the atoms in place, and return each signal's squared residual."""


def _replace_idle_atoms(atoms: Floats, unused: np.ndarray, signals: Floats, errors: Floats) -> int:
    """Put the worst represented signals in place of unused atoms and of near copies; count them."""
    idle = np.flatnonzero(unused | duplicates(atoms))[: len(signals)]
    if len(idle):
        worst = np.argpartition(-errors, len(idle) - 1)[: len(idle)]
        atoms[idle] = unit_rows(signals[np.sort(worst)])
    return len(idle)
