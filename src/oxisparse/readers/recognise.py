"""The one way in: tells a file's format by its content, and reads it."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from os import PathLike
from pathlib import Path

from oxisparse.errors import InputError, naming
from oxisparse.night import Night
from oxisparse.readers.annotations import ucddb
from oxisparse.readers.annotations.domino import is_domino, read_domino
from oxisparse.readers.annotations.edf_plus import read_edf_annotations
from oxisparse.readers.annotations.event_export import is_event_export, read_event_export
from oxisparse.readers.annotations.event_table import read_event_table
from oxisparse.readers.annotations.hypnogram import is_stage_list, read_stage_list
from oxisparse.readers.annotations.scoring import MEANINGS, Scoring, apply_scoring
from oxisparse.readers.annotations.tao_json import read_tao_json
from oxisparse.readers.annotations.wfdb_notes import read_wfdb_annotations
from oxisparse.readers.annotations.xml_events import read_xml_events
from oxisparse.readers.bids import Sidecar, read_sidecar
from oxisparse.readers.devices import contec, medview, o2ring_s, viatom
from oxisparse.readers.edf import read_edf
from oxisparse.readers.edf_file import is_edf
from oxisparse.readers.foreign import refuse_foreign, refuse_pod2
from oxisparse.readers.hugcdn import read_hugcdn, read_hugcdn_labels
from oxisparse.readers.limits import (
    MAX_ANNOTATION_MB,
    MAX_ANNOTATION_ROWS,
    MAX_DEVICE_MB,
    check_size,
)
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.packed import unpacked
from oxisparse.readers.spo2_table import read_spo2_table
from oxisparse.readers.tables.cells import count_rows
from oxisparse.readers.tables.text import encoding_of
from oxisparse.readers.wfdb_record import is_wfdb_header, read_wfdb

File = str | PathLike[str]

_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_DEVICES = (o2ring_s, viatom, contec, medview)  # those with the plainest marks come first
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|body)\b", re.IGNORECASE)
_COARSE_STEP_SECONDS = 4.5


def read_night(
    path: File,
    *,
    events: File | Iterable[File] = (),
    channel: str | int | None = None,
    upsampling: str = "hold",
    event_names: Mapping[str, str] | None = None,
    step: float | None = None,
) -> Night:
    """Read a recording as SpO2 at 1 Hz. The format is recognised by content.

    Parameters
    ----------
    path
        An EDF, BDF or WFDB recording, an oximeter's own file, or a table as CSV, TSV, text or
        xlsx. It may be compressed with gzip.
    events
        A file of scored events or sleep stages, or several.
    channel
        The name or number (from 1) of the SpO2 channel or column, where it is not recognised.
    upsampling : {"hold", "linear"}
        How the seconds between the samples of a 2 s or 4 s device are filled.
    event_names
        Further names of events, each mapped to "apnea", "hypopnea" or "ignore"; and a lab's own
        names or numbers of stages, each mapped to "sleep" or "wake".
    step
        The seconds between the rows of a table that has no times.

    Raises
    ------
    InputError
        If a file cannot be read beyond doubt. The message names the file and the cause.
    """
    if upsampling not in ("hold", "linear"):
        raise InputError(f"upsampling must be 'hold' or 'linear', not {upsampling!r}")
    names = {str(name): meaning for name, meaning in (event_names or {}).items()}
    if wrong := set(names.values()) - set(MEANINGS):
        raise InputError(
            "event_names maps to 'apnea', 'hypopnea' or 'ignore', or for a stage to 'sleep' or "
            f"'wake', not {wrong.pop()!r}"
        )
    if step is not None and not 0 < step < math.inf:
        raise InputError(f"step must be a positive number of seconds, not {step!r}")
    annotations = [events] if isinstance(events, str | PathLike) else events or ()
    wanted = None if channel is None else str(channel)
    options = ReadOptions(wanted, upsampling=upsampling, event_names=names, step=step)
    return read_files(Path(path), [Path(each) for each in annotations], options)


def read_files(signal: Path, annotations: Sequence[Path], options: ReadOptions) -> Night:
    """`read_night`, with every option."""
    with ExitStack() as stack:
        with naming(signal):
            plain = stack.enter_context(unpacked(signal))
            night = _read_signal(plain, options, read_sidecar(signal))
        if night.step_seconds > _COARSE_STEP_SECONDS:
            doubt = f"a sample every {night.step_seconds:g} s is too coarse to show short dips"
            night = replace(night, warnings=(*night.warnings, doubt))
        has_own = night.format.endswith(("+C", "+D"))
        for path in annotations:
            with naming(path), unpacked(path) as scored:
                if not (has_own and path.samefile(signal)):
                    scoring = _read_scoring(scored, night, options.event_names)
                    night = apply_scoring(night, scoring, options)
        return _with_own_annotations(night, plain, options) if has_own else night


def _with_own_annotations(night: Night, signal: Path, options: ReadOptions) -> Night:
    """An EDF+ file's own events and sleep, where no other file gave any."""
    try:
        scoring = read_edf_annotations(signal, night, embedded=True)
        own = apply_scoring(replace(night, events=None), scoring, options)
    except InputError as error:  # nobody asked for them, and the signal is still good
        return replace(
            night, warnings=(*night.warnings, f"its own annotations were left out: {error}")
        )
    if night.events is not None:
        own = replace(own, events=night.events, labelled_seconds=night.labelled_seconds)
    return own if night.asleep is None else replace(own, asleep=night.asleep)


