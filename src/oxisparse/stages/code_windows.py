"""Codes a sample of one fold's fitting windows on a full dictionary.

The fitting windows come from the training subjects who are not kept for validation. The roster
lists each study with its fold.
"""

import logging
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse.detectors.rolon2018.files import Codes, read_dictionary, write_codes
from oxisparse.detectors.rolon2018.settings import CodingSettings
from oxisparse.evaluation.roster import read_roster
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.sampling import sample_windows
from oxisparse.sparse.coders import CODERS
from oxisparse.stages.plumbing.job import run

logger = logging.getLogger(__name__)


def code_windows(
    roster: Path, dictionary: Path, codes: Path, fold: str, settings: dict[str, Any]
) -> None:
    """Read the `roster` and a `dictionary`, and write the windows' sparse `codes`.

    Each code is stored with its window's study, start and label.
    """
    coding: CodingSettings = settings["coding"]
    nights = read_roster(roster).fitting(fold)
    rng = derive_rng(settings["seed"], "codes", fold)
    sample = sample_windows(nights.windows(settings), coding["max_windows"], rng)

    atoms = read_dictionary(dictionary)
    n_nonzero = max(1, round(coding["sparsity_share"] * len(atoms)))
    matrix = CODERS[coding["coder"]](sample.signals, atoms, n_nonzero)
    logger.info("a window uses %.1f atoms, of %d allowed", matrix.nnz / matrix.shape[0], n_nonzero)

    # Each window's study.
    studies = np.array([entry.study for entry in nights.entries])[sample.nights]
    write_codes(codes, Codes(matrix, sample.positive, studies, sample.starts), settings)


if __name__ == "__main__":
    run(code_windows)
