"""The workflow's jobs up to the target `evaluate`, as the Python interface runs them.

Each job has the inputs, outputs and params of the rule of the same name in ``workflow/rules``, so
that both engines write the same records. A test runs each in the other's folder.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from oxisparse.cohorts.layouts import ListedCohort
from oxisparse.cohorts.study import Study
from oxisparse.detectors.methods import SELECTIONS
from oxisparse.outside.extras import Extra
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
    """One call of a stage."""

    rule: str
    stage: str
    recipe: Recipe
    wildcards: Mapping[str, Any]


@dataclass(frozen=True)
class Jobs:
    """Lists the jobs of a plan on a cohort, each after those that it depends on."""

    plan: Plan
    cohort: ListedCohort

    def preprocessing(self, folds: Sequence[str]) -> Iterator[Job]:
        """Yield the jobs that end with the roster, which checks these folds."""
        studies = self.cohort.studies
        for study in studies:
            yield from self._study(study)
        yield self._job(
            "split",
            {},
            {"places": layout.PLACES},
            ("seed", "split"),
            listing=split_listing(self.cohort),
        )
        stored = [layout.STUDY.format(study=study.name) for study in studies]
        inputs = {"places": layout.PLACES, "studies": stored}
        yield self._job("take_roster", inputs, _ROSTER, folds=folds)

    def training(self, method: StagedMethod, fold: str) -> Iterator[Job]:
        """Yield the jobs that end with a method's model in one fold."""
        wildcards = {"method": method.name, "fold": fold}
        model = {"model": layout.MODEL.format(**wildcards)}
        if method.base in SELECTIONS:
            yield from self._selection(method, fold)
            yield self._job(
                "train_selection",
                self._ranked(wildcards) | {"planes": self.plan.searched_planes(wildcards)},
                model,
                (
                    *READ_BY_ALL,
                    "coding.coder",
                    "classifier",
                    "readout",
                    "training",
                    "grid.select_by",
                ),
                wildcards,
                selection=method.base,
                redundancies=method.redundancies,
            )
            return
        dictionary = self.plan.files(layout.NOCICA, wildcards)
        if dictionary:
            keys = ("seed", "nocica", "training.restarts")
            kind = {"kind": method.built_in.nocica_kind}
            yield self._job(
                "learn_nocica", _ROSTER, {"dictionary": dictionary[0]}, keys, wildcards | kind
            )
        yield self._job(
            "train_detector",
            _ROSTER | {"dictionary": dictionary},
            model,
            (*READ_BY_ALL, *method.built_in.sections),
            wildcards,
            location=method.built_in.location,
            restarts=method.restarts,
            code=source_hash("stages.train_detector", method.built_in.module),
        )

    def testing(self) -> Iterator[Job]:
        """Yield the jobs that train and score every method. The user's own code comes first."""
        for extra in self.plan.outside.values():
            yield from self._outside(extra)
        for name, method in self.plan.staged.items():
            for fold in self.plan.folds:
                yield from self.training(method, fold)
            models = [layout.MODEL.format(fold=fold, method=name) for fold in self.plan.folds]
            yield self._job(
                "score_nights",
                _ROSTER | {"models": models},
                {"scores": layout.SCORES.format(method=name)},
                ("evaluation.ahi_thresholds",),
                {"method": name},
                code=source_hash("stages.score_nights", method.built_in.module),
            )

    def tables(self, remarks: Mapping[str, list[str]]) -> Iterator[Job]:
        """Yield the jobs that write the evaluation's tables and the provenance."""
        covariates = vars(self.cohort.covariates)
        yield self._job(
            "compare_methods",
            {"scores": [layout.SCORES.format(method=name) for name in self.plan.names]},
            {name: layout.TABLE.format(name=name) for name in EVALUATION_TABLES},
            ("seed", "cohort", "evaluation"),
            methods=self.plan.names,
            covariates=covariates,
            code=source_hash("stages.compare_methods", "detectors.methods"),
        )
        yield self._job(
            "list_studies",
            _ROSTER,
            {name: layout.TABLE.format(name=name) for name in COHORT_TABLES},
            ("cohort", "evaluation.screening_ahi"),
            covariates=covariates,
            found=self.cohort.found,
        )
        yield self._job(
            "record_provenance",
            _ROSTER,
            {"provenance": layout.PROVENANCE},
            remarks=remarks,
            preprocessing=source_hash("stages.preprocess"),
            settings=self.plan.config,
        )

    def _study(self, study: Study) -> Iterator[Job]:
        wildcards = {"study": study.name}
        is_simulated = study.cohort == "simulated" and not self.plan.config["data"]
        files = study.files if is_simulated else existing_files(study)
        if is_simulated:
            outputs = {"edf": files[0], "xml": files[1]}
            keys = ("seed", "simulation.hours")
            yield self._job("simulate", {}, outputs, keys, wildcards, severity=study.stratum)
        yield self._job(
            "preprocess",
            {"files": [Path(path).absolute() for path in files]},
            {"stored": layout.STUDY.format(**wildcards)},
            ("reading", "signal_quality", "min_valid_hours", "wake", "filter", "windows"),
            rule="preprocess_study",
            listed=study_facts(study),
            paths=study_paths(study),
        )

    def _selection(self, method: StagedMethod, fold: str) -> Iterator[Job]:
        for redundancy in method.redundancies:
            place = {"method": method.name, "fold": fold, "redundancy": redundancy}
            for restart in range(method.restarts):
                yield from self._ranking(method, place | {"restart": restart})
            if self.plan.searched_planes(place):
                cells = self.plan.files(layout.PLANE, place)
                yield self._job(
                    "search_grid",
                    self._ranked(place),
                    {"cells": cells, "nights": self.plan.files(layout.GRID_NIGHTS, place)},
                    ("seed", *GRID_SETTINGS),
                    place,
                    parts={Path(path).stem: (method.base, draw) for draw, path in enumerate(cells)},
                )

    def _ranking(self, method: StagedMethod, place: Mapping[str, Any]) -> Iterator[Job]:
        dictionary = {"dictionary": self.plan.files(layout.DICTIONARY, place)[0]}
        codes = {"codes": self.plan.files(layout.CODES, place)[0]}
        rankings = {"rankings": self.plan.files(layout.RANKINGS, place)[0]}
        yield self._job("learn_dictionary", _ROSTER, dictionary, ("seed", "dictionary"), place)
        yield self._job("code_windows", _ROSTER | dictionary, codes, ("seed", "coding"), place)
        yield self._job(
            "rank_atoms",
            codes,
            rankings,
            ("seed", "ranking"),
            place,
            extra=method.measure,
            code=source_hash("stages.rank_atoms", *method.measure_modules),
        )

    def _ranked(self, wildcards: Mapping[str, Any]) -> dict[str, Any]:
        return _ROSTER | {
            "dictionaries": self.plan.files(layout.DICTIONARY, wildcards),
            "rankings": self.plan.files(layout.RANKINGS, wildcards),
        }

    def _outside(self, extra: Extra) -> Iterator[Job]:
        folds = {
            fold: layout.FOLD_SCORES.format(fold=fold, method=extra.name)
            for fold in self.plan.folds
        }
        for fold, scores in folds.items():
            yield self._job(
                "run_own_method",
                _ROSTER | {"files": extra.score_files()},
                {"scores": scores},
                (*READ_BY_ALL, "evaluation.ahi_thresholds", *extra.training_keys),
                {"fold": fold},
                rule=f"own_{extra.name}",
                extra=extra,
            )
        joined = {"scores": layout.SCORES.format(method=extra.name)}
        yield self._job(
            "join_folds", {"folds": list(folds.values())}, joined, (), {"method": extra.name}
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
        """Return a job whose settings are these `keys` of its method's config."""
        wildcards, folder = wildcards or {}, self.cohort.results
        params.setdefault("code", source_hash(f"stages.{stage}"))
        if keys:
            params["settings"] = self.plan.settings(wildcards, *keys)
        recipe = Recipe(located(inputs, folder), located(outputs, folder), params)
        return Job(rule or stage, stage, recipe, wildcards)
