"""Read the XML annotations of NSRR, Profusion and Philips Sleepware.

NSRR is the National Sleep Research Resource. The root element tells the three formats apart, and
all of them give times as seconds from the start of the recording. Each event or stage becomes a
*mark*, which is a name with an onset and a duration.
"""

import re
from datetime import date
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import shift_of
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.numbers import number
from oxisparse.readers.tables.stamps import stamp
from oxisparse.readers.tables.text import read_text

_SLEEP_STAGES = ("1", "2", "3", "4", "5")  # Profusion's codes for stages 1 to 4, and REM


def read_xml_events(path: Path, night: Night) -> Scoring:
    """Read the scored events and the sleep stages of an XML file."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", read_text(path))
    try:
        root = fromstring(text)
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are not expanded") from None
    except ParseError as error:
        raise InputError(f"the XML is damaged or cut off: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]  # drop the namespace
    readers = {"PSGAnnotation": _nsrr, "CMPStudyConfig": _profusion, "PatientStudy": _sleepware}
    if root.tag not in readers:
        raise InputError(
            f"not NSRR or Profusion XML, nor Sleepware's RML: its root is <{root.tag}>"
        )
    return readers[root.tag](root, night)


def _nsrr(root: Element, night: Night) -> Scoring:
    """Read NSRR's XML, which lists the stages and the recording's length among its events."""
    marks = _scored_events(root, "EventConcept")
    # The mark "Recording Start Time" spans the recording. Warn if its length is over 10% off.
    warnings = tuple(
        f"the scoring is of {mark.duration_s / 3600:.1f} h, and the signal lasts "
        f"{night.recording_seconds / 3600:.1f} h"
        for mark in marks
        if mark.name == "Recording Start Time"
        and abs(mark.duration_s / night.recording_seconds - 1) > 0.1
    )
    return Scoring(marks, warnings=warnings)


def _profusion(root: Element, night: Night) -> Scoring:
    """Read Profusion's XML, which lists the events and then one stage per epoch."""
    marks = _scored_events(root, "Name")
    epoch = number(root.findtext("EpochLength") or "30")
    for i, stage in enumerate(root.iterfind("SleepStages/SleepStage")):
        asleep = (stage.text or "").strip() in _SLEEP_STAGES
        marks.append(Mark("sleep" if asleep else "wake", i * epoch, epoch))
    return Scoring(marks)


def _scored_events(root: Element, name_tag: str) -> list[Mark]:
    """Return a mark for each ScoredEvent element.

    A missing time becomes NaN, which is an error only if the mark is an apnea or a hypopnea.
    """
    return [
        Mark(
            event.findtext(name_tag, ""),
            number(event.findtext("Start", "")),
            number(event.findtext("Duration", "")),
        )
        for event in root.iterfind("ScoredEvents/ScoredEvent")
    ]


def _sleepware(root: Element, night: Night) -> Scoring:
    """Read Sleepware's RML, with the scorer's stages and not the machine's.

    Each stage lasts until the next begins.
    """
    shift = 0.0
    warnings: tuple[str, ...] = ()
    began = stamp(root.findtext(".//RecordingStart", ""))
    if began:
        day = readings(began.date_text).get("ymd")
        shift, warnings = shift_of(date.fromordinal(day) if day else None, began.clock_s, night)
    marks = [
        Mark(
            event.get("Type", ""), number(event.get("Start", "")), number(event.get("Duration", ""))
        )
        for event in root.iterfind(".//Events/Event")
    ]
    stages = root.findall(".//UserStaging//Stage")
    edges = [*(number(stage.get("Start", "")) for stage in stages), night.recording_seconds - shift]
    marks += [
        Mark(stage.get("Type", ""), start, end - start)
        for stage, start, end in zip(stages, edges, edges[1:], strict=False)
        if end != start
    ]
    shifted = [mark._replace(start_s=mark.start_s + shift) for mark in marks]
    return Scoring(shifted, warnings=warnings)
