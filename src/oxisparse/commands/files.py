"""Code that the commands `screen`, `inspect` and `biomarkers` share.

`Recordings` lists the files that a command was given, runs the command's work on each, and reports
those that fail. The work returns one file's `Facts`, which `print_facts` prints as JSON or text.
"""

import json
import os
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from signal import SIG_IGN, SIGINT, signal
from typing import Any, TypeVar

import numpy as np
from tqdm import tqdm

from oxisparse.cohorts.loading import counted_ahi
from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.quality.assessment import Assessment
from oxisparse.quality.facts import signal_facts
from oxisparse.quality.sentences import LOW_OXYGEN, duration
from oxisparse.readers.folders import (
    distinct,
    files_under,
    is_auxiliary_file,
    is_named_as_recording,
)
from oxisparse.readers.resmed import NO_OXIMETRY, is_without_oximetry

Facts = dict[str, Any]  # one result, with the keys of the command's JSON output

Job = TypeVar("Job")
Outcome = TypeVar("Outcome")
_JOBS_PER_WORKER = 8  # for fewer, starting a process costs more than it saves
_MAX_WORKERS = 8
_NAMES_SHOWN = 3  # how many skipped files a message names
# The words for the time that is lost to each fault, as in "5 min frozen".
_LOSSES = {
    "dropout": "without signal",
    "frozen": "frozen",
    "artifact": "in spikes",
    "excluded": "outside the chosen hours",
}


class Recordings:
    """The files that a command was given, with each folder replaced by the files under it.

    Every file that gives no result is reported. A refused file does not stop the others. It sets
    `status` to 1, unless it was only found in a folder and is not named like a recording.
    """

    def __init__(self, given: Sequence[Path], events: Sequence[Path] = ()) -> None:
        self.status = 0
        self._given = set(given)
        expanded = [self._inside(path) if path.is_dir() else [path] for path in given]
        self.paths = distinct([path for paths in expanded for path in paths])
        if events and len(self.paths) > 1:
            raise InputError("--events applies to one recording, but several were given")

    def _inside(self, folder: Path) -> list[Path]:
        """Return the files that may be recordings, and report the others, one line per kind."""
        unreadable: list[str] = []
        paths = files_under(folder, unreadable.append)
        for message in unreadable:
            self.refuse(folder, message)
        # These dictionaries serve as sets that keep their order.
        # A CPAP machine's files that hold no SpO2.
        cpap = dict.fromkeys(filter(is_without_oximetry, paths))
        others = dict.fromkeys(
            path for path in paths if path not in cpap and is_auxiliary_file(path)
        )
        kept = [path for path in paths if path not in cpap and path not in others]
        if cpap and not any(map(is_named_as_recording, kept)):
            self.refuse(folder, f"{folder}: {NO_OXIMETRY}")
            return kept
        _say_skipped(folder, list(cpap), "of a ResMed CPAP machine with no oximetry")
        _say_skipped(folder, list(others), "with annotations, earlier output or a hidden name")
        if not kept and not unreadable:
            self.refuse(folder, f"{folder}: the folder has no recordings")
        return kept

    def refuse(self, path: Path, message: str) -> None:
        """Report why a file gives no result, as an error or as a skipped file."""
        is_error = path in self._given or is_named_as_recording(path)
        if is_error:
            self.status = 1
        _say(f"{'error' if is_error else 'skipped'}: {message}")

    def each(self, work: Callable[[Path], Outcome]) -> Iterator[Outcome]:
        """Run `work` on each file and yield its results. Report the files that it refuses."""
        done = 0
        for path, outcome in zip(self.paths, in_parallel(work, self.paths, "file"), strict=True):
            if isinstance(outcome, InputError):
                self.refuse(path, str(outcome))
            else:
                done += 1
                yield outcome
        if not done and not self.status:
            self.status = 1
            _say("error: none of the files is a recording")


def _say_skipped(folder: Path, paths: Sequence[Path], what: str) -> None:
    if paths:
        names = [path.name for path in paths[:_NAMES_SHOWN]]
        if len(paths) > _NAMES_SHOWN:
            names.append("…")
        _say(f"skipped: {folder}: {counted(len(paths), 'file')} {what}: {', '.join(names)}")


