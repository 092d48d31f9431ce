"""The ``oxisparse`` command. Each subcommand's module is imported only when it runs."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.models import model_path
from oxisparse.stages.plumbing.pipeline_files import presets
from oxisparse.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = _parser()
    arguments, unknown = parser.parse_known_args(argv)
    if arguments.command == "run":
        arguments.snakemake = unknown
    elif unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        return import_module(f"oxisparse.commands.{arguments.command}").main(arguments)
    except BrokenPipeError:  # the program that reads the output, such as `head`, has exited
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130  # the shell's convention: 128 plus the number of SIGINT


def _parser() -> argparse.ArgumentParser:
    """Build the parser of the command line, with one subparser for each command."""
    parser = argparse.ArgumentParser(
        prog="oxisparse",
        description="Sleep-apnea screening from overnight pulse oximetry. "
        "Research software, not a medical device.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    # The options of every command that reads recordings.
    reading_options = argparse.ArgumentParser(add_help=False)
    reading_options.add_argument(
        "files", nargs="+", type=Path, metavar="FILE", help="a recording, or a folder of them"
    )
    reading_options.add_argument(
        "--channel", metavar="NAME", help="the SpO2 channel or column, by name or number"
    )
    reading_options.add_argument(
        "--step",
        type=float,
        metavar="SECONDS",
        help="the time between rows, for a table with no times",
    )
    reading_options.add_argument(
        "--json", action="store_true", help="print one JSON object for each result"
    )

    screen = commands.add_parser(
        "screen",
        parents=[reading_options],
        help="estimate the apnea-hypopnea index (AHI) of a night",
    )
    screen.add_argument(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write each night's HTML page, detected events and scores to this folder",
    )
    screen.add_argument(
        "--nights",
        action="store_true",
        help="give one result per night, not per file: join the files of one night, split a file "
        "that holds several nights, and summarise all nights",
    )
    screen.add_argument(
        "--model",
        type=model_path,
        metavar="FILE",
        help="use a model that the workflow trained, in place of the shipped one",
    )
    screen.add_argument(
        "--rule",
        type=int,
        choices=(3, 4),
        default=3,
        help="count hypopneas (shallow breathing) by the 3%% rule (default) or the 4%% rule of "
        "the American Academy of Sleep Medicine",
    )

    screen.add_argument(
        "--between",
        action="append",
        default=[],
        metavar="23:00-07:00",
        help="use only these hours, such as those in bed; repeat it to add others",
    )
    screen.add_argument(
        "--exclude",
        action="extend",
        nargs="+",
        default=[],
        metavar="01:10-01:40",
        help="leave out these hours, such as time awake; give the files before this option",
    )
    screen.add_argument(
        "--name", default="", metavar="TEXT", help="the person's name, for the pages of --out"
    )

    # The options of the commands that also read a lab's scoring.
    scoring_options = argparse.ArgumentParser(add_help=False, parents=[reading_options])
    scoring_options.add_argument(
        "--events",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="a file of scored events or sleep stages; repeat the option for several files",
    )
    scoring_options.add_argument(
        "--events-offset",
        type=float,
        default=0.0,
        metavar="SECONDS",
        help="add this to the times of the events and sleep stages",
    )
    commands.add_parser(
        "inspect", parents=[scoring_options], help="say what a recording or a model file holds"
    )

    biomarkers = commands.add_parser(
        "biomarkers", parents=[scoring_options], help="compute the standard oximetry biomarkers"
    )
    biomarkers.add_argument(
        "--out", type=Path, metavar="FILE.csv", help="write a table with one row per recording"
    )
    biomarkers.add_argument(
        "--sleep-only",
        action="store_true",
        help="leave out the time awake; this needs sleep stages (see --events)",
    )

    show = commands.add_parser("show", help="draw test nights of a run, with each method's scores")
    show.add_argument("results", type=Path, metavar="RESULTS", help="a results folder")
    show.add_argument("studies", nargs="+", metavar="STUDY", help="the name of a test night")
    show.add_argument(
        "--out",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="write <study>.html to this folder",
    )
    show.add_argument(
        "--methods",
        nargs="+",
        metavar="METHOD",
        help="default: the baseline, DCAF and the four best others",
    )

    calibrate = commands.add_parser("calibrate", help="fit a model's estimate to a lab's AHIs")
    calibrate.add_argument(
        "sheet", type=Path, metavar="SHEET", help="a sample sheet with the columns signal and ahi"
    )
    calibrate.add_argument(
        "--out", type=Path, required=True, metavar="MODEL.h5", help="the fitted model"
    )
    calibrate.add_argument(
        "--model",
        type=model_path,
        metavar="FILE",
        help="the model to fit, in place of the shipped one",
    )

    embed = commands.add_parser("embed", help="write a sparse model as C, for a microcontroller")
    embed.add_argument(
        "model",
        nargs="?",
        type=model_path,
        metavar="MODEL.h5",
        help="default: the shipped sparse model",
    )
    embed.add_argument("--out", type=Path, required=True, metavar="FOLDER", help="for the C files")

    for command in (screen, biomarkers, show, calibrate, embed):
        command.add_argument(
            "--force",
            action="store_true",
            help="let --out replace files that oxisparse did not write, but never an input",
        )

    run = commands.add_parser(
        "run",
        allow_abbrev=False,
        help="run the workflow",
        description="Run the workflow. Any other argument is passed to Snakemake. With -p or "
        "--verbose, Snakemake's full output is shown in place of the progress bar.",
    )
    run.add_argument("--preset", choices=presets(), help="default: the simulated cohort")
    run.add_argument(
        "--configfile",
        "--configfiles",
        action="extend",
        nargs="+",
        default=[],
        type=Path,
        metavar="FILE",
    )
    run.add_argument("--slurm", action="store_true", help="submit the jobs to Slurm")

    compare = commands.add_parser(
        "compare",
        help="say what differs between two results folders",
        description="Say what differs between two results folders. The exit status is 0 if their "
        "results agree, 1 if they do not, and 2 if a folder cannot be read.",
    )
    compare.add_argument("a", type=Path, metavar="A", help="a results folder")
    compare.add_argument(
        "b", type=Path, metavar="B", help="a second results folder; differences are B − A"
    )
    compare.add_argument("--json", action="store_true", help="print one JSON object")
    compare.add_argument(
        "--tolerance",
        type=float,
        default=0.002,
        help="the largest difference in a metric that counts as agreement (default: %(default)s)",
    )

    config = commands.add_parser("config", help="print a commented config to start from")
    config.add_argument("--preset", choices=presets(), help="print this preset, not the defaults")
    return parser


if __name__ == "__main__":
    sys.exit(main())
