"""Measures the test AUC against the number of atoms, for every way of selecting them.

A *selection* is a way to rank the atoms. A *run* is one ranked dictionary, from one restart (a
training from another seed) or one random order. A *readout* is what the classifier, an extreme
learning machine (ELM), is given: the coefficients, or only their magnitudes. The roster lists each
study with its fold.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from oxisparse import storage
from oxisparse.arrays import Bools, Floats
from oxisparse.detectors.rolon2018.detector import subdictionaries
from oxisparse.detectors.rolon2018.files import read_ranked
from oxisparse.evaluation.bootstrap import Estimate
from oxisparse.evaluation.final_cell import FinalTest
from oxisparse.evaluation.intervals import SpanBootstrap
from oxisparse.evaluation.roster import read_roster
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng
from oxisparse.stages.plumbing.job import run

_ATOM_COUNTS = (1, 2, 4, 8, 12, 24)
_REPETITIONS = 2  # of the ELM on each run's atoms
_READOUTS = {"window_auc": False, "magnitudes_auc": True}  # whether the signs are dropped

Point = tuple[str, int, str]  # a selection, a number of atoms, and one of the readouts


def trace_selection_curve(
    roster: Path,
    dictionaries: list[Path],
    rankings: list[Path],
    table: Path,
    folds: list[str],
    selections: list[str],
    settings: dict[str, Any],
) -> None:
    """Write a row for each selection and number of atoms, at redundancy 1 and sparsity 1.

    That is, a dictionary has as many atoms as a window has samples, and a code uses one atom. The
    dictionaries and rankings come by fold, and then by restart. The folds' test windows are pooled.
    """
    studies = read_roster(roster)
    atom_files, ranking_files = (
        np.array(paths).reshape(len(folds), -1) for paths in (dictionaries, rankings)
    )
    scores: dict[Point, list[Floats]] = defaultdict(list)
    positive, subjects = [], []
    for i, fold in enumerate(folds):
        final = FinalTest.of(studies, fold, len(folds), settings)
        if final is None:
            continue
        positive += final.test.positive.tolist()
        subjects += final.subjects.tolist()
        for selection in selections:
            ranked = read_ranked(atom_files[i], ranking_files[i], selection)
            for point, fold_scores in _scores(final, selection, subdictionaries(*ranked, None)):
                scores[point].append(fold_scores)
    curve = pd.DataFrame(columns=["method", "atoms", *_READOUTS])
    if has_both_classes(np.array(positive, bool)):
        curve = _curve(scores, np.array(positive), subjects, settings)
    storage.write_text(table, curve.to_csv(index=False))


def _scores(final: FinalTest, selection: str, runs: list[Floats]) -> Iterator[tuple[Point, Floats]]:
    """Yield each point's test scores, by run, by repetition and by window."""
    counts = [count for count in _ATOM_COUNTS if count <= len(runs[0])]
    for count, (readout, magnitudes) in product(counts, _READOUTS.items()):
        scores = [
            final.scores(atoms[:count], 1, number, _REPETITIONS, magnitudes=magnitudes)
            for number, atoms in enumerate(runs)
        ]
        yield (selection, count, readout), np.array(scores)


def _curve(
    scores: Mapping[Point, list[Floats]],
    positive: Bools,
    subjects: list[str],
    settings: Mapping[str, Any],
) -> pd.DataFrame:
    """Return each point's AUC, its range over the runs, and its gains over random and DCAF."""
    confidence = settings["evaluation"]["confidence"]
    rng = derive_rng(settings["seed"], "selection curve")
    bootstrap = SpanBootstrap(subjects, settings["evaluation"]["resamples"], rng)
    owner = bootstrap.owners(subjects)  # the number of each window's subject
    aucs: dict[Point, Estimate] = {}
    rows: dict[tuple[str, int], dict[str, Any]] = defaultdict(dict)
    for (selection, count, readout), by_fold in scores.items():
        # The joined folds have the shape (runs, repetitions, windows). Average each run's AUCs.
        runs = [
            Estimate.mean([bootstrap.auc(positive, each, owner) for each in repetitions])
            for repetitions in np.concatenate(by_fold, axis=-1)
        ]
        values = np.array([each.value for each in runs])
        auc = aucs[selection, count, readout] = Estimate.mean(runs).with_training_spread(
            values, rng
        )
        row = rows[selection, count]
        row |= {"method": selection, "atoms": count, "runs": len(runs)}
        row |= auc.columns(readout, confidence)
        row |= {f"{readout}_least": values.min(), f"{readout}_most": values.max()}
    for ((selection, count, readout), auc), rival in product(aucs.items(), ("random", "dcaf")):
        if selection != rival:
            gain = auc - aucs[rival, count, readout]
            rows[selection, count] |= gain.columns(
                f"{readout}_over_{rival}", confidence, signed=True
            )
    return pd.DataFrame(rows.values())


if __name__ == "__main__":
    run(trace_selection_curve)
