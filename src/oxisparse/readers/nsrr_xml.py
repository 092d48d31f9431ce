"""Scored events and sleep stages from the XML files of the National Sleep Research Resource."""

from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

from oxisparse.errors import InputError
from oxisparse.night import Events, Kind, Night

_KINDS = {
    **{f"{cause} apnea": Kind.APNEA for cause in ("obstructive", "central", "mixed")},
    **{f"{cause} hypopnea": Kind.HYPOPNEA for cause in ("obstructive", "central", "mixed")},
    "hypopnea": Kind.HYPOPNEA,
}
_SLEEP_STAGES = ("1", "2", "3", "4", "5")


def add_nsrr_annotations(night: Night, path: Path) -> Night:
    """The night with the file's apneas, hypopneas and sleep."""
    events, sleep = [], []
    try:
        root = ElementTree.parse(path).getroot()
        if root.tag != "PSGAnnotation":
            raise ValueError(f"its root is <{root.tag}>, not <PSGAnnotation>")
        for event in root.iterfind("ScoredEvents/ScoredEvent"):
            name = event.findtext("EventConcept", "").rpartition("|")[2].strip().lower()
            start = float(event.findtext("Start", ""))
            end = start + float(event.findtext("Duration", ""))
            if name in _KINDS:
                events.append((start, end, _KINDS[name]))
            elif name in _SLEEP_STAGES:
                sleep.append((start, end, Kind.NORMAL))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"{path}: not readable NSRR XML: {error}") from None
    asleep = _events(sleep).paint(1, night.recording_seconds) > 0 if sleep else None
    return replace(night, events=_events(events), asleep=asleep)


def _events(rows: list[tuple[float, float, Kind]]) -> Events:
    return Events.of(*([row[i] for row in rows] for i in range(3)))
