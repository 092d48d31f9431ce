"""``oxisparse biomarkers``: prints the oximetry biomarkers of each file, or writes a table."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from oxisparse.commands.files import Facts, Recordings, labelled, print_facts
from oxisparse.commands.outputs import Outputs
from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.quality.assessment import assess
from oxisparse.quality.sentences import sensor_faults
from oxisparse.readers.recognise import read_night
from oxisparse.reporting.spreadsheet_cells import csv_text, reasons_cell
from oxisparse.screening.night_biomarkers import NAMES, biomarkers_of
from oxisparse.storage import write_text

_COLUMNS = ("file", "study", "valid_hours", *NAMES, "reasons", "warnings")


def main(arguments: Namespace) -> int:
    """Measure each file. With ``--out``, the values are printed only if ``--json`` is given."""
    files = Recordings(arguments.files, arguments.events)
    out = arguments.out
    if out:
        outputs = Outputs([*files.paths, *arguments.events], force=arguments.force)
        outputs.claim_table(out, _COLUMNS)
    if out and out.suffix.lower() in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{out}: --out writes CSV, which spreadsheets open; name it .csv")
    rows = []
    for facts in files.each(partial(_measure, arguments)):
        if arguments.json or not out:
            print_facts(facts, _show, as_json=arguments.json)
        reasons = reasons_cell(facts["reasons"])
        rows.append(facts | {"reasons": reasons, "warnings": "; ".join(facts["warnings"])})
    if out and rows:
        write_text(out, csv_text(_COLUMNS, rows))
        if not arguments.json:
            print(f"Wrote {counted(len(rows), 'row')} to {out}")
    return files.status


def _measure(arguments: Namespace, path: Path) -> Facts:
    """Read one file, and return its biomarkers with the other columns of its row."""
    night = read_night(
        path,
        events=arguments.events,
        channel=arguments.channel,
        step=arguments.step,
        events_offset=arguments.events_offset,
    )
    if arguments.sleep_only and night.asleep is None:
        raise InputError(
            f"{path}: --sleep-only needs a hypnogram (sleep stages); give it with --events"
        )
    assessed = assess(night)
    markers = biomarkers_of(assessed, sleep_only=arguments.sleep_only)
    return {
        "file": str(path),
        "study": path.stem,
        "valid_hours": assessed.measured.valid_hours,
        **markers,
        "reasons": markers.reasons,
        "warnings": [*sensor_faults(assessed), *night.warnings],
    }


def _show(facts: Facts) -> list[str]:
    """Return a line for each biomarker, with its value or the reason why it has none."""
    reasons = facts["reasons"]
    rows = {
        name: f"none: {reasons[name]}" if name in reasons else f"{facts[name]:.5g}"
        for name in NAMES
    }
    return labelled(rows)
