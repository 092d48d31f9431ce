"""Writes a simulated night as SHHS stores a real one: an EDF file and NSRR XML."""

from pathlib import Path
from xml.etree import ElementTree

import edfio
import numpy as np

from oxisparse.arrays import runs
from oxisparse.night import Kind, Night
from oxisparse.storage import atomic

_RESPIRATORY = {
    Kind.APNEA: "Obstructive apnea|Obstructive Apnea",
    Kind.HYPOPNEA: "Hypopnea|Hypopnea",
}
_SENSOR_OFF = 3  # the oximeter's status while it has no signal


def write_edf(night: Night, path: Path) -> None:
    """Write SaO2 in SHHS's steps of 100/256, the oximeter's status and the pulse as EDF."""
    # Round to the nearest of 256 steps, each of which spans 256 digital values.
    steps = np.minimum(np.round(np.nan_to_num(night.spo2) * 2.56) * 256, 65535)
    # Each channel has its greatest physical value, and its samples on a scale from 0 to 65535.
    channels = {
        "SaO2": (100, steps),
        "OX stat": (_SENSOR_OFF, np.where(night.valid, 0, 65535)),
    }
    if night.pulse is not None:
        channels["H.R."] = (255, np.nan_to_num(night.pulse) * 257)  # 65535 / 255 is 257
    signals = [
        edfio.EdfSignal.from_digital(
            (values - 32768).astype(np.int16),
            sampling_frequency=1,
            label=label,
            physical_range=(0, physical_max),
            digital_range=(-32768, 32767),
        )
        for label, (physical_max, values) in channels.items()
    ]
    assert night.start is not None
    recording = edfio.Recording(startdate=night.start.date(), equipment_code="simulated")
    with atomic(path) as partial:
        partial.write_bytes(
            edfio.Edf(signals, recording=recording, starttime=night.start.time()).to_bytes()
        )


def write_xml(night: Night, path: Path) -> None:
    """Write the events as NSRR XML, with the hypnogram as runs of wake and of stage 2."""
    assert night.events is not None and night.asleep is not None  # noqa: PT018
    rows = [("", "Recording Start Time", 0.0, float(night.recording_seconds))]
    events = zip(night.events.kind, night.events.start_s, night.events.end_s, strict=True)
    for kind, start, end in events:
        rows.append(("Respiratory|Respiratory", _RESPIRATORY[kind], start, end))
    for concept, mask in (("Wake|0", ~night.asleep), ("Stage 2 sleep|2", night.asleep)):
        for start, end in zip(*runs(mask), strict=True):
            rows.append(("Stages|Stages", concept, start, end))
    root = ElementTree.Element("PSGAnnotation")
    ElementTree.SubElement(root, "EpochLength").text = "30"
    scored = ElementTree.SubElement(root, "ScoredEvents")
    for event_type, concept, start, end in rows:
        event = ElementTree.SubElement(scored, "ScoredEvent")
        ElementTree.SubElement(event, "EventType").text = event_type
        ElementTree.SubElement(event, "EventConcept").text = concept
        ElementTree.SubElement(event, "Start").text = f"{start:.1f}"
        ElementTree.SubElement(event, "Duration").text = f"{end - start:.1f}"
    ElementTree.indent(root)
    with atomic(path) as partial:
        ElementTree.ElementTree(root).write(partial, encoding="UTF-8", xml_declaration=True)
