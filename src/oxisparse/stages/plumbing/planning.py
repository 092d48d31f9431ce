"""Has Snakemake run the jobs that a results folder's records call for, and no others.

Snakemake judges a file by its time, and by notes that it keeps in ``.snakemake/`` under the file's
path. Neither survives a copy, and Snakemake has no setting or plugin that replaces them. So this
module wraps the methods that plan a run, and then checks the plan that results. Rules that are not
ours, as in a workflow that uses this one as a module, are still judged in Snakemake's own way.

A file's *record* says what made it, and its *recipe* is the inputs, outputs and params of the job
that would make it now. `Freshness` compares the two. A job is *due* if it must run. A job with the
param `parts` can make each of its outputs, such as one figure, on its own. Files go by their
*names*, which are their paths within the results folder.
"""

import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import snakemake
from snakemake.io import contains_wildcard
from snakemake.jobs import Job
from snakemake.logging import logger

from oxisparse.errors import InputError
from oxisparse.phrases import counted, listed
from oxisparse.source_text import PACKAGE
from oxisparse.stages.plumbing import upkeep
from oxisparse.stages.plumbing.earlier_releases import adopted_records, keep_adopted
from oxisparse.stages.plumbing.freshness import Freshness, State
from oxisparse.stages.plumbing.layout import REPORT
from oxisparse.stages.plumbing.lock import locked, unlock
from oxisparse.stages.plumbing.records import Checksums, Recipe, digest, name_within, results_folder

TESTED_SNAKEMAKE = ((9, 14), (9, 27))  # the first and the last; see CONTRIBUTING.md


def check_snakemake(version: str = snakemake.__version__) -> None:
    """Refuse a version of Snakemake under which the planner has not been tested."""
    first, last = TESTED_SNAKEMAKE
    if not first <= tuple(map(int, version.split(".")[:2])) <= last:
        raise InputError(
            f"oxisparse is tested with Snakemake {first[0]}.{first[1]} to {last[0]}.{last[1]}, and "
            f"this is {version}. Another version may plan the wrong jobs, so install a tested one"
        )


def refuse_wildcards(paths: Iterable[str]) -> None:
    """Refuse an input whose path holds a word in braces, which Snakemake takes for a wildcard."""
    for path in paths:
        if "{" in path and contains_wildcard(path):
            raise InputError(
                f"{path}: Snakemake takes a word in braces for a wildcard. Rename the folder or "
                "the file, or give the path of a symbolic link to the folder"
            )


def accept_released_names(workflow: Any, renamed: Mapping[str, tuple[str, list[str]]]) -> None:
    """Translate the rule names of earlier releases in Snakemake's flags. Call it before any rule.

    `renamed` gives for each such name today's rule, and the files that it stood for, if those are
    only some of that rule's.
    """

    def prepare_dag(prepare: Any, *arguments: Any, **options: Any) -> None:
        for flag in ("targets", "forcerun", "until", "omit_from"):
            names = set(getattr(workflow.dag_settings, flag))
            for old in names & renamed.keys():
                rule, files = renamed[old]
                names = names - {old} | set(files or [rule])
            setattr(workflow.dag_settings, flag, frozenset(names))
        prepare(*arguments, **options)

    _wrap(workflow, "_prepare_dag", prepare_dag)
    for flag in ("overwrite_resources", "overwrite_threads"):
        given = dict(getattr(workflow.resource_settings, flag))
        inherited = {renamed[old][0]: given[old] for old in given.keys() & renamed.keys()}
        if inherited:
            setattr(workflow.resource_settings, flag, inherited | given)


def lift_rate_limit(workflow: Any) -> None:
    """Remove Snakemake's default limit of 100 jobs a second from a local run.

    Under that limit, Snakemake 9 plans again once a second for each job that has ever ended. With
    hundreds of nights this takes a core, and no flag lifts the limit.
    """
    limit = getattr(workflow.scheduler, "job_rate_limiter", None)
    if workflow.local_exec and limit and limit.max_jobs / limit.timespan >= 100:
        workflow.scheduler.job_rate_limiter = None


