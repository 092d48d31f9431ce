"""``oxisparse run``: the workflow, from any folder."""

import hashlib
import json
import sys
from argparse import Namespace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import yaml

from oxisparse.errors import InputError, naming
from oxisparse.readers.tables.text import read_lines
from oxisparse.stages.plumbing.pipeline_files import PIPELINE, config_file


def main(arguments: Namespace) -> int:
    """Run Snakemake in this process, so that signals and the exit status are its own."""
    if not (find_spec("snakemake") and find_spec("h5py")):
        raise InputError(
            "the workflow needs Snakemake and h5py, which do not come with oxisparse on this "
            "Python; install oxisparse[workflow], or use Python 3.11 to 3.14"
        )
    if arguments.slurm and not find_spec("snakemake_executor_plugin_slurm"):
        raise InputError("--slurm needs Snakemake's plugin; install oxisparse[slurm]")
    _check_order(arguments)
    overlays = [config_file(arguments.preset)] if arguments.preset else []
    overlays += map(_plain_copy, arguments.configfile)
    profile = PIPELINE / "workflow/profiles" / ("slurm" if arguments.slurm else "default")
    command = []
    if overlays:
        command += ["--configfile", *map(str, overlays)]
    command += ["--workflow-profile", str(profile), "--snakefile", str(PIPELINE / "Snakefile")]
    sys.argv = ["snakemake", *command, *arguments.snakemake]
    return import_module("snakemake.cli").main()


def _check_order(arguments: Namespace) -> None:
    """Refuse the slips to which Snakemake answers with a traceback."""
    hint = "a target goes first, as in: oxisparse run evaluate --config seed=1"
    for path in arguments.configfile:
        if not path.exists() and str(path).isidentifier():
            raise InputError(f"{path}: no such config file; {hint}")
    option = ""
    for word in arguments.snakemake:
        key, equals, value = word.partition("=")
        if word.startswith("-"):
            option = word
        elif option in ("--config", "-C") and not equals:
            raise InputError(f"--config takes key=value, not {word!r}; {hint}")
        elif option in ("--config", "-C") and "." in key:
            section, *inner = key.split(".")
            nested = "".join(f"{{{name}: " for name in inner) + value + "}" * len(inner)
            raise InputError(f"--config takes no dots in a key; write '{section}={nested}'")


def _plain_copy(path: Path) -> Path:
    """A config in any encoding, as JSON: Snakemake itself reads only UTF-8."""
    with naming(path):
        try:
            settings: Any = yaml.safe_load("".join(read_lines(path)).expandtabs(2)) or {}
        except yaml.YAMLError as error:
            raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
        if not isinstance(settings, dict):
            raise InputError("a config holds lines of `key: value`")
    text = json.dumps(settings, default=str)
    copy = Path(".snakemake/configs", f"{hashlib.sha256(text.encode()).hexdigest()[:16]}.json")
    copy.parent.mkdir(parents=True, exist_ok=True)
    copy.write_text(text)
    return copy.absolute()
