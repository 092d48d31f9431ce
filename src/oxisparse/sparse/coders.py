"""The sparse coders, by their names in the config."""

from collections.abc import Callable, Iterator, Sequence

from scipy.sparse import csr_array

from oxisparse.arrays import Floats
from oxisparse.sparse.batch_omp import Pursuit, omp, omp_path
from oxisparse.sparse.lasso import lasso
from oxisparse.sparse.matching_pursuit import matching_pursuit

CODERS: dict[str, Callable[[Floats, Floats, int], csr_array]] = {
    "omp": omp,
    "mp": matching_pursuit,
    "l1": lasso,
}


def code_path(
    coder: str, signals: Floats, atoms: Floats, sparsities: Sequence[int]
) -> Iterator[csr_array]:
    """Yield the named coder's codes at each sparsity in turn."""
    if coder == "omp":
        return omp_path(signals, atoms, sparsities)
    return (CODERS[coder](signals, atoms, n_nonzero) for n_nonzero in sparsities)


def prepare_coder(coder: str, atoms: Floats) -> Callable[[Floats, int], csr_array]:
    """Return a function ``(signals, n_nonzero) -> codes`` for many calls on one dictionary."""
    if coder == "omp":
        return Pursuit(atoms)
    return lambda signals, n_nonzero: CODERS[coder](signals, atoms, n_nonzero)
