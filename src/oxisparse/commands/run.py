"""``oxisparse run``: runs the Snakemake workflow from any folder."""

import hashlib
import json
import os
import re
import sys
from argparse import Namespace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryFile

from oxisparse.errors import InputError
from oxisparse.stages.plumbing.config import read_settings
from oxisparse.stages.plumbing.pipeline_files import PIPELINE, config_file


def main(arguments: Namespace) -> int:
    """Run Snakemake in this process, so that it receives signals and sets the exit status."""
    if not (find_spec("snakemake") and find_spec("h5py")):
        raise InputError(
            "the workflow needs Snakemake and h5py, which do not come with oxisparse on this "
            "Python; install oxisparse[workflow], or use Python 3.11 to 3.14"
        )
    if arguments.slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--slurm needs Snakemake's plugin; install oxisparse[slurm]")
    _check_arguments(arguments)
    _check_folders(arguments.snakemake)
    config_files = [config_file(arguments.preset)] if arguments.preset else []
    config_files += map(_json_copy, arguments.configfile)
    profile = PIPELINE / "workflow/profiles" / ("slurm" if arguments.slurm else "default")
    command = []
    if config_files:
        command += ["--configfile", *map(str, config_files)]
    command += ["--workflow-profile", str(profile), "--snakefile", str(PIPELINE / "Snakefile")]
    sys.argv = ["snakemake", *command, *arguments.snakemake]
    return import_module("snakemake.cli").main()


def _check_arguments(arguments: Namespace) -> None:
    """Refuse the mistakes in the arguments that Snakemake would answer with a traceback."""
    hint = "a target goes first, as in: oxisparse run evaluate --config seed=1"
    for path in arguments.configfile:
        if not path.exists() and str(path).isidentifier():
            raise InputError(f"{path}: no such config file; {hint}")
    option = ""  # the latest option, to which the following words belong
    for word in arguments.snakemake:
        key, equals, value = word.partition("=")
        if word.startswith("-"):
            option = word
        elif option in ("--config", "-C") and not equals:
            raise InputError(f"--config takes key=value, not {word!r}; {hint}")
        elif option in ("--config", "-C") and "." in key:  # a.b.c=1 should be a={b: {c: 1}}
            section, *inner = key.split(".")
            nested = "".join(f"{{{name}: " for name in inner) + value + "}" * len(inner)
            raise InputError(f"--config takes no dots in a key; write '{section}={nested}'")


def _json_copy(path: Path) -> Path:
    """Copy a config of any encoding to a JSON file, since Snakemake reads only UTF-8."""
    text = json.dumps(read_settings(path), default=str)
    copy = Path(".snakemake/configs", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json")
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(text)
    return copy.absolute()


def _check_folders(arguments: list[str]) -> None:
    """Refuse a working folder that cannot be written to.

    If the user's cache folder cannot be written to, point Snakemake to one in the working folder.
    """
    changes_folder = any(re.match(r"-d|--directory", word) for word in arguments)
    problem = "" if changes_folder else _write_failure(Path(".snakemake"))
    if problem:
        raise InputError(
            f"{Path.cwd()}: Snakemake keeps its notes in the working folder, but this one cannot "
            f"be written ({problem}). Start the run in another folder"
        )
    cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    if _write_failure(cache / "snakemake"):
        os.environ["XDG_CACHE_HOME"] = str(Path(".snakemake/cache").absolute())


def _write_failure(folder: Path) -> str:
    """Return why no file can be created in a folder, or "" if one can."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        return error.strerror or str(error)
    return ""
