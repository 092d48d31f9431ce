"""The search over sub-dictionary size and sparsity (Rolón 2018, section 7.1)."""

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
    """An even count, which gives the paper's 12, 24 and 50 atoms at 10%."""
    return max(2, 2 * math.floor(share * n_atoms / 2 + 1e-9))


def sparsity(share: float, n_atoms: int) -> int:
    """The nearest whole number of atoms, and at least one."""
    return max(1, math.floor(share * n_atoms + 0.5))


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
    """Every size × sparsity, and how many windows of each validation night it gets right.

    Results are means over the rows of `orders` and over each one's classifiers. With OMP, one
    pursuit serves all sparsities, and those past the dictionary's rank are one cell.
    """
    limit = len(row_space(atoms)) if coder == "omp" else len(atoms)
    signals = np.vstack([fitting.signals, validation.signals])
    n_fitting = len(fitting.signals)
    for size_share in size_shares:
        size = subdictionary_size(size_share, len(atoms))
        reached = [min(sparsity(share, size), limit) for share in sparsity_shares]
        results: dict[int, list[Floats]] = {n_nonzero: [] for n_nonzero in reached}
        for draw, order in enumerate(orders):
            path = code_path(coder, signals, atoms[order[:size]], list(results))
            for n_nonzero, codes in zip(
                results, map(abs, path) if magnitudes else path, strict=True
            ):
                parts = codes[:n_fitting], fitting.positive, codes[n_fitting:]
                for scores in _outputs(classifiers(draw), *parts):
                    results[n_nonzero].append(_judge(validation, scores))
        for share, n_nonzero in zip(sparsity_shares, reached, strict=True):
            figures, right = np.split(np.mean(results[n_nonzero], axis=0), [3])
            cell = Cell(size_share, share, size, n_nonzero, *figures)
            logger.info("%d atoms, sparsity %d: AUC %.4f", size, n_nonzero, cell.auc)
            yield cell, right


def _outputs(
    classifiers: Sequence[SignedClassifier], codes: csr_array, positive: Bools, unseen: csr_array
) -> Iterable[Floats]:
    """Each one's outputs. Many ELMs share one pass, which costs as much as 16 of their own."""
    if isinstance(classifiers[0], ELMClassifier) and len(classifiers) > POOLED_LAYERS**2:
        return pooled_repetitions(classifiers[0], len(classifiers), codes, positive, unseen)
    return (each.fit(codes, positive).decision_function(unseen) for each in classifiers)


def _judge(validation: Sample, scores: Floats) -> Floats:
    """A cell's three figures, then each night's count of right calls."""
    point = OperatingPoint.at(validation.positive, scores, 0.0)
    auc = Roc.of(validation.positive, scores).auc
    right = np.bincount(validation.nights, (scores >= 0) == validation.positive)
    return np.r_[point.accuracy, point.balanced_accuracy, auc, right]