def _read_signal(path: Path, options: ReadOptions, sidecar: Sidecar | None) -> Night:
    header = Path(f"{path}.hea")
    if not path.exists() and header.is_file():  # a WFDB record's bare name
        return read_wfdb(header, options)
    head, text = _head(path)
    if is_edf(head):
        return read_edf(path, options)
    if head.startswith(b"MATLAB"):
        return read_hugcdn(path, options)
    if is_wfdb_header(head):
        return read_wfdb(path, options)
    if path.suffix == ".dat" and path.with_suffix(".hea").is_file():
        return read_wfdb(path.with_suffix(".hea"), options)
    for device in _DEVICES:
        if device.recognise(head):
            check_size(path, MAX_DEVICE_MB)
            return device.read(path.read_bytes(), path.name, options)
    refuse_pod2(head, path.name)
    if text is None and not head.startswith(_WORKBOOKS):
        raise InputError(
            "not a known format: EDF, BDF, WFDB, a file of Contec, Viatom, O2Ring S or MedView, "
            "or a table. Export the recording as CSV"
        )
    if text and (
        text.lstrip().startswith("<") or ucddb.is_event_list(text) or is_event_export(text)
    ):
        raise InputError("it holds XML or annotations, and no SpO2; give annotations as --events")
    return read_spo2_table(path, options, sidecar)


def _read_scoring(path: Path, night: Night, event_names: Mapping[str, str]) -> Scoring:
    head, text = _head(path)
    if is_edf(head):
        return read_edf_annotations(path, night, embedded=False)
    check_size(path, MAX_ANNOTATION_MB)
    if head.startswith(b"MATLAB"):
        return read_hugcdn_labels(path, night)
    if head.startswith(_WORKBOOKS):
        return _read_rows(path, "", night, event_names)
    if text is None or path.suffix == ".arousal":
        return read_wfdb_annotations(path, night)
    if text.lstrip().startswith("<"):
        return read_xml_events(path, night)
    if text.lstrip().startswith("{"):
        return read_tao_json(path, night)
    return _read_rows(path, text, night, event_names)


def _read_rows(path: Path, text: str, night: Night, event_names: Mapping[str, str]) -> Scoring:
    """A scoring with a row for each event or epoch. `text` is how it starts, if it is text."""
    if (n_rows := count_rows(path)) > MAX_ANNOTATION_ROWS:
        raise InputError(
            f"it has {n_rows:,} rows, over the limit of {MAX_ANNOTATION_ROWS:,} for annotations"
        )
    if is_event_export(text):
        return read_event_export(path, night)
    if is_domino(text):
        return read_domino(path, night)
    if ucddb.is_event_list(text):
        return ucddb.read_event_list(path, night)
    if is_stage_list(text):
        return read_stage_list(path, night, event_names)
    return read_event_table(path, night, event_names)


def _head(path: Path) -> tuple[bytes, str | None]:
    """A file's first bytes, and its first lines if it is text. What no reader takes is refused."""
    if path.exists() and not path.is_file():
        raise InputError(
            "it is a folder, not a file" if path.is_dir() else "it is not a regular file"
        )
    with path.open("rb") as file:
        head = file.read(4096)
    if not head:
        raise InputError("the file is empty")
    refuse_foreign(head)
    if is_edf(head) or head.startswith((b"MATLAB", *_WORKBOOKS)):
        return head, None
    if (encoding := encoding_of(path)) is None:
        return head, None
    text = head.decode(encoding, errors="ignore").replace("\r\n", "\n").replace("\x1a", "")
    if _WEB_PAGE.search(text):
        raise InputError(
            "it is a web page (HTML), perhaps a login or error page; download it again"
        )
    return head, text