def in_parallel(
    work: Callable[[Job], Outcome], jobs: Sequence[Job], unit: str
) -> Iterator[Outcome | InputError]:
    """Run `work` on each job, and yield its result or its `InputError` in the jobs' order.

    If there are many jobs, they are shared among processes. `unit` names a job in the progress bar.
    """
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    workers = min(cores or 1, _MAX_WORKERS, len(jobs) // _JOBS_PER_WORKER)
    attempt = partial(_attempt, work)
    with ExitStack() as stack:
        outcomes: Iterator[Any] = map(attempt, jobs)
        if workers > 1:
            os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
            # The workers ignore Ctrl-C, so that only this process handles it.
            pool = ProcessPoolExecutor(
                workers, get_context("spawn"), initializer=signal, initargs=(SIGINT, SIG_IGN)
            )
            stack.callback(pool.shutdown, cancel_futures=True)
            outcomes = pool.map(attempt, jobs)
        quiet = True if len(jobs) < 2 else None  # with None, only a terminal shows the bar
        yield from tqdm(outcomes, total=len(jobs), unit=unit, leave=False, disable=quiet)


def _attempt(work: Callable[[Job], Outcome], job: Job) -> Outcome | InputError:
    """Run one job. Its error is returned and not raised, so that the other jobs go on."""
    try:
        return work(job)
    except (InputError, OSError) as error:
        return InputError(str(error))


def print_facts(facts: Facts, show: Callable[[Facts], list[str]], *, as_json: bool) -> None:
    """Print one result, as a line of JSON or as text in which low oxygen comes first."""
    urgent = [warning for warning in facts["warnings"] if warning.startswith(LOW_OXYGEN)]
    lines = [*facts.get("files", [facts["file"]]), *(f"  LOW OXYGEN: {each}" for each in urgent)]
    lines += [f"  {line}" for line in show(facts)]
    lines += [f"  Warning: {warning}" for warning in facts["warnings"] if warning not in urgent]
    tqdm.write(json.dumps(facts, allow_nan=False) if as_json else "\n".join(map(printable, lines)))


def _say(message: str) -> None:
    tqdm.write(printable(message), file=sys.stderr)


def describe(assessed: Assessment) -> Facts:
    """Return what was read from a file. Oxygen levels use only the measured seconds."""
    night, measured = assessed.recorded, assessed.measured
    signal = {
        name: round(value, 3) if isinstance(value, float) else value
        for name, value in signal_facts(assessed).items()
    }
    valid, rates = measured.spo2[measured.valid], measured.pulse_rates
    ahi = counted_ahi(night)
    return {
        "format": night.format,
        "channel": night.channel,
        "start": night.start.isoformat(timespec="seconds") if night.start else None,
        "step_seconds": round(night.step_seconds, 6),
        "recording_seconds": night.recording_seconds,
        "valid_seconds": len(valid),
        "mean_spo2": round(float(np.mean(valid)), 3) if len(valid) else None,
        "min_spo2": round(float(np.min(valid)), 3) if len(valid) else None,
        "mean_pulse": round(float(rates.mean()), 1) if len(rates) else None,
        "min_pulse": round(float(rates.min()), 1) if len(rates) else None,
        "max_pulse": round(float(rates.max()), 1) if len(rates) else None,
        "events": None if night.events is None else len(night.events),
        "counted_ahi": round(ahi.low, 3) if ahi else None,
        "sleep_seconds": None if night.asleep is None else int(night.asleep.sum()),
        **signal,
        "warnings": list(night.warnings),
    }


def quality_rows(facts: Facts) -> dict[str, str]:
    """Return the printed rows for the quality grade and for the time lost to each cause."""
    causes = ", ".join(facts["quality_causes"])
    rows = {"Quality": f"{facts['quality']} ({causes})" if causes else facts["quality"]}
    losses = {words: facts[f"{cause}_seconds"] for cause, words in _LOSSES.items()}
    lost = [f"{duration(seconds)} {words}" for words, seconds in losses.items() if seconds]
    if lost:
        rows["Lost"] = ", ".join(lost)
    return rows


def pulse_row(facts: Facts) -> dict[str, str]:
    """Return the printed row for the pulse, if the recording has one."""
    if facts["mean_pulse"] is None:
        return {}
    text = "mean {mean_pulse:.0f}, from {min_pulse:.0f} to {max_pulse:.0f} beats a minute"
    return {"Pulse": text.format(**facts)}


def labelled(rows: Mapping[str, str]) -> list[str]:
    """Format each label and its value as a line, with the values aligned."""
    width = max(map(len, rows), default=0) + 2
    return [f"{label:<{width}}{value}" for label, value in rows.items()]


def printable(text: str) -> str:
    """Escape control characters, so that text from a file cannot control the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)
