"""Recognise a file's format by its content, and pass it to the reader for that format.

`read_night` is the entry point. It reads the signal first, and then applies each annotation file to
it. Annotations inside an EDF+ recording supply whatever those files did not.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from numbers import Real
from os import PathLike
from pathlib import Path

from oxisparse.errors import InputError, naming
from oxisparse.night import Night
from oxisparse.quality.label_fit import LabelFit
from oxisparse.readers.annotations import ucddb
from oxisparse.readers.annotations.domino import is_domino, read_domino
from oxisparse.readers.annotations.edf_plus import read_edf_annotations
from oxisparse.readers.annotations.event_export import is_event_export, read_event_export
from oxisparse.readers.annotations.event_table import read_event_table
from oxisparse.readers.annotations.hypnogram import is_stage_list, read_stage_list
from oxisparse.readers.annotations.luna import is_luna, read_luna
from oxisparse.readers.annotations.scoring import MEANINGS, Scoring, apply_scoring
from oxisparse.readers.annotations.tao_json import read_tao_json
from oxisparse.readers.annotations.wfdb_notes import read_wfdb_annotations
from oxisparse.readers.annotations.xml_events import read_xml_events
from oxisparse.readers.bids import Sidecar, read_sidecar
from oxisparse.readers.compressed import unpacked
from oxisparse.readers.devices import contec, medview, o2ring_s, viatom
from oxisparse.readers.edf import read_edf
from oxisparse.readers.edf_file import is_edf
from oxisparse.readers.hugcdn import read_hugcdn, read_hugcdn_labels
from oxisparse.readers.limits import (
    MAX_ANNOTATION_MB,
    MAX_ANNOTATION_ROWS,
    MAX_DEVICE_MB,
    check_size,
)
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.spo2_table import read_spo2_table
from oxisparse.readers.tables.cells import count_rows
from oxisparse.readers.tables.text import encoding_of
from oxisparse.readers.unsupported import refuse_foreign, refuse_pod2
from oxisparse.readers.wfdb_record import is_wfdb_header, read_wfdb

File = str | PathLike[str]

_WORKBOOKS = (b"PK\3\4", b"\xd0\xcf\x11\xe0")  # the first bytes of .xlsx and .xls files
_DEVICES = (o2ring_s, viatom, contec, medview)  # the most distinctive formats are tried first
_WEB_PAGE = re.compile(r"<(!doctype html|html|head|body)\b", re.IGNORECASE)
_COARSE_STEP_SECONDS = 4.5  # samples that are further apart get a warning


def read_night(
    path: File,
    *,
    events: File | Iterable[File] = (),
    channel: str | int | None = None,
    upsampling: str = "hold",
    event_names: Mapping[str, str] | None = None,
    step: float | None = None,
    events_offset: float = 0.0,
) -> Night:
    r"""Read a recording as SpO2 at 1 Hz. The format is recognised by content.

    Parameters
    ----------
    path
        An EDF, BDF or WFDB recording, an oximeter's binary file, or a table as CSV, TSV, text or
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
    events_offset
        The seconds to add to the times of the annotations. If the dips in SpO2 follow the events at
        another offset, the night has a warning that names it.

    Returns
    -------
    Night
        The SpO2 in percent for each second, with NaN where it is invalid. The night also has the
        pulse rate, the events and the time asleep if the files give them, and any warnings.

    Raises
    ------
    InputError
        If a file is unreadable or ambiguous. The message names the file and the cause.

    Examples
    --------
    Write a small table with one sample every 2 s, and read it at 1 Hz.

    >>> from pathlib import Path
    >>> from oxisparse import read_night
    >>> rows = ["time_s,SpO2", "0,97", "2,96", "4,93", "6,95"]
    >>> _ = Path("night.csv").write_text("\n".join(rows))
    >>> night = read_night("night.csv")
    >>> night.format, night.channel, night.step_seconds
    ('CSV', 'SpO2', 2.0)
    >>> night.spo2
    array([97., 97., 96., 96., 93., 93., 95., 95.])
    """
    if upsampling not in ("hold", "linear"):
        raise InputError(f"upsampling must be 'hold' or 'linear', not {upsampling!r}")
    names = {str(name): meaning for name, meaning in (event_names or {}).items()}
    wrong = set(names.values()) - set(MEANINGS)
    if wrong:
        raise InputError(
            "event_names maps to 'apnea', 'hypopnea' or 'ignore', or for a stage to 'sleep' or "
            f"'wake', not {wrong.pop()!r}"
        )
    if step is not None and not 0 < step < math.inf:
        raise InputError(f"step must be a positive number of seconds, not {step!r}")
    if not (isinstance(events_offset, Real) and math.isfinite(events_offset)):
        raise InputError(f"events_offset must be a number of seconds, not {events_offset!r}")
    annotations = [events] if isinstance(events, str | PathLike) else events or ()
    wanted = None if channel is None else str(channel)
    options = ReadOptions(
        wanted, upsampling=upsampling, event_names=names, step=step, events_offset=events_offset
    )
    night = read_files(Path(path), [Path(each) for each in annotations], options)
    doubt = LabelFit.of(night, events_offset).doubt
    return replace(night, warnings=(*night.warnings, doubt)) if doubt else night


def read_files(signal: Path, annotations: Sequence[Path], options: ReadOptions) -> Night:
    """Read a recording and its annotation files, as `read_night` does but with all options."""
    with ExitStack() as stack:
        with naming(signal):
            plain = stack.enter_context(unpacked(signal))
            night = _read_signal(plain, options, read_sidecar(signal))
        if night.step_seconds > _COARSE_STEP_SECONDS:
            warning = f"a sample every {night.step_seconds:g} s is too coarse to show short dips"
            night = replace(night, warnings=(*night.warnings, warning))
        has_embedded = night.format.endswith(("+C", "+D"))  # EDF+ or BDF+
        for path in annotations:
            with naming(path), unpacked(path) as scored:
                if not (has_embedded and path.samefile(signal)):
                    scoring = _read_scoring(scored, night, options.event_names)
                    night = apply_scoring(night, scoring, options)
        return _with_embedded_annotations(night, plain, options) if has_embedded else night


def _with_embedded_annotations(night: Night, signal: Path, options: ReadOptions) -> Night:
    """Add the events and sleep stages inside an EDF+ file, unless another file gave them."""
    try:
        scoring = read_edf_annotations(signal, night, embedded=True)
        scored = apply_scoring(replace(night, events=None), scoring, options)
    except InputError as error:  # nobody asked for them, and the signal is still good
        return replace(
            night, warnings=(*night.warnings, f"its own annotations were left out: {error}")
        )
    if night.events is not None:
        scored = replace(scored, events=night.events, labelled_seconds=night.labelled_seconds)
    return scored if night.asleep is None else replace(scored, asleep=night.asleep)


def _read_signal(path: Path, options: ReadOptions, sidecar: Sidecar | None) -> Night:
    """Read a recording with the reader for its format. Any other text is read as a table."""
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
    """Read an annotation file with the reader for its format."""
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
    """Read annotations that have one row per event or epoch. `text` is the file's start, if any."""
    n_rows = count_rows(path)
    if n_rows > MAX_ANNOTATION_ROWS:
        raise InputError(
            f"it has {n_rows:,} rows, over the limit of {MAX_ANNOTATION_ROWS:,} for annotations"
        )
    if is_event_export(text):
        return read_event_export(path, night)
    if is_luna(path, text):
        return read_luna(path, night)
    if is_domino(text):
        return read_domino(path, night)
    if ucddb.is_event_list(text):
        return ucddb.read_event_list(path, night)
    if is_stage_list(text):
        return read_stage_list(path, night, event_names)
    return read_event_table(path, text, night, event_names)


def _head(path: Path) -> tuple[bytes, str | None]:
    """Return a file's first bytes, and the same as text, or None if the file is binary.

    Folders, empty files, web pages and formats that we do not read are refused.
    """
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
    encoding = encoding_of(path)
    if encoding is None:
        return head, None
    text = head.decode(encoding, errors="ignore").replace("\r\n", "\n").replace("\x1a", "")
    if _WEB_PAGE.search(text):
        raise InputError(
            "it is a web page (HTML), perhaps a login or error page; download it again"
        )
    return head, text
