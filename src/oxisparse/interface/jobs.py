"""Lists the workflow's jobs up to the target `evaluate`, for the Python interface to run.

Each job has the inputs, outputs and params of the rule of the same name in ``workflow/rules``, so
that Snakemake and the interface write the same records. A test runs each in the other's folder.

A *record* says what made a file, and a *recipe* is a job's inputs, outputs and params. The roster
lists each study with its fold. An *extra* is a method that the user adds, as an entry of the
config's ``extra_methods``. The grid of Rolón 2018 has a *plane* of results for each redundancy
(atoms per sample of a window) and each way to select atoms. Random selection has one for each
*draw*, or random order.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from oxisparse.cohorts.layouts import ListedCohort
from oxisparse.cohorts.study import Study
from oxisparse.detectors.methods import SELECTIONS
from oxisparse.reporting.catalogue import COHORT_TABLES, EVALUATION_TABLES
from oxisparse.source_text import source_hash
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.plan import GRID_SETTINGS, READ_BY_ALL, Plan, StagedMethod
from oxisparse.stages.plumbing.recordings import (
    existing_files,
    split_listing,
    study_facts,
    study_paths,
)
from oxisparse.stages.plumbing.records import Recipe, located

_ROSTER = {"roster": layout.ROSTER}


@dataclass(frozen=True, eq=False)
class Job:
    """One call of a stage, which is a script in `oxisparse.stages`, on behalf of a rule."""

    rule: str
    stage: str
    recipe: Recipe
    wildcards: Mapping[str, Any]


@dataclass(frozen=True)
class Jobs:
    """The jobs of a plan on a cohort. Each is listed after those that it depends on."""

    plan: Plan
    cohort: ListedCohort

    def preprocessing(self, folds: Sequence[str]) -> Iterator[Job]:
        """Yield the jobs that preprocess and split the studies, and check the folds' sizes."""
        studies = self.cohort.studies
        for study in studies:
            yield from self._study(study)
        yield self._job(
            "split",
            inputs={},
            outputs={"places": layout.PLACES},
            keys=("seed", "split"),
            listing=split_listing(self.cohort),
        )
        stored = [layout.STUDY.format(study=study.name) for study in studies]
        inputs = {"places": layout.PLACES, "studies": stored}
        yield self._job("take_roster", inputs, _ROSTER, folds=folds)

    def training(self, method: StagedMethod, fold: str) -> Iterator[Job]:
        """Yield the jobs that end with a method's model in one fold."""
        wildcards = {"method": method.name, "fold": fold}
        model = {"model": layout.MODEL.format(**wildcards)}
        if method.base in SELECTIONS:  # a method of Rolón 2018, which selects atoms
            yield from self._selection(method, fold)
            yield self._job(
                "train_selection",
                inputs=self._ranked(wildcards) | {"planes": self.plan.searched_planes(wildcards)},
                outputs=model,
                keys=(
                    *READ_BY_ALL,
                    "coding.coder",
                    "classifier",
                    "readout",
                    "training",
                    "grid.select_by",
                ),
                wildcards=wildcards,
                selection=method.base,
                redundancies=method.redundancies,
            )
            return
        # Only the methods of Rolón 2017 have this file, whose atoms NOCICA learns.
        dictionary = self.plan.files(layout.NOCICA, wildcards)
        if dictionary:
            yield self._job(
                "learn_nocica",
                inputs=_ROSTER,
                outputs={"dictionary": dictionary[0]},
                keys=("seed", "nocica", "training.restarts"),
                wildcards=wildcards | {"kind": method.built_in.nocica_kind},
            )
        yield self._job(
            "train_detector",
            inputs=_ROSTER | {"dictionary": dictionary},
            outputs=model,
            keys=(*READ_BY_ALL, *method.built_in.sections),
            wildcards=wildcards,
            location=method.built_in.location,
            restarts=method.restarts,
            code=source_hash("stages.train_detector", method.built_in.module),
        )

    def testing(self) -> Iterator[Job]:
        """Yield the jobs that train and score every method. The user's own code comes first."""
        for name in (*self.plan.outside, *self.plan.staged):
            yield from self._scoring(name, self.plan.folds, layout.SCORES.format(method=name))

    def experiments(self) -> Iterator[Job]:
        """Yield the jobs of the experiments that the config asks for."""
        tables = self.plan.experiment_tables()
        if "oximeters" in tables:
            yield from self._oximeters(tables["oximeters"])
        if "learning_curve" in tables:
            yield from self._learning_curve(tables["learning_curve"])

    def tables(self, remarks: Mapping[str, list[str]]) -> Iterator[Job]:
        """Yield the jobs that write the evaluation's tables and the provenance."""
        covariates = vars(self.cohort.covariates)
        yield self._job(
            "compare_methods",
            inputs={"scores": [layout.SCORES.format(method=name) for name in self.plan.names]},
            outputs={name: layout.TABLE.format(name=name) for name in EVALUATION_TABLES},
            keys=("seed", "cohort", "evaluation"),
            methods=self.plan.names,
            covariates=covariates,
            code=source_hash("stages.compare_methods", "detectors.methods"),
        )
        yield self._job(
            "list_studies",
            inputs=_ROSTER,
            outputs={name: layout.TABLE.format(name=name) for name in COHORT_TABLES},
            keys=("cohort", "evaluation.screening_ahi"),
            covariates=covariates,
            found=self.cohort.found,
        )
        yield self._job(
            "record_provenance",
            inputs=_ROSTER,
            outputs={"provenance": layout.PROVENANCE},
            remarks=remarks,
            preprocessing=source_hash("stages.preprocess"),
            settings=self.plan.config,
        )

    def _study(self, study: Study) -> Iterator[Job]:
        """Yield the job that preprocesses a study, after the one that simulates it if need be."""
        wildcards = {"study": study.name}
        is_simulated = study.cohort == "simulated" and not self.plan.config["data"]
        files = study.files if is_simulated else existing_files(study)
        if is_simulated:
            outputs = {"edf": files[0], "xml": files[1]}
            keys = ("seed", "simulation.hours")
            yield self._job("simulate", {}, outputs, keys, wildcards, severity=study.stratum)
        yield self._job(
            "preprocess",
            inputs={"files": [Path(path).absolute() for path in files]},
            outputs={"stored": layout.STUDY.format(**wildcards)},
            keys=("reading", "signal_quality", "min_valid_hours", "wake", "filter", "windows"),
            rule="preprocess_study",
            listed=study_facts(study),
            paths=study_paths(study),
        )

    def _selection(self, method: StagedMethod, fold: str) -> Iterator[Job]:
        """Yield the jobs that rank a method's atoms and search its grid, at each redundancy."""
        for redundancy in method.redundancies:
            wildcards = {"method": method.name, "fold": fold, "redundancy": redundancy}
            for restart in range(method.restarts):
                yield from self._ranking(method, wildcards | {"restart": restart})
            if self.plan.searched_planes(wildcards):
                cells = self.plan.files(layout.PLANE, wildcards)
                yield self._job(
                    "search_grid",
                    inputs=self._ranked(wildcards),
                    outputs={
                        "cells": cells,
                        "nights": self.plan.files(layout.GRID_NIGHTS, wildcards),
                    },
                    keys=("seed", *GRID_SETTINGS),
                    wildcards=wildcards,
                    parts={Path(path).stem: (method.base, draw) for draw, path in enumerate(cells)},
                )

    def _ranking(self, method: StagedMethod, wildcards: Mapping[str, Any]) -> Iterator[Job]:
        """Yield the jobs that learn one dictionary, code windows on it, and rank its atoms."""
        dictionary = {"dictionary": self.plan.files(layout.DICTIONARY, wildcards)[0]}
        codes = {"codes": self.plan.files(layout.CODES, wildcards)[0]}
        rankings = {"rankings": self.plan.files(layout.RANKINGS, wildcards)[0]}
        yield self._job("learn_dictionary", _ROSTER, dictionary, ("seed", "dictionary"), wildcards)
        yield self._job("code_windows", _ROSTER | dictionary, codes, ("seed", "coding"), wildcards)
        yield self._job(
            "rank_atoms",
            inputs=_ROSTER | dictionary | codes,
            outputs=rankings,
            keys=("seed", "ranking"),
            wildcards=wildcards,
            extra=method.measure,
            code=source_hash("stages.rank_atoms", *method.measure_modules),
        )

    def _ranked(self, wildcards: Mapping[str, Any]) -> dict[str, Any]:
        """Return the inputs of a job that needs the roster, the dictionaries and their rankings."""
        return _ROSTER | {
            "dictionaries": self.plan.files(layout.DICTIONARY, wildcards),
            "rankings": self.plan.files(layout.RANKINGS, wildcards),
        }

    def _scoring(
        self, name: str, folds: Sequence[str], scores: str, *, is_point: bool = False
    ) -> Iterator[Job]:
        """Yield the jobs that train a method in these folds, and the one that writes `scores`.

        `is_point` is set for a point of the learning curve, whose last rule has another name.
        """
        if name in self.plan.outside:
            parts = [layout.FOLD_SCORES.format(fold=fold, method=name) for fold in folds]
            for fold, part in zip(folds, parts, strict=True):
                key = "evaluation.ahi_thresholds"
                yield self._own("run_own_method", f"own_{name}", name, fold, part, key)
            yield self._job(
                "join_folds",
                inputs={"folds": parts},
                outputs={"scores": scores},
                wildcards={"method": name},
                rule="join_point" if is_point else "",
            )
            return
        method = self.plan.staged[name]
        for fold in folds:
            yield from self.training(method, fold)
        models = [layout.MODEL.format(fold=fold, method=name) for fold in folds]
        yield self._job(
            "score_nights",
            inputs=_ROSTER | {"models": models},
            outputs={"scores": scores},
            keys=("evaluation.ahi_thresholds",),
            wildcards={"method": name},
            rule="score_point" if is_point else "",
            code=source_hash("stages.score_nights", method.built_in.module),
        )

    def _own(self, stage: str, rule: str, name: str, fold: str, scores: str, key: str) -> Job:
        """Return a job that runs a user's method in one fold, and also reads the setting `key`."""
        extra = self.plan.outside[name]
        return self._job(
            stage,
            inputs=_ROSTER | {"files": extra.score_files()},
            outputs={"scores": scores},
            keys=(*READ_BY_ALL, key, *extra.training_keys),
            wildcards={"fold": fold},
            rule=rule,
            extra=extra,
        )

    def _oximeters(self, table: str) -> Iterator[Job]:
        """Yield the jobs that test each method on other oximeters, and the one for their table."""
        plan = self.plan
        for name in plan.on_oximeters:
            if name in plan.outside:
                for fold in plan.folds:
                    scores = layout.FOLD_OXIMETER_SCORES.format(fold=fold, method=name)
                    rule = f"oximeters_own_{name}"
                    yield self._own("try_own_on_oximeters", rule, name, fold, scores, "oximeters")
                continue
            models = [layout.MODEL.format(fold=fold, method=name) for fold in plan.folds]
            yield self._job(
                "try_oximeters",
                inputs=_ROSTER | {"models": models},
                outputs={"scores": layout.OXIMETER_SCORES.format(method=name)},
                keys=("oximeters",),
                wildcards={"method": name},
                code=source_hash("stages.try_oximeters", plan.staged[name].built_in.module),
            )
        originals = [layout.SCORES.format(method=name) for name in plan.on_oximeters]
        yield self._job(
            "compare_oximeters",
            inputs={"originals": originals, "altered": plan.oximeter_files()},
            outputs={"table": table},
            keys=("seed", "cohort", "evaluation", "oximeters"),
        )

    def _learning_curve(self, table: str) -> Iterator[Job]:
        """Yield the jobs that train each method on each draw of subjects, and then the table's."""
        plan, scores = self.plan, []
        for draw, name in product(plan.draws, plan.on_learning_curve):
            scores.append(layout.POINT_SCORES.format(point=draw, method=name))
            folds = [draw.of_fold(fold) for fold in plan.folds]
            yield from self._scoring(name, folds, scores[-1], is_point=True)
        yield self._job(
            "trace_learning_curve",
            inputs=_ROSTER | {"scores": scores},
            outputs={"table": table},
            keys=("seed", "cohort", "evaluation", "learning_curve"),
            methods=plan.on_learning_curve,
            folds=plan.folds,
        )

    def _job(
        self,
        stage: str,
        inputs: Mapping[str, Any],
        outputs: Mapping[str, Any],
        keys: Sequence[str] = (),
        wildcards: Mapping[str, Any] | None = None,
        rule: str = "",
        **params: Any,
    ) -> Job:
        """Return a job of a stage. Its settings are these `keys` of its method's config.

        The rule has the stage's name unless `rule` gives another. Further arguments become params.
        """
        wildcards = wildcards or {}
        folder = self.cohort.results
        params.setdefault("code", source_hash(f"stages.{stage}"))
        if keys:
            params["settings"] = self.plan.settings(wildcards, *keys)
        recipe = Recipe(located(inputs, folder), located(outputs, folder), params)
        return Job(rule or stage, stage, recipe, wildcards)
