"""The ``oxisparse`` command."""

import argparse
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from oxisparse.version import __version__

_PACKAGE = Path(__file__).parent
# A wheel carries the workflow inside the package; a checkout has it at the top.
PIPELINE = _PACKAGE / "pipeline" if (_PACKAGE / "pipeline").is_dir() else _PACKAGE.parents[1]


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    presets = sorted({path.stem for path in (PIPELINE / "config").glob("*.yaml")} - {"config"})
    parser = argparse.ArgumentParser(prog="oxisparse")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    run = commands.add_parser(
        "run",
        allow_abbrev=False,
        help="run the workflow",
        description="Run the workflow. Any other argument goes to Snakemake.",
    )
    run.add_argument("--preset", choices=presets, help="default: the simulated cohort")
    run.add_argument("--configfile", action="extend", nargs="+", default=[], metavar="FILE")
    arguments, rest = parser.parse_known_args(argv)
    overlays = [str(PIPELINE / "config" / f"{arguments.preset}.yaml")] if arguments.preset else []
    overlays += arguments.configfile
    command = [sys.executable, "-m", "snakemake"]
    if overlays:
        command += ["--configfile", *overlays]
    return subprocess.call([*command, "--snakefile", str(PIPELINE / "Snakefile"), *rest])
