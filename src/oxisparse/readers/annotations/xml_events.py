"""The XML files of the National Sleep Research Resource, and of Compumedics Profusion."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import fromstring

from oxisparse.errors import InputError
from oxisparse.readers.annotations.scoring import Mark, Scoring
from oxisparse.readers.tables.numbers import number
from oxisparse.readers.tables.text import read_lines

_NAME_TAGS = {"PSGAnnotation": "EventConcept", "CMPStudyConfig": "Name"}
_SLEEP_STAGES = ("1", "2", "3", "4", "5")


def read_xml_events(path: Path) -> Scoring:
    """The scored events, and Profusion's stages. NSRR's stages are among its events."""
    text = re.sub(r"^\s*<\?xml[^>]*>", "", "".join(read_lines(path)))
    try:
        root = fromstring(text)
    except DefusedXmlException:
        raise InputError("the XML declares entities, which are not expanded") from None
    except ParseError as error:
        raise InputError(f"the XML is damaged or cut off: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag not in _NAME_TAGS:
        raise InputError(f"not NSRR or Profusion XML: its root is <{root.tag}>")
    marks = [
        Mark(event.findtext(_NAME_TAGS[root.tag], ""), *_span(event))
        for event in root.iterfind("ScoredEvents/ScoredEvent")
    ]
    epoch = number(root.findtext("EpochLength") or "30")
    for i, stage in enumerate(root.iterfind("SleepStages/SleepStage")):
        if (stage.text or "").strip() in _SLEEP_STAGES:
            marks.append(Mark("sleep", i * epoch, epoch))
    return Scoring(marks)


def _span(event: Element) -> tuple[float, float]:
    """NaN for what is absent, which matters only for an event that counts."""
    return number(event.findtext("Start", "")), number(event.findtext("Duration", ""))
