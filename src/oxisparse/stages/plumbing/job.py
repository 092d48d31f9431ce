"""Runs a stage as a Snakemake job."""

import gc
import inspect
import logging
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from oxisparse.errors import InputError

logger = logging.getLogger(__name__)


def run(stage: Callable[..., None]) -> None:
    """Call a stage with the rule's inputs, outputs, params and wildcards that it names.

    A stage that names ``inputs`` or ``outputs`` gets all of them as a dictionary.
    """
    job = stage.__globals__["snakemake"]  # Snakemake defines it at the top of the script
    inputs, outputs = _paths(job.input), _paths(job.output)
    offered = {**job.wildcards, **job.params, **inputs, **outputs}
    offered |= {"inputs": inputs, "outputs": outputs, "resources": job.resources}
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
    gc.set_threshold(20_000)  # imports and compilation make many objects, and little garbage
    try:
        stage(**{name: offered[name] for name in inspect.signature(stage).parameters})
    except (InputError, OSError) as error:
        logger.error("%s", error)
        sys.exit(f"error: {error}")
    except Exception:
        logger.exception("failed")
        raise
    logger.info("finished: %.2f CPU s, peak %.0f MB", time.process_time(), _peak_megabytes())
    gc.freeze()  # or the exit searches every library's objects for garbage, for up to 0.5 s


def _peak_megabytes() -> float:
    """Snakemake's benchmarks look only every 30 s, and miss a short peak."""
    if sys.platform == "win32":
        return math.nan
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _paths(files: Any) -> dict[str, Path | list[Path]]:
    return {
        name: Path(value) if isinstance(value, str) else [Path(each) for each in value]
        for name, value in files.items()
    }
