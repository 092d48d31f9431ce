"""What a person sees of a run: its progress, any failure, and at the end what it found.

This is a handler of Snakemake's own log events. It is added by the Snakefile and not as a logger
plugin, because a plugin must be installed, and a clone of the workflow runs without being so.
"""

import logging
import os
import re
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TextIO

from snakemake.jobs import GroupJob
from snakemake.logging import logger

from oxisparse.stages.plumbing.layout import FINDING, REPORT
from oxisparse.stages.plumbing.planning import Planner

_MAX_FAILURES_SHOWN = 5
_INTERRUPTED = 130  # the shell's exit status after Ctrl-C
_DOWNLOADS = ("download_file", "download_record")
_QUIET_SECONDS = 30  # between two lines on a download


def watch(workflow: Any, planner: Planner) -> None:
    """Show a real run's progress in place of Snakemake's full output, which its log still gets."""
    execute = workflow.execute
    GroupJob.log_error = _log_group_error

    def watched(*arguments: Any, **options: Any) -> None:
        """Run the workflow with `Progress` in place of Snakemake's handler for the terminal."""
        handler = next((h for h in logger.handlers if h.name == "DefaultStreamHandler"), None)
        logs = [h.baseFilename for h in logger.handlers if isinstance(h, logging.FileHandler)]
        if not (handler and logs and _wants_progress(workflow)):
            return execute(*arguments, **options)
        stages = {rule.name: rule.docstring for rule in workflow.rules if rule.docstring}
        with _errors_into(logs[0]) as terminal:
            progress, failed = Progress(terminal, stages), False
            logger.removeHandler(handler)
            logger.addHandler(progress)
            try:
                execute(*arguments, **options)
            except KeyboardInterrupt:
                progress.interrupted = True
            except Exception:
                if not (progress.failures or progress.interrupted):
                    progress.say(*progress.errors)
                    raise
                failed = True  # only now, since a failed job's retry may have succeeded
            finally:
                progress.close()
                logger.removeHandler(progress)
                logger.addHandler(handler)
            return _conclude(progress, planner, os.path.relpath(logs[0]), failed=failed)

    workflow.execute = watched


def _log_group_error(group: Any, msg: str | None = None, **details: Any) -> None:
    """Report a failed batch as its jobs, each with the cluster's message, which Snakemake drops."""
    for job in group.jobs:
        job.log_error(msg, **details)


def _wants_progress(workflow: Any) -> bool:
    """Return whether this is a real run, with none of Snakemake's flags about its output."""
    shown = workflow.output_settings
    asked = (shown.quiet, shown.verbose, shown.printshellcmds, shown.debug_dag, shown.stdout)
    return workflow.is_main_process and not (shown.dryrun or shown.show_failed_logs or any(asked))


def _conclude(progress: "Progress", planner: Planner, log: str, *, failed: bool) -> None:
    """Say how the run ended, and exit with an error status unless it succeeded."""
    if progress.interrupted:
        progress.say("Interrupted. Give the same command again to go on from here.")
        sys.exit(_INTERRUPTED)
    if failed:
        progress.say(f"The run failed. Snakemake's full output is in {log}")
        sys.exit(1)
    if not progress.total:
        print("Nothing to be done: every file that was asked for is current.")
    if planner.workflow.touch:
        print("--touch changed only the files' times, which make no file current.")
    elif planner.is_current(FINDING) and planner.is_current(REPORT):
        print(f"\n{(planner.results / FINDING).read_text(encoding='utf-8')}")
        print(f"Report: {planner.results / REPORT}", flush=True)
        return
    print(f"Results: {planner.results}", flush=True)


@contextmanager
def _errors_into(log: str) -> Iterator[TextIO]:
    """Send all that the jobs print as errors to the log, and yield the real standard error."""
    sys.stderr.flush()
    with os.fdopen(os.dup(2), "w", buffering=1, errors="backslashreplace") as terminal:
        with Path(log).open("a") as file:
            os.dup2(file.fileno(), 2)
        try:
            yield terminal
        finally:
            sys.stderr.flush()
            os.dup2(terminal.fileno(), 2)


