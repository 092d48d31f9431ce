"""The paper's final test (section 7.2): its smallest cell, and an ELM on unscaled codes.

At a redundancy of 1 that cell has 12 atoms, of which a window uses one.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.detectors.rolon2018.grid_search import sparsity, subdictionary_size
from oxisparse.numerics.seeds import derive_seed
from oxisparse.preprocessing.sampling import Sample
from oxisparse.preprocessing.windows import Windows
from oxisparse.sparse.batch_omp import Pursuit

_SIZE_SHARE, _SPARSITY_SHARE = 0.1, 0.05


def count_right(
    ranked: Sequence[Floats],
    training: Sample,
    nights: Iterable[Windows],
    repetitions: int,
    seed: int,
) -> Iterator[tuple[int, list[float]]]:
    """Yield each night's number of scored windows, and how many each dictionary gets right.

    A dictionary's atoms come best first. A count is the mean over the repetitions of the ELM.
    """
    fitted = []
    for run, atoms in enumerate(ranked):
        size = subdictionary_size(_SIZE_SHARE, len(atoms))
        code = partial(Pursuit(atoms[:size]), n_nonzero=sparsity(_SPARSITY_SHARE, size))
        codes = code(training.signals)
        seeds = (derive_seed(seed, run, i) for i in range(repetitions))
        elms = [ELMClassifier(single_precision=True, random_state=each) for each in seeds]
        fitted.append((code, [elm.fit(codes, training.positive) for elm in elms]))
    for windows in nights:
        if windows.kinds is None:
            yield 0, [0.0] * len(fitted)
            continue
        rights, signals = [], windows.signals
        for code, elms in fitted:
            codes = code(signals)
            right = [(elm.predict(codes) == windows.positive).sum() for elm in elms]
            rights.append(float(np.mean(right)))
        yield len(signals), rights
