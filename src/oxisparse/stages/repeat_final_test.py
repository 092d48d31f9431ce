"""Repeats the final test of Rolón 2018 in every fold, for the verdicts on its claims.

The test uses the paper's fixed settings. It keeps the best tenth of the atoms, codes each window on
them by OMP, and classifies the codes with an ELM.
"""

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

_SIZE_SHARE = 0.1  # the share of the atoms that the sub-dictionary keeps
_SPARSITY_SHARE = 0.05  # the share of those that a code may use


def repeat_final_test(
    inputs: dict[str, Any],
    table: Path,
    folds: list[str],
    redundancies: list[int],
    settings: dict[str, Any],
) -> None:
    """Write a `table` of how many windows of each test night each run classifies correctly.

    `inputs` holds the roster, the dictionaries and the rankings. The last two are ordered by fold,
    redundancy and restart. DCAF is tested at each redundancy, and random selection at the first.
    """
    roster = read_roster(inputs["roster"])
    training = settings["training"]
    shape = len(folds), len(redundancies), training["restarts"]
    dictionaries = np.reshape(inputs["dictionaries"], shape)
    rankings = np.reshape(inputs["rankings"], shape)
    tested = [("random", 0)] + [("dcaf", k) for k in range(len(redundancies))]
    rows = []
    for i, fold in enumerate(folds):
        runs = {}
        for method, k in tested:
            ranked = read_ranked(dictionaries[i, k], rankings[i, k], method)
            for number, atoms in enumerate(subdictionaries(*ranked, None)):
                runs[method, redundancies[k], number] = atoms
        seed = derive_seed(settings["seed"], "final test", fold)
        parts = roster.fitting(fold), roster.validation(fold)
        windows = (each for part in parts for each in part.windows())
        sample = sample_windows(windows, 2 * training["max_windows_per_class"], derive_rng(seed))
        test = roster.test(fold)
        counts = _count_correct(
            list(runs.values()), sample, test.windows(), training["repetitions"], seed
        )
        for entry, (n_windows, correct_by_run) in zip(test.entries, counts, strict=True):
            for run_key, n_correct in zip(runs, correct_by_run, strict=True):
                rows.append((*run_key, entry.subject, n_windows, n_correct))
    columns = ["method", "redundancy", "run", "subject", "windows", "right"]
    storage.write_text(table, pd.DataFrame(rows, columns=columns).to_csv(index=False))


def _count_correct(
    ranked: Sequence[Floats],
    training: Sample,
    nights: Iterable[Windows],
    repetitions: int,
    seed: int,
) -> Iterator[tuple[int, list[float]]]:
    """Yield each night's number of scored windows, and how many each dictionary gets right.

    Each dictionary in `ranked` has its best atoms first. Its ELMs are fitted on `training`, and its
    count is the mean over those repetitions.
    """
    fitted = []
    for number, atoms in enumerate(ranked):
        size = subdictionary_size(_SIZE_SHARE, len(atoms))
        encode = partial(Pursuit(atoms[:size]), n_nonzero=sparsity(_SPARSITY_SHARE, size))
        codes = encode(training.signals)
        seeds = (derive_seed(seed, number, i) for i in range(repetitions))
        elms = [ELMClassifier(single_precision=True, random_state=each) for each in seeds]
        fitted.append((encode, [elm.fit(codes, training.positive) for elm in elms]))
    for windows in nights:
        if windows.kinds is None:
            yield 0, [0.0] * len(fitted)
            continue
        signals = windows.signals
        correct_by_run = []
        for encode, elms in fitted:
            codes = encode(signals)
            n_correct = [(elm.predict(codes) == windows.positive).sum() for elm in elms]
            correct_by_run.append(float(np.mean(n_correct)))
        yield len(signals), correct_by_run


if __name__ == "__main__":
    run(repeat_final_test)
