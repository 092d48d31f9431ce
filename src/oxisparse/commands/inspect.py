"""``oxisparse inspect``: says what was understood of a file."""

from argparse import Namespace
from pathlib import Path

from oxisparse.commands.files import Facts, describe, for_each, labelled, recordings
from oxisparse.errors import InputError
from oxisparse.night import hours_and_minutes
from oxisparse.readers.recognise import read_night


def main(arguments: Namespace) -> int:
    """Describe each file."""
    paths = recordings(arguments.files)
    if arguments.events and len(paths) > 1:
        raise InputError("--events belongs to one recording, and several were given")

    def work(path: Path) -> Facts:
        return describe(read_night(path, events=arguments.events, channel=arguments.channel))

    return for_each(paths, work, _show, as_json=arguments.json)


def _show(facts: Facts) -> list[str]:
    step, share = facts["step_seconds"], facts["valid_seconds"] / facts["recording_seconds"]
    rows = {
        "Format": facts["format"],
        "Channel": f"{facts['channel']}, "
        + (f"every {step:g} s" if step >= 1 else f"at {1 / step:.4g} Hz"),
        "Start": (facts["start"] or "no date given").replace("T", " "),
        "Length": hours_and_minutes(facts["recording_seconds"]),
        "Valid": f"{hours_and_minutes(facts['valid_seconds'])} ({share:.1%})",
    }
    if facts["valid_seconds"]:
        rows["SpO2"] = f"mean {facts['mean_spo2']:.1f}%, lowest {facts['min_spo2']:.0f}%"
    rows["Events"] = "not scored" if facts["events"] is None else str(facts["events"])
    if facts["sleep_seconds"] is not None:
        rows["Sleep"] = hours_and_minutes(facts["sleep_seconds"])
    return labelled(rows)
