"""Runs a stage as a Snakemake job, and records what made its files."""

import gc
import inspect
import json
import logging
import math
import platform
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from oxisparse.errors import InputError
from oxisparse.stages.plumbing.checksums import Checksums
from oxisparse.stages.plumbing.records import (
    UNFINISHED,
    Identities,
    Recipe,
    Record,
    each_path,
    identity,
    key_of,
    name_within,
    record_path,
    results_folder,
)
from oxisparse.storage import write_text
from oxisparse.version import __version__

# The libraries that compute results, by the name that they are imported under.
_LIBRARIES = {name: name for name in ("numpy", "scipy", "numba", "pandas", "matplotlib", "wfdb")}
_LIBRARIES["sklearn"] = "scikit-learn"

logger = logging.getLogger(__name__)


def run(stage: Callable[..., None]) -> None:
    """Call a stage with the rule's inputs, outputs, params and wildcards that it names.

    A stage that names ``inputs`` or ``outputs`` gets all of them as a dictionary. One that names
    ``parts`` gets the `Recipe` of each method whose files are to be made.
    """
    job = stage.__globals__["snakemake"]  # Snakemake defines it at the top of the script
    _start_log(job)
    gc.set_threshold(20_000)  # imports and compilation make many objects, and little garbage
    wanted = set(map(Path, job.output))
    recipes = [each for each in Recipe.all_of(job) if wanted >= set(each_path(each.outputs))]
    first = recipes[0]
    folder, checksums = results_folder(job), Checksums()
    try:
        # Taken first, so that a file which changes during the job is not recorded as its input.
        inputs = [r.identities(lambda path: identity(folder, path, checksums)) for r in recipes]
        stamps = dict(checksums.known) if "paths" in first.params else {}
        made = [pair for pair in zip(recipes, inputs, strict=True) if "code" in pair[0].params]
        for recipe, identities in made:  # so that what a killed job leaves is known to be ours
            _record(folder, job.rule, recipe, identities, stamps, finished=False)
        call(stage, recipes, resources=job.resources, **job.wildcards)
        for recipe, identities in made:
            _record(folder, job.rule, recipe, identities, stamps, finished=True)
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


def call(stage: Callable[..., None], recipes: list[Recipe], **others: Any) -> None:
    """Call a stage with those that it names of the first recipe's values, and of `others`."""
    first = recipes[0]
    offered = {**others, **first.params, **first.inputs, **first.outputs}
    offered |= {"inputs": first.inputs, "outputs": first.outputs, "parts": recipes}
    stage(**{name: offered[name] for name in inspect.signature(stage).parameters})


def _start_log(job: Any) -> None:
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
    versions = {"oxisparse": __version__, "python": platform.python_version()}
    for module, package in _LIBRARIES.items():
        if module in sys.modules:
            versions[package] = sys.modules[module].__version__
    for path in each_path(recipe.outputs):
        name = name_within(folder, path)
        assert name is not None
        record = Record(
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
    """Snakemake's benchmarks look only every 30 s, and miss a short peak."""
    if sys.platform == "win32":
        return math.nan
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)
