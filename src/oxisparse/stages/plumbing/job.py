"""Runs a stage as a job, and records what made its files.

A *stage* is the function of a script in `oxisparse.stages`. A job's *recipe* is its inputs, outputs
and params. An input's *identity* is a hash of what made it, or else of its content.
"""

import gc
import inspect
import json
import logging
import math
import platform
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from oxisparse.errors import InputError
from oxisparse.stages.plumbing.records import (
    UNFINISHED,
    USED,
    Checksums,
    FileRecord,
    Identities,
    Recipe,
    each_path,
    identity,
    key_of,
    name_within,
    record_path,
    results_folder,
)
from oxisparse.stages.plumbing.used_files import files_used
from oxisparse.storage import write_text
from oxisparse.version import __version__

# The libraries that compute results, by the name that they are imported under.
_LIBRARIES = {name: name for name in ("numpy", "scipy", "numba", "pandas", "matplotlib", "wfdb")}
_LIBRARIES["sklearn"] = "scikit-learn"
_NUMERIC_WILDCARDS = ("redundancy", "restart", "draw")

logger = logging.getLogger(__name__)


def run(stage: Callable[..., None]) -> None:
    """Run a stage as the Snakemake job that started this script, and keep that job's log."""
    job = stage.__globals__["snakemake"]  # Snakemake defines it at the top of the script
    _start_log(job)
    wildcards = {
        name: json.loads(value) if name in _NUMERIC_WILDCARDS else value
        for name, value in job.wildcards.items()
    }
    others = wildcards | {"resources": job.resources}
    try:
        execute(stage, job.rule, Recipe.of(job), results_folder(job), others)
    except (InputError, OSError, FloatingPointError) as error:
        cause = f"a computation failed: {error}" if isinstance(error, ArithmeticError) else error
        if error.__cause__:  # the user's own code failed, and its whole traceback may help
            logger.error("failed", exc_info=error.__cause__)
        logger.error("error: %s", cause)
        sys.exit(f"error: {cause}")
    except Exception as error:
        logger.exception("failed")
        logger.error("error: %s: %s", type(error).__name__, error)
        raise
    logger.info("finished: %.2f CPU s, peak %.0f MB", time.process_time(), _peak_megabytes())
    gc.freeze()  # or the exit searches every library's objects for garbage, for up to 0.5 s


def execute(
    stage: Callable[..., None], rule: str, recipe: Recipe, folder: Path, others: Mapping[str, Any]
) -> None:
    """Call a stage, and write the record of each of its outputs.

    The stage gets those of the recipe's inputs, outputs and params, and of `others`, that it names.
    One that names ``inputs``, ``outputs`` or ``files_by_part`` gets a dictionary of those files.
    The last has the outputs by their stems, as in ``{"roc": [roc.png, roc.pdf]}``.
    """
    offered = {**others, **recipe.params, **recipe.inputs, **recipe.outputs}
    offered |= {"inputs": recipe.inputs, "outputs": recipe.outputs}
    offered["files_by_part"] = recipe.outputs_by_part()
    arguments = _arguments(stage, rule, offered)
    if recipe.is_download:  # the publisher's checksum vouches for it, so it needs no record
        stage(**arguments)
        return
    # Taken first, so that a file which changes during the job is not recorded as its input.
    checksums = Checksums()
    inputs = recipe.identities(lambda path: identity(folder, path, checksums))
    # A study's record keeps its recordings' checksums by their sizes and times, to reuse them.
    reads_recordings = "paths" in recipe.params
    stamps = dict(checksums.known) if reads_recordings else {}
    # If the job is killed, this record lets the next run replace its files as ours.
    _record(folder, rule, recipe, inputs, stamps, finished=False)
    extra = recipe.params.get("extra")  # the user's entry of `extra_methods`, if the job runs one
    if extra and extra.runs_code:
        with files_used(extra.settings) as used:
            stage(**arguments)
        inputs[USED] = used
    else:
        stage(**arguments)
    _record(folder, rule, recipe, inputs, stamps, finished=True)


def _arguments(stage: Callable[..., None], rule: str, offered: Mapping[str, Any]) -> dict[str, Any]:
    """Return the offered values that the stage names, and refuse it if it needs another."""
    parameters = inspect.signature(stage).parameters
    for name, parameter in parameters.items():
        if name not in offered and parameter.default is parameter.empty:
            raise InputError(
                f"{stage.__name__} takes `{name}`, but the rule {rule} has no input, output, param "
                "or wildcard of that name"
            )
    return {name: offered[name] for name in parameters if name in offered}


def _start_log(job: Any) -> None:
    """Send this process's messages and warnings to the job's log file."""
    logging.basicConfig(
        filename=job.log[0],
        filemode="w",
        encoding="utf-8",
        format="%(asctime)s %(message)s",
        force=True,
    )
    for name in ("oxisparse", "__main__"):
        logging.getLogger(name).setLevel(logging.INFO)
    logging.captureWarnings(capture=True)
    logger.info("started %s %s", job.rule, dict(job.wildcards))


def _record(
    folder: Path,
    rule: str,
    recipe: Recipe,
    inputs: Identities,
    stamps: dict[str, str],
    *,
    finished: bool,
) -> None:
    """Write each output's record: its checksum, and the settings, inputs and versions behind it.

    A later run compares the record with its own recipe, to tell whether the file is current.
    """
    versions = {"oxisparse": __version__, "python": platform.python_version()}
    for module, package in _LIBRARIES.items():
        if module in sys.modules:
            versions[package] = sys.modules[module].__version__
    for path in each_path(recipe.outputs):
        name = name_within(folder, path)
        if not name:
            raise InputError(f"the rule {rule} writes {path}, which is outside {folder}")
        record = FileRecord(
            key=key_of(name, recipe.settings, inputs),
            sha256=Checksums().of(path) if finished else UNFINISHED,
            rule=rule,
            settings=recipe.settings,
            inputs=inputs,
            versions=versions,
            stamps=stamps,
        )
        write_text(record_path(folder, name), json.dumps(vars(record)))


def _peak_megabytes() -> float:
    """Return this process's peak memory. Snakemake's benchmarks miss a short peak."""
    if sys.platform == "win32":
        return math.nan
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # MacOS counts bytes, and Linux KiB.
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
