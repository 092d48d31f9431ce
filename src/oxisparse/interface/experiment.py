"""Runs the workflow's jobs one after another, without Snakemake.

The results folder keeps the same records as under the workflow, so a job runs only if one of its
outputs is missing or out of date.

A file's *record* says what made it, and its *key* is a hash of those settings, code and inputs. A
job's *recipe* is its inputs, outputs and params. Files go by their names within the folder. An
*extra* is a method that the user adds, as an entry of the config's ``extra_methods``.
"""

import logging
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from oxisparse.detectors.methods import BASELINE
from oxisparse.errors import InputError
from oxisparse.evaluation.splits import tested_folds
from oxisparse.interface.cohort import Cohort, list_studies
from oxisparse.interface.isolation import call_in_new_process
from oxisparse.interface.jobs import Job, Jobs
from oxisparse.interface.naming import Methods, split_methods
from oxisparse.night import Night
from oxisparse.outside.extras import described, read_extras
from oxisparse.reporting.labels import run_names
from oxisparse.stages.plumbing import layout, upkeep
from oxisparse.stages.plumbing.config import full_config
from oxisparse.stages.plumbing.earlier_releases import adopted_records, keep_adopted
from oxisparse.stages.plumbing.freshness import Freshness, State
from oxisparse.stages.plumbing.job import execute
from oxisparse.stages.plumbing.lock import locked
from oxisparse.stages.plumbing.plan import Plan
from oxisparse.stages.plumbing.recordings import absent_studies, remember_listings, users_files
from oxisparse.stages.plumbing.records import Checksums, each_path, name_within

_QUIET_SECONDS = 2  # the progress bar appears only after this time

logger = logging.getLogger(__name__)