@dataclass(eq=False)
class Planner:
    """Decides which jobs of one results folder need to run, and looks after that folder.

    Parameters
    ----------
    workflow
        Snakemake's workflow.
    results
        The results folder, as the rules name it.
    inputs
        The user's own files, which are never replaced.
    absent, downloadable
        The study files whose recordings are not there, and those whose recordings can be fetched.
    watched
        The files besides tables, figures and the report that are listed when they are out of date.
    on_start
        Is called with the records' verdicts just before the first job of a real run.
    scripts
        The folder of the scripts by which our rules are recognised.
    """

    workflow: Any
    results: Path
    inputs: Collection[str] = ()
    absent: Collection[str] = ()
    downloadable: Collection[str] = ()
    watched: Collection[str] = ()
    on_start: Callable[[Freshness], None] = lambda freshness: None
    scripts: Path = PACKAGE
    _checksums: Checksums = field(default_factory=Checksums)
    _job_of: dict[str, Any] = field(default_factory=dict)  # by the name of each output
    _recipes: dict[str, Recipe] = field(default_factory=dict)  # likewise
    # The verdicts on our jobs. One that is in neither set makes only absent work files.
    _current: set[Any] = field(default_factory=set)
    _due: set[Any] = field(default_factory=set)
    _judged: set[Any] = field(default_factory=set)  # all of our jobs that have been looked at
    _cleared: set[Any] = field(default_factory=set)  # due jobs that replace nothing of the user's
    _executing: bool = False  # whether Snakemake was asked to run, and not only to plan
    _started: bool = False  # whether the first plan has passed its checks

    def install(self) -> None:
        """Take part in Snakemake's planning. A module that is used twice is planned once."""
        planners = vars(self.workflow).setdefault("oxisparse_planners", {})
        if planners.setdefault(self.results, self) is self:
            _wrap(self.workflow, "execute", self._execute)
            _wrap(self.workflow, "unlock", self._unlock)
            _wrap(self.workflow, "_build_dag", self._build_dag)

    def is_current(self, name: str) -> bool:
        """Return whether a file of the folder is current, once the run has ended."""
        return self._freshness.state(name) is State.CURRENT

    @property
    def is_full_run(self) -> bool:
        """Whether the run was given no target and no limit, and so makes the report."""
        flags = self.workflow.dag_settings
        limits = (flags.until, flags.omit_from, flags.allowed_rules, flags.batch)
        is_limited = any(limits) or set(flags.targets) - {"all"} or self.workflow.touch
        return REPORT in self._job_of and not is_limited

    @property
    def _changes_files(self) -> bool:
        return self._executing and self.workflow.is_main_process and not self.workflow.dryrun

    # The course of a run

    def _execute(self, execute: Any, *arguments: Any, **options: Any) -> None:
        """Run the workflow with the folder locked, and tidy up even if it fails."""
        self._executing = True
        with _exit_on_refusal():
            self._find_rules()
            with locked(self._folder) if self._changes_files else nullcontext():
                has_succeeded = False
                try:
                    execute(*arguments, **options)
                    has_succeeded = True
                finally:
                    if self._started:
                        self._finish(has_succeeded=has_succeeded)

    def _unlock(self, unlock_snakemake: Any) -> None:
        with _exit_on_refusal():
            self._find_rules()
            unlock(self._folder)
        unlock_snakemake()

    def _build_dag(self, build: Any) -> None:
        """Put our planning in the place of Snakemake's, and then build the graph of jobs."""
        dag = self.workflow.dag
        with _exit_on_refusal():
            self._find_rules()
            if not self.workflow.is_main_process:
                _wrap(dag, "update_needrun", self._plan_submitted_jobs)
            else:
                upkeep.refuse_to_replace_inputs(self._folder, self.inputs, self._is_output)
                self._checksums.load(self._cache)
                self._adopted = adopted_records(self._folder, self._checksums)
                # It is copied, since Snakemake later adds the files that it thinks incomplete.
                self._forced_files = set(dag.forcefiles)
                _wrap(dag, "update_needrun", self._update_needrun)
                _wrap(dag, "postprocess", self._postprocess)
            # Snakemake's advice on its rerun triggers does not apply.
            self.workflow.log_provenance_info = lambda: None
            if hasattr(dag, "check_output_mtime"):
                _wrap(dag, "check_output_mtime", self._check_output_mtime)
            build()

    async def _postprocess(self, postprocess: Any, *arguments: Any, **options: Any) -> None:
        """Check the plan, which is made anew after a checkpoint, and make way for its jobs."""
        await postprocess(*arguments, **options)
        dag = self.workflow.dag
        self._check_plan(dag)
        if not self._executing:
            return
        jobs = [job for job in dag.needrun_jobs() if job in self._judged]
        jobs = [job for job in jobs if job not in self._cleared]
        self._cleared.update(jobs)
        names = [name for job in jobs for name in self._names(job)]
        upkeep.refuse_without_recordings(self._folder, set(names) & set(self.absent))
        logs = [Path(path) for job in jobs for path in (*job.log, job.benchmark) if path]
        upkeep.refuse_to_replace(self._freshness, names, logs)
        if self._changes_files and not self._started:
            keep_adopted(self._folder, self._adopted)
            upkeep.list_outdated(self._folder, self._outdated())
            self.on_start(self._freshness)
        self._started = True
        if self._changes_files and not self.workflow.touch:
            for note in upkeep.set_aside_edited(self._freshness, names):
                logger.warning(f"note: {note}")

    def _finish(self, *, has_succeeded: bool) -> None:
        """Remove what a full run no longer makes, and say which results are out of date."""
        if self._cleared and self._changes_files:
            self._freshness = self._new_freshness()
        if has_succeeded and self.is_full_run:
            surplus = upkeep.no_longer_made(self._freshness)
            if self._changes_files:
                upkeep.remove(self._folder, surplus)
            if surplus:
                verb = "Removed" if self._changes_files else "This run would remove"
                files = counted(len(surplus), "file")
                logger.warning(
                    f"{verb} {files} that the config no longer makes: {listed(surplus)}."
                )
        if self._changes_files:
            upkeep.list_outdated(self._folder, self._outdated())
            self._checksums.save(self._cache)
            warning = upkeep.outdated_warning(self._folder)
            if warning and has_succeeded:
                logger.warning(f"note: {warning}")

    def _outdated(self) -> list[str]:
        names = [*upkeep.result_names(self._freshness), *self.watched]
        return upkeep.outdated_among(self._freshness, names)

    async def _check_output_mtime(self, check: Any, job: Any, *arguments: Any) -> None:
        """Skip the check for our jobs, whose inputs an archive may have dated in the future."""
        if job.rule not in self._rules:
            await check(job, *arguments)

    # Which jobs are due

    async def _update_needrun(self, update: Any, create_inventory: bool = False) -> None:
        """Let Snakemake decide which jobs run, with our idle jobs hidden from it.

        `create_inventory` is ignored, since we do not use Snakemake's cache of files' times.
        """
        dag = self.workflow.dag
        self._judge(
            [job for job in dag.jobs if job.rule in self._rules and job not in self._judged]
        )
        while True:
            with _hidden(dag, self._idle_jobs(dag)):
                await update()
            # Another workflow's job may be about to change one of our inputs. Our jobs downstream
            # of it are then no longer current, and the plan is made again.
            foreign = [job for job in dag.needrun_jobs() if job.rule not in self._rules]
            reached = self._current.intersection(dag.bfs(dag.depending, *foreign))
            if not reached:
                return
            self._current -= reached

    async def _plan_submitted_jobs(self, update: Any, create_inventory: bool = False) -> None:
        """On a cluster's node, make just the files that the main process has cleared away."""
        dag = self.workflow.dag
        ours = {job for job in dag.jobs if job.rule in self._rules}
        for job in ours & dag.targetjobs:
            _keep_parts(job, {Path(path).stem for path in job.output if not Path(path).exists()})
        with _hidden(dag, ours - dag.targetjobs):
            await update()

    def _judge(self, jobs: list[Any]) -> None:
        """Give each job that is new to the graph its verdict, and each due one its reason."""
        dag = self.workflow.dag
        if self._judged and not jobs:
            return
        self._freshness = self._new_freshness()
        self._job_of |= {name: job for job in jobs for name in self._names(job)}
        self._judged.update(jobs)
        self._check_graph(dag)
        asked = [job for job in dag.jobs if self._is_forced(job)]
        forced = set(dag.bfs(dag.depending, *asked))  # with every job downstream of them
        has_checkpoint = any(rule.is_checkpoint for rule in self.workflow.rules)
        for job in jobs:
            # Cache the job's whole recipe, before `_keep_parts` takes outputs out of it.
            self._freshness.recipe(self._names(job)[0])
            if not has_checkpoint:  # behind one, further parts may be asked for later
                _keep_parts(job, _parts_asked_for(dag, job))
            states = {name: self._freshness.state(name) for name in self._names(job)}
            stale = {name: state for name, state in states.items() if state is not State.CURRENT}
            if job in forced:
                dag.reason(job).forced = True
            elif not stale:
                self._current.add(job)
                continue
            else:
                _keep_parts(job, {Path(name).stem for name in stale})
                if not any(upkeep.is_due(name, state) for name, state in stale.items()):
                    continue
                self._give_reason(job, stale)
            self._due.add(job)

    def _is_forced(self, job: Any) -> bool:
        """Return whether the user forces a job. Only its own rule's name forces a download."""
        dag, flags = self.workflow.dag, self.workflow.dag_settings
        if not self._forced_files.isdisjoint(job.output):
            return True
        if job.rule in self._rules and job.params.get("download"):
            return job.rule.name in flags.forcerun
        return job.rule in dag.forcerules

    def _idle_jobs(self, dag: Any) -> set[Any]:
        """Return our jobs that are current, or whose absent work files no other job waits for."""
        # Walk upstream from the due jobs, others' jobs and the targets, as far as a current job.
        pending = [job for job in dag.jobs if job not in self._judged or job in self._due]
        pending += dag.targetjobs
        needed = set()
        while pending:
            job = pending.pop()
            if job not in needed and job not in self._current:
                needed.add(job)
                pending += dag.dependencies[job]
        return self._judged - needed

    def _give_reason(self, job: Any, stale: Mapping[str, State]) -> None:
        """Say in Snakemake's terms why a job's files are made again."""
        reason = self.workflow.dag.reason(job)
        file_with = {state: name for name, state in stale.items()}  # one file for each state
        if State.OTHER_SETTINGS in file_with:
            changes = self._freshness.changed_settings(file_with[State.OTHER_SETTINGS])
            reason.params_changed = "; ".join(changes)
        elif State.OTHER_CODE in file_with:
            reason.code_changed = True
        elif State.OTHER_INPUTS in file_with:
            changed = self._freshness.changed_inputs(file_with[State.OTHER_INPUTS])
            # Snakemake itself names an input that another job is about to make again.
            paths = [path for path in job.input if Path(path) in changed]
            reason.updated_input.update(path for path in paths if not self._is_stale(path))
            reason.input_changed = not changed
        elif State.UNRECORDED in file_with:
            reason.forced = True
        for path, name in zip(job.output, self._names(job), strict=True):
            if stale.get(name) is State.ABSENT:
                reason.missing_output.add(path)

    def _is_stale(self, path: str) -> bool:
        name = name_within(self._folder, path)
        return name in self._job_of and not self.is_current(name)

    # Checks that stop a run which could leave outdated results

    def _find_rules(self) -> None:
        """Find our rules and their folder, and refuse any whose results could not be judged."""
        planners = self.workflow.oxisparse_planners.values()
        scripted = [rule for rule in self.workflow.rules if self._has_our_script(rule)]
        for rule in scripted:
            if not any(planner._logs_here(rule) for planner in planners):
                raise InputError(f"the rule {rule.name} needs a log under {self.results}/logs")
            if not {"code", "download"} & set(rule.params.keys()):
                raise InputError(
                    f"the rule {rule.name} needs the param `code`, a hash of its source, or else "
                    "`download=True`. Without it, an outdated result could be taken for current"
                )
        self._rules = {rule for rule in scripted if self._logs_here(rule)}
        if not self._rules:
            raise InputError(
                f"no rule has a script in {self.scripts}, so the results cannot be kept current. "
                "The workflow and the package must come from the same version"
            )
        self._folder = results_folder(next(iter(self._rules)))
        self._cache = Path(
            ".snakemake/checksums", f"{digest(str(self._folder.absolute()))[:16]}.json"
        )

    def _check_graph(self, dag: Any) -> None:
        """Refuse a graph that lacks a job, as it does if an error in a rule has been swallowed."""
        if self.workflow.dag_settings.allowed_rules or self.workflow.dag_settings.batch:
            return
        produced = {path for job in dag.jobs for path in job.output}
        produced.update(path for job in self._judged for path in job.output)
        for path in {path for job in dag.jobs for path in job.input} - produced:
            name = name_within(self._folder, path)
            if name and name not in self._job_of and self._is_output(name):
                job = self._unplanned_job(name)  # this raises the error of an input function
                absent = [each for each in job.input if not Path(each).exists()]
                cause = f"its input {absent[0]} does not exist" if absent else "an input is missing"
                raise InputError(f"the rule {job.rule.name} cannot make {path}, because {cause}")

    def _check_plan(self, dag: Any) -> None:
        """Refuse a plan that skips an outdated job, or that runs a current one."""
        allowed = self.workflow.dag_settings.allowed_rules
        for job in self._judged.intersection(dag.jobs):
            is_allowed = not allowed or job.rule.name in allowed
            is_skipped = job in self._due and is_allowed and not dag.needrun(job)
            is_repeated = job in self._current and dag.needrun(job)
            if (is_skipped or is_repeated) and not dag.finished(job):
                fault = "skip it, although it is outdated" if is_skipped else "make it again"
                raise InputError(
                    f"{job.output[0]}: Snakemake {snakemake.__version__} plans to {fault}, which "
                    "is not what the folder's records call for. The run was stopped"
                )

    # From names to jobs

    def _new_freshness(self) -> Freshness:
        without_sources = {*self.absent, *self.downloadable}
        return Freshness(
            self._folder, self._recipe_of, self._adopted, without_sources, self._checksums
        )

    def _recipe_of(self, name: str) -> Recipe | None:
        if name not in self._recipes:
            job = self._job_of.get(name) or self._unplanned_job(name)
            if job is not None:
                self._recipes |= dict.fromkeys([name, *self._names(job)], Recipe.of(job))
        return self._recipes.get(name)

    def _producer(self, name: str) -> tuple[Any, str]:
        """Return the rule that can make a file, or None, and the path as the rules spell it."""
        # The results folder is spelt as in any rule's log, before its `logs/`.
        path = str(next(iter(self._rules)).log[0]).rpartition("logs/")[0] + name
        return next((rule for rule in self._rules if rule.is_producer(path)), None), path

    def _is_output(self, name: str) -> bool:
        return self._producer(name)[0] is not None

    def _unplanned_job(self, name: str) -> Any:
        """Return the job that would make a file which this run's targets do not need."""
        rule, path = self._producer(name)
        return Job(rule, self.workflow.dag, rule.get_wildcards(path)) if rule else None

    def _has_our_script(self, rule: Any) -> bool:
        return (
            bool(rule.script) and self.scripts in Path(str(rule.basedir), str(rule.script)).parents
        )

    def _logs_here(self, rule: Any) -> bool:
        """Return whether a rule logs to this planner's results folder, and so belongs to it."""
        if not (rule.log and "logs" in Path(rule.log[0]).parts[:-1]):
            return False
        parts = self.results.parts
        return not parts or results_folder(rule).parts[-len(parts) :] == parts

    def _names(self, job: Any) -> list[str]:
        return [name_within(self._folder, path) for path in job.output]


