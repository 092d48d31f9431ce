"""Read the files of the O2Ring S.

A header of 10 bytes is followed by records of SpO2, pulse rate and sometimes a byte of flags. A
finished file ends in a summary of 48 bytes, which gives a checksum, the start time, the number of
records and the seconds between them.
"""

import struct
from datetime import datetime, timedelta

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.devices.samples import device_night, moment, rows_of, start_in_name
from oxisparse.readers.options import ReadOptions

_MAGIC = bytes.fromhex("0103000000000000")
_HEADER_BYTES = 10  # the magic number, and then the model's number
_SUMMARY_MARK = bytes.fromhex("48125ada")  # fixed bytes by which the summary is found
_SUMMARY_BYTES = 48
_SUMMARY = struct.Struct("<I4xIIB")  # checksum, the mark, start, count of records, step
_WIDTHS = (3, 2)  # SpO2 and pulse, with or without flags
_NO_STEP = (
    "it does not give the time between samples, so 1 s was assumed; if the night lasted longer "
    "than is shown, its events per hour are too high"
)


def recognise(head: bytes) -> bool:
    """Return whether a file starts with the magic number of the O2Ring S."""
    return head.startswith(_MAGIC)


def read(data: bytes, name: str, options: ReadOptions) -> Night:
    """Read an O2Ring S file, and check its records against its summary."""
    body_end = data.find(_SUMMARY_MARK, _HEADER_BYTES + 4) - 4  # the checksum comes first
    if body_end < 0 or len(data) < body_end + _SUMMARY.size:
        # Without the mark, the last 7 bytes may be the start of a summary.
        end = body_end if body_end >= 0 else -7
        return _unfinished(data[_HEADER_BYTES:end], name, options)
    checksum, unix_time, count, step = _SUMMARY.unpack_from(data, body_end)
    body = data[_HEADER_BYTES:body_end]
    width = _width(body)
    # The records must be whole and within 2 of their count, and nothing may follow the summary.
    if (
        len(body) % width
        or abs(count - len(body) // width) > 2
        or len(data) > body_end + _SUMMARY_BYTES
    ):
        raise InputError(
            f"this O2Ring S file is inconsistent: it counts {count} records in {len(data)} "
            "bytes; download it from the ring again"
        )
    warnings = []
    if checksum != np.frombuffer(data, np.uint8, count=body_end).sum(dtype=np.uint32):
        warnings.append(
            "its checksum is wrong, so some values may be damaged; download it from the ring again"
        )
    if len(data) < body_end + _SUMMARY_BYTES:
        warnings.append("its closing summary is cut off, but every sample is there")
    if not step:
        warnings.append(_NO_STEP)
    stated = datetime(1970, 1, 1) + timedelta(seconds=unix_time)
    start = moment(*stated.timetuple()[:6]) or start_in_name(name)
    samples = rows_of(body, width)[:, :2]
    return device_night("O2Ring S", start, samples, step or 1, options, warnings)


def _unfinished(body: bytes, name: str, options: ReadOptions) -> Night:
    """Read the records of a file that has no summary, assuming a step of 1 s."""
    warnings = [options.truncated("the ring had not finished writing it"), _NO_STEP]
    samples = rows_of(body, _width(body))[:, :2]
    return device_night("O2Ring S", start_in_name(name), samples, 1, options, warnings)


def _width(body: bytes) -> int:
    """Return the bytes per record, as the width at which consecutive records differ least."""
    values = np.frombuffer(body, np.uint8).astype(np.int16)
    return min(_WIDTHS, key=lambda width: np.abs(values[width:] - values[:-width]).sum())
