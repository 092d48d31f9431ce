"""Repeats the final test of Rolón 2018 in every fold, for the verdicts on its claims."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oxisparse import storage
from oxisparse.arrays import Floats
from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.detectors.rolon2018.detector import subdictionaries
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.detectors.rolon2018.grid_search import sparsity, subdictionary_size
from oxisparse.evaluation.roster import read_roster
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import Sample, sample_windows
from oxisparse.preprocessing.windows import Windows
from oxisparse.sparse.batch_omp import Pursuit
from oxisparse.stages.plumbing.job import run

_SIZE_SHARE, _SPARSITY_SHARE = 0.1, 0.05


def repeat_final_test(
    inputs: dict[str, Any],
    table: Path,
    folds: list[str],
    redundancies: list[int],
    settings: dict[str, Any],
) -> None:
    """Write how many windows of each test night each run gets right.

    DCAF is tested at each redundancy, and random selection at the first.
    """
    roster, own, rows = read_roster(inputs["roster"]), settings["training"], []
    shape = len(folds), len(redundancies), own["restarts"]
    dictionaries, rankings = (np.reshape(inputs[k], shape) for k in ("dictionaries", "rankings"))
    tested = [("random", 0), *(("dcaf", k) for k in range(len(redundancies)))]
    for i, fold in enumerate(folds):
        runs = {
            (method, redundancies[k], number): atoms
            for method, k in tested
            for number, atoms in enumerate(
                subdictionaries(*read_ranked(dictionaries[i, k], rankings[i, k], method), None)
            )
        }
        seed = derive_seed(settings["seed"], "final test", fold)
        parts = roster.fitting(fold), roster.validation(fold)
        windows = (each for part in parts for each in part.windows())
        sample = sample_windows(windows, 2 * own["max_windows_per_class"], derive_rng(seed))
        test = roster.test(fold)
        counts = count_right(list(runs.values()), sample, test.windows(), own["repetitions"], seed)
        rows += [
            (*place, entry.subject, n_windows, right)
            for entry, (n_windows, rights) in zip(test.entries, counts, strict=True)
            for place, right in zip(runs, rights, strict=True)
        ]
    columns = ["method", "redundancy", "run", "subject", "windows", "right"]
    storage.write_text(table, pd.DataFrame(rows, columns=columns).to_csv(index=False))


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
    for number, atoms in enumerate(ranked):
        size = subdictionary_size(_SIZE_SHARE, len(atoms))
        code = partial(Pursuit(atoms[:size]), n_nonzero=sparsity(_SPARSITY_SHARE, size))
        codes = code(training.signals)
        seeds = (derive_seed(seed, number, i) for i in range(repetitions))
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


if __name__ == "__main__":
    run(repeat_final_test)
