"""The search over sub-dictionary size and sparsity (Rolón 2018, section 7.1)."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.signed import SignedClassifier
from oxisparse.preprocessing.sampling import Sample
from oxisparse.roc import OperatingPoint, Roc
from oxisparse.sparse.batch_omp import omp_path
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
    """An even count, which gives the paper's 12, 24 and 50 atoms at 10%."""
    return max(2, 2 * math.floor(share * n_atoms / 2 + 1e-9))


def sparsity(share: float, n_atoms: int) -> int:
    """The nearest whole number of atoms, and at least one."""
    return max(1, math.floor(share * n_atoms + 0.5))


def search_plane(
    atoms: Floats,
    orders: Ints,
    size_shares: Sequence[float],
    sparsity_shares: Sequence[float],
    fitting: Sample,
    validation: Sample,
    classifiers: Callable[[int], Sequence[SignedClassifier]],
) -> Iterator[Cell]:
    """Every size × sparsity, averaged over the rows of `orders` and over each one's classifiers.

    One pursuit per sub-dictionary serves all sparsities. Those past the dictionary's rank give
    the same codes, so they are fitted once.
    """
    rank = len(row_space(atoms))
    signals, n_fitting = np.vstack([fitting.signals, validation.signals]), len(fitting.signals)
    for size_share in size_shares:
        size = subdictionary_size(size_share, len(atoms))
        reached = [min(sparsity(share, size), rank) for share in sparsity_shares]
        results: dict[int, list[tuple[float, float, float]]] = {q: [] for q in reached}
        for draw, order in enumerate(orders):
            path = omp_path(signals, atoms[order[:size]], list(results))
            for n_nonzero, codes in zip(results, path, strict=True):
                for classifier in classifiers(draw):
                    classifier.fit(codes[:n_fitting], fitting.positive)
                    scores = classifier.decision_function(codes[n_fitting:])
                    point = OperatingPoint.at(validation.positive, scores, 0.0)
                    auc = Roc.of(validation.positive, scores).auc
                    results[n_nonzero].append((point.accuracy, point.balanced_accuracy, auc))
        for share, n_nonzero in zip(sparsity_shares, reached, strict=True):
            cell = Cell(size_share, share, size, n_nonzero, *np.mean(results[n_nonzero], axis=0))
            logger.info("%d atoms, sparsity %d: AUC %.4f", size, n_nonzero, cell.auc)
            yield cell