class Progress(logging.Handler):
    """Draws a bar on a terminal. Elsewhere, it writes a line as each stage begins."""

    def __init__(self, stream: TextIO, stages: Mapping[str, str]) -> None:
        super().__init__(logging.INFO)
        self.total, self.interrupted = 0, False
        self.failures: set[str] = set()  # the distinct causes
        self.errors: list[str] = []  # those that belong to no job
        self._stream, self._stages = stream, stages
        self._bar: Any = None
        self._done = 0
        self._begun: set[str] = set()
        self._running: dict[int, Any] = {}
        self._downloads = DownloadRate(0)

    def emit(self, record: Any) -> None:
        """Act on one of Snakemake's events."""
        message = str(record.msg)
        match str(getattr(record, "event", "")):
            case "run_info":
                self._begin(record.stats["total"])
                count = sum(record.stats.get(rule, 0) for rule in _DOWNLOADS)
                self._downloads = DownloadRate(count)
            case "job_info":
                self._running[record.jobid] = record
                self._show_stage()
            case "job_finished":
                self._finish(self._running.pop(record.job_id, None))
            case "job_error":
                self._running.pop(record.jobid, None)
                self._fail(record)
            case _ if message.startswith(("Terminating processes", "Will exit after")):
                self.interrupted = True
            case _ if record.levelno >= logging.ERROR:
                self.errors.append(message)
            case _ if record.levelno >= logging.WARNING or message.startswith("Trying to restart"):
                self.say(message)

    def say(self, *lines: str) -> None:
        """Write lines above the bar."""
        for line in lines:
            if self._bar is None:
                print(line, file=self._stream)
            else:
                self._bar.write(line, file=self._stream)

    def close(self) -> None:
        """Take the bar away."""
        if self._bar is not None:
            self._bar.close()
            self._bar = None

    def _begin(self, total: int) -> None:
        """Note the number of jobs, and open the bar if the output is a terminal."""
        self.total = total
        if self._stream.isatty() and find_spec("tqdm"):
            from tqdm import tqdm

            # Jobs last from a second to an hour, so their rate gives no honest time left.
            shape = "{bar:20} {n_fmt}/{total_fmt} jobs, {elapsed}  {desc}"
            self._bar = tqdm(
                total=total, file=self._stream, bar_format=shape, leave=False, dynamic_ncols=True
            )

    def _show_stage(self) -> None:
        """Show the docstring of the rule whose running job started last."""
        rules = [job.rule_name for job in self._running.values() if job.rule_name in self._stages]
        if not rules:
            return
        stage = f"{rules[-1]}: {self._stages[rules[-1]]}"
        if self._bar is not None:
            self._bar.set_description_str(stage)
        elif rules[-1] not in self._begun:
            self._begun.add(rules[-1])
            self.say(f"[{self._done}/{self.total}] {stage}")

    def _finish(self, job: Any) -> None:
        """Count a finished job, and show the notes in its log and any download's progress."""
        self._done += 1
        if self._bar is not None:
            self._bar.update()
            self._show_stage()
        log = _read_log(job)
        # A line of a log begins with its date and its time.
        self.say(*re.findall(r"^\S+ \S+ (note: .*)", log, re.MULTILINE))
        if job is not None and job.rule_name in _DOWNLOADS:
            self._downloads.add(log)
            if self._downloads.is_due():
                self.say(str(self._downloads))

    def _fail(self, job: Any) -> None:
        """Show why a job failed, unless that cause or too many others have been shown."""
        log = _read_log(job)
        if self.interrupted or "KeyboardInterrupt" in log:
            return
        cause = _cause_of_failure(log, job.rule_msg)
        is_new = cause not in self.failures
        self.failures.add(cause)
        if is_new and len(self.failures) <= _MAX_FAILURES_SHOWN:
            self.say(f"The rule {job.rule_name} failed.", f"error: {cause}")
            self.say(*(f"Its log is {path}" for path in job.log if Path(path).exists()))


@dataclass
class DownloadRate:
    """Follows `total` downloads of about the same size."""

    total: int
    done: int = 0
    n_bytes: int = 0
    began: float = field(default_factory=time.monotonic)
    said: float = -float("inf")  # when the last line was printed

    def add(self, log: str) -> None:
        """Count a finished job, given its log."""
        self.done += 1
        self.n_bytes += sum(map(int, re.findall(r"received (\d+) bytes", log)))

    def is_due(self) -> bool:
        """Return whether it is time for another line: after a while, and at the end."""
        if self.done < self.total and time.monotonic() - self.said < _QUIET_SECONDS:
            return False
        self.said = time.monotonic()
        return True

    def __str__(self) -> str:
        seconds = max(time.monotonic() - self.began, 1e-3)
        text = f"Downloaded {self.done} of {self.total} at {self.n_bytes / 1e6 / seconds:.3g} MB/s"
        if self.done >= self.total:
            return text
        # The time so far, scaled by the ratio of the downloads that are left to those done.
        hours, minutes = divmod(round(seconds * (self.total / self.done - 1) / 60), 60)
        left = f"{hours} h {minutes} min" if hours else f"{max(minutes, 1)} min"
        return f"{text}, about {left} left"


def _read_log(job: Any) -> str:
    with suppress(OSError):
        if job is not None and job.log:
            return Path(job.log[0]).read_text(encoding="utf-8", errors="replace")
    return ""


def _cause_of_failure(log: str, executor_message: str | None) -> str:
    """Return the job's own last error, or else what the cluster said, without its command line."""
    errors = re.split(r"^\S+ \S+ error: ", log, flags=re.MULTILINE)[1:]
    if errors:
        return errors[-1].strip()
    if executor_message:
        return re.split(r"\s*(?:sbatch call:|For further error details)", executor_message)[0]
    return "it was killed or could not start, as when memory runs out"
