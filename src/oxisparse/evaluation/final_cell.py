"""Tests sub-dictionaries as the final test of Rolón 2018 does (section 7.2).

That test keeps a tenth of the atoms of a complete dictionary, and codes each window with one of
them. Its ELM takes the codes unscaled, and learns from both classes in their natural proportion.
Nothing is chosen by these tests, so they train on all training subjects and use the test subjects.

An ELM is an extreme learning machine, and the roster lists the studies with their folds.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from oxisparse.arrays import Floats
from oxisparse.classifiers.elm import ELMClassifier
from oxisparse.detectors.rolon2018.grid_search import fitted_outputs
from oxisparse.evaluation.roster import Roster
from oxisparse.numerics.seeds import derive_rng, derive_seed
from oxisparse.preprocessing.sampling import Sample, sample_windows
from oxisparse.sparse.batch_omp import Pursuit

_MAX_TEST_WINDOWS = 150_000  # in all folds together; a larger cohort is sampled
_INPUT_NORM = 3  # the ELM's `input_norm` for magnitudes, as in the method `step-magnitudes`


@dataclass(frozen=True, eq=False)
class FinalTest:
    """One fold's training and test windows, and the subject of each test window."""

    training: Sample
    test: Sample
    subjects: NDArray[np.str_]
    seed: int

    @classmethod
    def of(
        cls, roster: Roster, fold: str, n_folds: int, settings: Mapping[str, Any]
    ) -> Self | None:
        """Draw a fold's windows, or return None if it has no scored test window."""
        nights = roster.test(fold)
        if not any(each.windows and each.positive_windows is not None for each in nights.entries):
            return None
        seed = derive_seed(settings["seed"], "final test", fold)
        parts = roster.fitting(fold), roster.validation(fold)
        windows = (each for part in parts for each in part.windows())
        size = 2 * settings["training"]["max_windows_per_class"]
        training = sample_windows(windows, size, derive_rng(seed))
        test = sample_windows(
            nights.windows(), _MAX_TEST_WINDOWS // n_folds, derive_rng(seed, "test")
        )
        subjects = np.array([entry.subject for entry in nights.entries])[test.nights]
        return cls(training, test, subjects, seed)

    def scores(
        self, atoms: Floats, n_nonzero: int, run: int, repetitions: int, *, magnitudes: bool = False
    ) -> Floats:
        """Train ELMs on the codes on these atoms, and return each one's test scores as a row.

        `repetitions` ELMs are trained, and the number `run` only varies their seeds. With
        `magnitudes`, the ELMs get the scaled sizes of the coefficients instead.
        """
        code = Pursuit(atoms)
        seen, unseen = code(self.training.signals, n_nonzero), code(self.test.signals, n_nonzero)
        if magnitudes:
            seen, unseen = abs(seen), abs(unseen)
        elms = [
            ELMClassifier(
                input_norm=_INPUT_NORM if magnitudes else None,
                single_precision=True,
                random_state=derive_seed(self.seed, run, repetition),
            )
            for repetition in range(repetitions)
        ]
        return np.array(
            list(fitted_outputs(elms, seen, self.training.positive, unseen)), np.float32
        )