class Experiment:
    """The plan and the jobs for some methods on a cohort.

    Creating it refuses a wrong method or setting, before any work is done.
    """

    def __init__(
        self, methods: Methods, cohort: Sequence[Night], settings: Mapping[str, Any], folder: Path
    ) -> None:
        if not isinstance(cohort, Cohort):
            cohort = Cohort({}, nights=cohort)
        self._source = cohort  # its scratch folder lives as long as it does
        built_in, given_entries = split_methods(methods)
        layers = [dict(cohort.settings), dict(settings)]
        entries: dict[str, Any] = {}
        for layer in layers:
            entries.update(layer.pop("extra_methods", None) or {})
        entries.update(given_entries)
        overrides = {
            "methods": [name for name in built_in if name not in entries] or [BASELINE],
            "extra_methods": described(entries),
            "results": str(folder),
            "data": cohort.settings.get("data"),  # even if the config names other data
        }
        config = full_config(*layers, overrides)
        self.folder = folder
        self.cohort = list_studies(config, cohort._scratch)
        config |= run_names(config, self.cohort.name) | {"results": settings.get("results")}
        folds = tested_folds(self.cohort.studies, config["split"]["folds"])
        self.plan = Plan(config, folds, read_extras(entries, self.cohort.studies))
        self.asked = [*built_in, *given_entries]
        self.jobs = Jobs(self.plan, self.cohort)
        self.remarks = self.cohort.remarks
        for warning in self.plan.check_code():
            logger.warning("warning: %s", warning)
            self.remarks["warnings"].append(warning)

    def only_method(self) -> str:
        """Return the name of the one method that was asked for."""
        if len(self.asked) != 1:
            raise InputError(f"train takes one method, and was given {len(self.asked)}")
        return self.asked[0]

    def run(self, jobs: Iterable[Job]) -> None:
        """Run those of the jobs that are due, and look after the folder as the workflow does."""
        job_of = {name: job for job in jobs for name in self._outputs(job)}
        upkeep.refuse_to_replace_inputs(self.folder, users_files(self.cohort), job_of.__contains__)
        with locked(self.folder):
            # The stored studies whose recordings are no longer there.
            absent = {layout.STUDY.format(study=name) for name in absent_studies(self.cohort)}
            checksums = Checksums()
            # The files of releases that kept no records.
            adopted = adopted_records(self.folder, checksums)
            recipes = {name: job.recipe for name, job in job_of.items()}
            current_freshness = partial(
                Freshness, self.folder, recipes.get, adopted, absent, checksums
            )
            before = current_freshness()
            due = self._due(job_of, before)
            due_outputs = [name for job in due for name in self._outputs(job)]
            upkeep.refuse_without_recordings(self.folder, absent.intersection(due_outputs))
            upkeep.refuse_to_replace(before, due_outputs, logs=())
            keep_adopted(self.folder, adopted)
            remember_listings(self.cohort, self.plan.config, self.folder)
            outdated = _outdated(before, job_of)
            upkeep.list_outdated(self.folder, outdated)
            for note in upkeep.set_aside_edited(before, due_outputs):
                logger.warning("note: %s", note)
            try:
                self._execute(due)
            finally:
                upkeep.list_outdated(
                    self.folder, upkeep.outdated_among(current_freshness(), outdated)
                )

    def _due(self, job_of: Mapping[str, Job], freshness: Freshness) -> list[Job]:
        """Return the jobs that are outdated, with those that make an absent input of theirs."""
        # Walk back from the last job. `needed` gathers the inputs of the jobs that are due.
        due = []
        needed = {list(job_of)[-1]}  # the last file is the goal, even if it is a work file
        # A job that several methods share keeps the position at which it was first listed.
        for job in reversed(dict.fromkeys(job_of.values())):
            states = {name: freshness.state(name) for name in self._outputs(job)}
            stale = [name for name, state in states.items() if state is not State.CURRENT]
            if any(name in needed or upkeep.is_due(name, states[name]) for name in stale):
                needed.update(
                    name_within(self.folder, path) for path in each_path(job.recipe.inputs)
                )
                due.append(_with_only(job, {Path(name).stem for name in stale}))
        return due[::-1]

    def _execute(self, jobs: list[Job]) -> None:
        """Run the jobs in order, with a progress bar. The user's code runs in a new process."""
        # Jobs last from a second to an hour, so the bar does not estimate the time left.
        bar_format = "{bar:20} {n_fmt}/{total_fmt}, {elapsed}  {desc}"
        bar = tqdm(jobs, leave=False, delay=_QUIET_SECONDS, bar_format=bar_format)
        with one_thread():
            for job in bar:
                bar.set_description_str(job.rule.replace("_", " "), refresh=False)
                stage = resolve_name(f"oxisparse.stages.{job.stage}:{job.stage}")
                call = partial(execute, stage, job.rule, job.recipe, self.folder, job.wildcards)
                extra = job.recipe.params.get("extra")
                if extra and extra.runs_code:
                    call_in_new_process(call, extra)
                else:
                    call()

    def _outputs(self, job: Job) -> list[str]:
        """Return the paths of a job's outputs, relative to the results folder."""
        return [name_within(self.folder, path) for path in each_path(job.recipe.outputs)]


def one_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread, as the workflow's jobs do, since more change the round-off."""
    import scipy.linalg  # noqa: F401 - its BLAS must be loaded before it can be limited

    return threadpool_limits(1)


def _with_only(job: Job, stems: set[str]) -> Job:
    """Restrict a job to the outputs with these stems, if it can make each output on its own.

    Such a job has the param `parts`. Any other is returned as it is.
    """
    if "parts" not in job.recipe.params:
        return job
    outputs = [path for path in each_path(job.recipe.outputs) if path.stem in stems]
    return replace(job, recipe=replace(job.recipe, outputs={"unnamed": outputs}))


def _outdated(freshness: Freshness, job_of: Mapping[str, Job]) -> list[str]:
    """Return the outdated results, including those that only the workflow's later rules make.

    Such a file is outdated if the workflow has said so, or if it was made from one that is.
    """
    outdated = set(upkeep.read_outdated(freshness.folder))
    old_keys = set()  # the recorded keys of the files that are out of date
    for name in job_of:
        record = freshness.record(name)
        if record and record.key != freshness.key(name):
            old_keys.add(record.key)
            if not name.startswith(("work/", "studies/", "data/")):
                outdated.add(name)
    others = [name for name in upkeep.result_names(freshness) if name not in job_of]
    # Three passes carry a change from a table to a figure, and from that to the report.
    for name in 3 * others:
        record = freshness.record(name)
        if not record:
            continue
        inputs = {key for files in record.inputs.values() for _, key in files}
        if not record.rule or inputs & old_keys:  # a file of an earlier release names no rule
            outdated.add(name)
            old_keys.add(record.key)
    return upkeep.outdated_among(freshness, sorted(outdated))