def _parts_asked_for(dag: Any, job: Any) -> set[str]:
    """Return the stems of a job's outputs that are a target, or that another job reads."""
    if job.rule in dag.targetrules:
        return {Path(path).stem for path in job.output}
    files: Iterable[str] = dag.targetfiles.intersection(job.output).union(
        *dag.depending[job].values()
    )
    return {Path(path).stem for path in files}


def _keep_parts(job: Any, stems: Collection[str]) -> None:
    """Take all other outputs out of a job that can make each of its `parts` on its own."""
    if "parts" in job.rule.params.keys():  # noqa: SIM118 - it is not a dictionary
        kept = set(stems).intersection(job.params.parts) or job.params.parts
        job.output = type(job.output)(path for path in job.output if Path(path).stem in kept)


@contextmanager
def _hidden(dag: Any, jobs: set[Any]) -> Iterator[None]:
    """Have Snakemake take these jobs as done, whatever is made again upstream of them."""
    finished, depending = dag.finished, dag.depending
    dag.finished = lambda job: job in jobs or finished(job)
    dag.depending = defaultdict(dict)
    for job, users in depending.items():
        dag.depending[job] = {user: users[user] for user in users if user not in jobs}
    try:
        yield
    finally:
        dag.finished, dag.depending = finished, depending


@contextmanager
def _exit_on_refusal() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        sys.exit(f"error: {error}")


def _wrap(owner: Any, name: str, wrapper: Callable[..., Any]) -> None:
    """Replace an object's method by a wrapper, whose first argument is the method."""
    setattr(owner, name, partial(wrapper, getattr(owner, name)))
