"""The search over sub-dictionary size and sparsity (Rolón 2018, section 7.1).

A sub-dictionary is the first atoms of a ranking, and the sparsity is the most atoms in a code. A
cell is one pair of the two, and a plane is all the cells of one dictionary.
"""

import logging
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.classifiers.elm import POOLED_LAYERS, ELMClassifier, pooled_repetitions
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.numerics.roc import OperatingPoint, Roc
from oxisparse.preprocessing.sampling import Sample
from oxisparse.sparse.coders import code_path
from oxisparse.sparse.subspace import row_space

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class Cell:
    """A point of the grid, and its mean results on the validation windows."""

    size_share: float
    sparsity_share: float
    n_atoms: int
    n_nonzero: int
    accuracy: float
    balanced_accuracy: float
    auc: float


def subdictionary_size(share: float, n_atoms: int) -> int:
    """Return a share of the atoms, rounded down to an even number and at least two.

    This rounding gives the paper's 12, 24 and 50 atoms at 10%.
    """
    # The 1e-9 keeps round-off from putting a whole number just under itself.
    return max(2, 2 * math.floor(share * n_atoms / 2 + 1e-9))


def sparsity(share: float, n_atoms: int) -> int:
    """Return a share of the atoms, rounded to the nearest whole number and at least one."""
    return max(1, math.floor(share * n_atoms + 0.5))


def papers_cell(n_learned: int) -> tuple[int, int]:
    """Return the size and the sparsity of the paper's final test, which are 12 and 1 of 128."""
    n_atoms = subdictionary_size(0.1, n_learned)
    return n_atoms, papers_sparsity(n_atoms)


def papers_sparsity(n_atoms: int) -> int:
    """Return the sparsity that the paper's final test gives so many atoms."""
    return sparsity(0.05, n_atoms)


def search_plane(
    atoms: Floats,
    orders: Ints,
    coder: str,
    size_shares: Sequence[float],
    sparsity_shares: Sequence[float],
    fitting: Sample,
    validation: Sample,
    classifiers: Callable[[int], Sequence[SignedClassifier]],
    *,
    magnitudes: bool = False,
) -> Iterator[tuple[Cell, Floats]]:
    """Yield each size × sparsity cell, with its count of correct windows in each validation night.

    Results are means over the rankings in the rows of `orders`, and over the classifiers that
    `classifiers(row)` returns. With orthogonal matching pursuit (OMP), one pursuit serves all
    sparsities, and those above the dictionary's rank share one result.
    """
    max_nonzero = len(row_space(atoms)) if coder == "omp" else len(atoms)
    signals = np.vstack([fitting.signals, validation.signals])
    n_fitting = len(fitting.signals)
    for size_share in size_shares:
        size = subdictionary_size(size_share, len(atoms))
        sparsities = [min(sparsity(share, size), max_nonzero) for share in sparsity_shares]
        results: dict[int, list[Floats]] = {n_nonzero: [] for n_nonzero in sparsities}
        for draw, order in enumerate(orders):
            path = code_path(coder, signals, atoms[order[:size]], list(results))
            features = map(abs, path) if magnitudes else path
            for n_nonzero, codes in zip(results, features, strict=True):
                seen, unseen = codes[:n_fitting], codes[n_fitting:]
                for scores in fitted_outputs(classifiers(draw), seen, fitting.positive, unseen):
                    results[n_nonzero].append(_judge(validation, scores))
        for share, n_nonzero in zip(sparsity_shares, sparsities, strict=True):
            metrics, n_correct = np.split(np.mean(results[n_nonzero], axis=0), [3])
            cell = Cell(size_share, share, size, n_nonzero, *metrics)
            logger.info("%d atoms, sparsity %d: AUC %.4f", size, n_nonzero, cell.auc)
            yield cell, n_correct


def fitted_outputs(
    classifiers: Sequence[SignedClassifier], codes: csr_array, positive: Bools, unseen: csr_array
) -> Iterable[Floats]:
    """Fit each classifier on the codes, and return its outputs on the `unseen` codes.

    Many ELMs are fitted in one pooled pass, which costs at most as much as 16 separate fits.
    """
    if isinstance(classifiers[0], ELMClassifier) and len(classifiers) > POOLED_LAYERS**2:
        return pooled_repetitions(classifiers[0], len(classifiers), codes, positive, unseen)
    return (each.fit(codes, positive).decision_function(unseen) for each in classifiers)


def _judge(validation: Sample, scores: Floats) -> Floats:
    """Return the accuracy, balanced accuracy and AUC, and then each night's correct windows."""
    point = OperatingPoint.at(validation.positive, scores, 0.0)
    auc = Roc.of(validation.positive, scores).auc
    n_correct = np.bincount(validation.nights, (scores >= 0) == validation.positive)
    return np.r_[point.accuracy, point.balanced_accuracy, auc, n_correct]
