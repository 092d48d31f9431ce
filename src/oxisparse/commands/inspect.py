"""``oxisparse inspect``: prints what was read from each recording, or what a model is."""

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
from oxisparse.commands.model_facts import describe_model, is_model_file, show_model
from oxisparse.models import model_path
from oxisparse.night import Night, hours_and_minutes
from oxisparse.quality.assessment import assess
from oxisparse.quality.label_fit import FITS, SHIFTED, UNCLEAR, LabelFit
from oxisparse.quality.sentences import sensor_faults
from oxisparse.readers.recognise import read_night

_FIT_WORDS = {
    FITS: "they fit: the dips in SpO2 follow the events",
    SHIFTED: "shifted: they fit clearly better at an offset of {label_offset_s:+.0f} s",
    UNCLEAR: "cannot tell whether the dips in SpO2 follow the events",
}


def main(arguments: Namespace) -> int:
    """Describe each file."""
    paths = [path if path.exists() else model_path(path) for path in arguments.files]
    files = Recordings(paths, arguments.events)
    for facts in files.each(partial(_inspect, arguments)):
        print_facts(facts, show_model if "method" in facts else _show, as_json=arguments.json)
    return files.status


def _inspect(arguments: Namespace, path: Path) -> Facts:
    if is_model_file(path):
        return describe_model(path)
    night = read_night(
        path,
        events=arguments.events,
        channel=arguments.channel,
        step=arguments.step,
        events_offset=arguments.events_offset,
    )
    assessed = assess(night)
    warnings = [*sensor_faults(assessed), *assessed.recorded.warnings]
    labels = _label_facts(night, arguments.events_offset)
    return {"file": str(path), **describe(assessed), **labels, "warnings": warnings}


def _label_facts(night: Night, stated_offset: float) -> Facts:
    """Return when the first and the last event begin, and whether the dips follow the events."""
    fit = LabelFit.of(night, stated_offset)
    return {
        "first_event_s": float(night.events.start_s[0]) if night.events else None,
        "last_event_s": float(night.events.start_s[-1]) if night.events else None,
        "label_fit": fit.outcome,
        "label_offset_s": fit.offset_s,
    }


def _label_rows(facts: Facts) -> dict[str, str]:
    """Return the printed rows for the first and the last event, and for the check of the labels."""
    if facts["first_event_s"] is None:
        return {}
    rows = {}
    for which in ("first", "last"):
        seconds = facts[f"{which}_event_s"]
        rows[f"{which.title()} event"] = f"{seconds:.0f} s after the start"
    return rows | {"Labels": _FIT_WORDS[facts["label_fit"]].format(**facts)}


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
    rows |= _label_rows(facts)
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
