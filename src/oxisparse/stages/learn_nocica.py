"""Learns one fold's complete (cd) or overcomplete (od) dictionary for Rolón 2017."""

from pathlib import Path
from typing import Any

import numpy as np

from oxisparse import storage
from oxisparse.evaluation.roster import read_roster
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import sample_windows
from oxisparse.sparse.nocica import NOCICA, replace_duplicates
from oxisparse.stages.plumbing.job import run


def learn_nocica(
    roster: Path, dictionary: Path, fold: str, kind: str, settings: dict[str, Any]
) -> None:
    """Write one for each restart. The complete one ignores the classes; the other joins theirs."""
    own, restarts = settings["nocica"], []
    windows = read_roster(roster).fitting(fold).windows()
    sample = sample_windows(
        windows, own["max_windows"], derive_rng(settings["seed"], "nocica", fold)
    )
    parts = [slice(None)] if kind == "cd" else [sample.positive, ~sample.positive]
    for restart in range(settings["restarts"]):
        learner = NOCICA(
            sample.signals.shape[1],
            max_iter=own["iterations"],
            learning_rate=own["learning_rate"],
            random_state=derive_seed(settings["seed"], "nocica", fold, restart),
        )
        atoms = np.vstack([learner.fit(sample.signals[rows]).components_ for rows in parts])
        replace_duplicates(atoms, sample.signals)  # both classes can learn the same shape
        restarts.append(atoms)
    storage.save(dictionary, "dictionary", restarts, {}, settings)


if __name__ == "__main__":
    run(learn_nocica)
