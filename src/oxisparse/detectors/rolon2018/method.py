"""Rolón 2018 as a whole. The workflow's stages take the steps of `fit` one at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import pandas as pd

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.choice import make_classifier
from oxisparse.detectors.about import Stored
from oxisparse.detectors.base import Detector, Training
from oxisparse.detectors.method import Method, Run
from oxisparse.detectors.rolon2018.cells import chosen_cell
from oxisparse.detectors.rolon2018.class_dictionaries import learn_from_nights
from oxisparse.detectors.rolon2018.coding import code_sample
from oxisparse.detectors.rolon2018.detector import fit_together
from oxisparse.detectors.rolon2018.planes import Grid
from oxisparse.detectors.rolon2018.ranking import rank
from oxisparse.detectors.rolon2018.settings import (
    CodingSettings,
    DictionarySettings,
    GridSettings,
    Place,
    RankingSettings,
    ReadoutSettings,
    TrainingSettings,
)
from oxisparse.detectors.rolon2018.subdictionaries import detectors_on, subdictionaries
from oxisparse.sparse.measures import MEASURES, Activations


@dataclass(frozen=True)
class Rolon2018(Method):
    """Learn a dictionary, rank its atoms, search for the best few, and classify codes on those."""

    paper = "rolon2018"
    restarts = True
    stores = Stored(
        "sparse-detector",
        "rolon2018.detector:SparseDetector",
        "windowing threshold atoms coder n_nonzero classifier max_windows_per_class seed",
        added={"balanced": True, "magnitudes": False, "context_seconds": 0},
    )
    selection: ClassVar[str]

    dictionary: DictionarySettings
    coding: CodingSettings
    ranking: RankingSettings
    grid: GridSettings
    readout: ReadoutSettings
    training: TrainingSettings
    classifier: str
    elm: Mapping[str, Any]
    mlp: Mapping[str, Any]
    svm: Mapping[str, Any]

    def fit(
        self, training: Training, run: Run, measure: Callable[[Activations], float] | None = None
    ) -> Iterator[Detector]:
        """Yield its fitted detectors. A `measure` takes the place of its own."""
        cell, measures = self.training["cell"], {self.selection: measure} if measure else MEASURES
        ranked = {
            redundancy: self._ranked(training, run, redundancy, measures)
            for redundancy in (cell[:1] if cell else sorted(self.grid["redundancies"]))
        }
        planes = [] if cell else list(self._planes(training, run, ranked))
        redundancy, n_atoms, n_nonzero = chosen_cell(
            self.selection, cell, planes, self.grid["select_by"]
        )
        detectors = detectors_on(
            subdictionaries(*ranked[redundancy], n_atoms),
            n_nonzero,
            self.windowing,
            self.coding["coder"],
            partial(make_classifier, self.classifier, vars(self)),
            self.training,
            self.readout,
            run,
        )
        return iter(fit_together(detectors, training))

    def _ranked(
        self,
        training: Training,
        run: Run,
        redundancy: float,
        measures: Mapping[str, Callable[[Activations], float]],
    ) -> tuple[list[Floats], list[Ints]]:
        """Each restart's atoms, and their orders."""
        windows = partial(map, self.windowing.labelled, training.fitting)
        dictionaries, orders = [], []
        for restart in range(run.restarts):
            place = Place(run.seed, run.fold, redundancy, restart)
            dictionaries.append(learn_from_nights(windows(), self.dictionary, place))
            codes = code_sample(windows(), dictionaries[-1], self.coding, run.seed, run.fold)
            orders.append(rank(*codes, self.ranking, place, measures)["orders"][self.selection])
        return dictionaries, orders

    def _planes(
        self, training: Training, run: Run, ranked: Mapping[float, tuple[list[Floats], list[Ints]]]
    ) -> Iterator[pd.DataFrame]:
        parts = training.search_parts or (training.fitting, training.judges)
        learners, judges = (map(self.windowing.labelled, part) for part in parts)
        grid = Grid.sampled(
            learners, judges, self.grid, run.seed, run.fold, balanced=self.training["balanced"]
        )
        classifier = partial(make_classifier, self.classifier, vars(self))
        for redundancy, (dictionaries, orders) in ranked.items():
            for draw in range(len(orders[0])):
                plane = self.selection, draw, self.coding["coder"], classifier
                cells, _ = next(
                    grid.search(dictionaries, orders, *plane, magnitudes=self.readout["magnitudes"])
                )
                yield cells.assign(
                    fold=run.fold, method=self.selection, redundancy=redundancy, draw=draw
                )


class Dcaf(Rolon2018):
    """By the difference of conditional activation frequency."""

    title = "DCAF"
    selection = "dcaf"


class KullbackLeibler(Rolon2018):
    """By the Kullback-Leibler divergence."""

    title = "Kullback-Leibler"
    selection = "kl"


class Jeffrey(Rolon2018):
    """By Jeffrey's divergence."""

    title = "Jeffrey"
    selection = "j"


class JensenShannon(Rolon2018):
    """By the Jensen-Shannon divergence."""

    title = "Jensen-Shannon"
    selection = "js"


class Fisher(Rolon2018):
    """By Fisher's score."""

    title = "Fisher"
    selection = "fisher"


class RandomSelection(Rolon2018):
    """At random, as the reference."""

    title = "Random selection"
    selection = "random"


class FullDictionary(Rolon2018):
    """Every atom."""

    title = "Full dictionary"
    selection = "full"
