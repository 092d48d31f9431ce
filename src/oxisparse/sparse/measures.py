"""Measures of how well an atom's activations tell two classes apart (Rolón 2018, section 5).

`count_activations` makes a histogram of each atom's coefficients in each class, and a measure turns
the two histograms into one number. Class 1 is the positive one. Logarithms are natural.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array
from scipy.special import rel_entr

from oxisparse.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Activations:
    """One atom's coefficients, counted by class. Row 0 of each array is class 1.

    Attributes
    ----------
    centres
        The centres of the bins that either class occupies.
    counts
        Signals of each class in each bin. A signal that does not use the atom is in the bin at 0.
    active
        Signals of each class that use the atom at all.
    pseudocount
        The number that KL and J add to each count, so that an empty bin leaves them finite.
    """

    centres: Floats
    counts: Ints
    active: Ints
    pseudocount: float

    def pmfs(self, pseudocount: float = 0.0) -> Floats:
        """Return each class's probability mass function (PMF) over the bins."""
        counts = self.counts + pseudocount
        return counts / counts.sum(axis=1, keepdims=True)


def count_activations(
    codes: csr_array, positive: Bools, bin_width: float, pseudocount: float
) -> Iterator[Activations]:
    """Yield each atom's histograms, over the bins ((k - ½)Δ, (k + ½)Δ] of width Δ."""
    class_sizes = np.array([positive.sum(), (~positive).sum()])
    by_atom = codes.tocsc()
    by_atom.eliminate_zeros()
    for first, past in zip(by_atom.indptr[:-1], by_atom.indptr[1:], strict=True):
        class_index = (~positive[by_atom.indices[first:past]]).astype(int)
        k = np.ceil(by_atom.data[first:past] / bin_width - 0.5)
        # The leading 0 makes sure that there is a bin for the signals that do not use the atom.
        bins, bin_index = np.unique(np.r_[0.0, k], return_inverse=True)
        # Number the (class, bin) pairs, so that one count fills the table of 2 × bins.
        cells = class_index * len(bins) + bin_index[1:]
        counts = np.bincount(cells, minlength=2 * len(bins)).reshape(2, -1)
        active = counts.sum(axis=1)
        counts[:, bin_index[0]] += class_sizes - active
        occupied = counts.any(axis=0)
        yield Activations(bins[occupied] * bin_width, counts[:, occupied], active, pseudocount)


def dcaf(atom: Activations) -> float:
    """Return the difference of conditional activation frequency, |η₁ - η₂| (equations 9, 10)."""
    first, second = atom.active / atom.counts.sum(axis=1)
    return abs(first - second)


def dcaf_by_bins(atom: Activations) -> float:
    """Return DCAF with an atom counted as active only outside the bin at zero (equation 11)."""
    first, second = atom.pmfs()[:, atom.centres != 0].sum(axis=1)
    return abs(first - second)


def kullback_leibler(atom: Activations) -> float:
    """Return the Kullback-Leibler divergence KL(p₁, p₂) (equation 5)."""
    first, second = atom.pmfs(atom.pseudocount)
    return rel_entr(first, second).sum()


def jeffrey(atom: Activations) -> float:
    """Return the Jeffrey divergence J = KL(p₁, p₂) + KL(p₂, p₁) (equation 6)."""
    pmfs = atom.pmfs(atom.pseudocount)
    return rel_entr(pmfs, pmfs[::-1]).sum()


def jensen_shannon(atom: Activations) -> float:
    """Return the Jensen-Shannon divergence, weighted by the classes' priors (equation 7)."""
    pmfs = atom.pmfs()
    priors = atom.counts.sum(axis=1) / atom.counts.sum()
    return priors @ rel_entr(pmfs, priors @ pmfs).sum(axis=1)


def fisher(atom: Activations) -> float:
    """Return the Fisher score F = (μ₁ - μ₂)² / (σ₁² + σ₂²) of the two PMFs (equation 8)."""
    pmfs = atom.pmfs()
    means = pmfs @ atom.centres
    spread = (pmfs * (atom.centres - means[:, None]) ** 2).sum()
    gap = (means[0] - means[1]) ** 2
    if spread:
        return gap / spread
    return np.inf if gap else 0.0


MEASURES: dict[str, Callable[[Activations], float]] = {
    "dcaf": dcaf,
    "kl": kullback_leibler,
    "j": jeffrey,
    "js": jensen_shannon,
    "fisher": fisher,
}


def measure_atoms(
    codes: csr_array,
    positive: Bools,
    measures: Mapping[str, Callable[[Activations], float]],
    bin_width: float,
    pseudocount: float,
) -> dict[str, Floats]:
    """Return each measure's value of each atom."""
    atoms = list(count_activations(codes, positive, bin_width, pseudocount))
    return {name: np.array([measure(atom) for atom in atoms]) for name, measure in measures.items()}


def best_first(values: Floats) -> Ints:
    """Return the atoms' indices from the largest value to the smallest. Ties keep their order."""
    return np.argsort(-values, kind="stable")
