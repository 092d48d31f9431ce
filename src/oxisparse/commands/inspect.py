"""``oxisparse inspect``: prints what was read from each file, and the quality of its signal."""

from argparse import Namespace
from functools import partial
from pathlib import Path

from oxisparse.commands.files import (
    Facts,
    Recordings,
    describe,
    labelled,
    print_facts,
    pulse_row,
    quality_rows,
)
from oxisparse.night import hours_and_minutes
from oxisparse.quality.assessment import assess
from oxisparse.quality.sentences import sensor_faults
from oxisparse.readers.recognise import read_night


def main(arguments: Namespace) -> int:
    """Describe each file."""
    files = Recordings(arguments.files, arguments.events)
    for facts in files.each(partial(_inspect, arguments)):
        print_facts(facts, _show, as_json=arguments.json)
    return files.status


def _inspect(arguments: Namespace, path: Path) -> Facts:
    night = read_night(
        path, events=arguments.events, channel=arguments.channel, step=arguments.step
    )
    assessed = assess(night)
    warnings = [*sensor_faults(assessed), *night.warnings]
    return {"file": str(path), **describe(assessed), "warnings": warnings}


def _show(facts: Facts) -> list[str]:
    """Return one file's description as lines for the terminal."""
    step = facts["step_seconds"]
    sampling = f"every {step:g} s" if step >= 1 else f"at {1 / step:.4g} Hz"
    share = facts["valid_seconds"] / facts["recording_seconds"]
    rows = {
        "Format": facts["format"],
        "Channel": f"{facts['channel']}, {sampling}",
        "Start": (facts["start"] or "no date given").replace("T", " "),
        "Length": hours_and_minutes(facts["recording_seconds"]),
        "Valid": f"{hours_and_minutes(facts['valid_seconds'])} ({share:.1%})",
        **quality_rows(facts),
    }
    if facts["valid_seconds"]:
        rows["SpO2"] = f"mean {facts['mean_spo2']:.1f}%, lowest {facts['min_spo2']:.0f}%"
    rows |= pulse_row(facts)
    rows["Events"] = "not scored" if facts["events"] is None else str(facts["events"])
    if facts["sleep_seconds"] is not None:
        rows["Sleep"] = hours_and_minutes(facts["sleep_seconds"])
    if facts["counted_ahi"] is not None:
        basis = "recording" if facts["sleep_seconds"] is None else "sleep"
        rows["Counted AHI"] = f"{facts['counted_ahi']:.1f} an hour of {basis}"
        # The AHI times the hours of sleep gives back the number of events that it counted.
        in_sleep = round(facts["counted_ahi"] * (facts["sleep_seconds"] or 0) / 3600)
        if basis == "sleep" and facts["events"] != in_sleep:
            in_wake = facts["events"] - in_sleep
            rows["Events"] += f", of which {in_wake} were scored while awake and do not count"
    return labelled(rows)
