"""Read the ``.SpO2`` files of Contec's SpO2 Assistant.

The first four bytes give the offset of a header, which holds the start time and the number of
records. One record per second follows, with a byte of SpO2 and a byte of pulse rate. Some models
put two more bytes at the start of each record.
"""

import struct
from dataclasses import replace

import numpy as np

from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.devices.samples import device_night, moment, rows_of, start_in_name
from oxisparse.readers.limits import MAX_DAYS
from oxisparse.readers.options import ReadOptions

_HEADER = struct.Struct("<200x7I")  # year, month, day, hour, minute, second, record count
_MAX_USUAL_MOVE = 10  # of SpO2 and pulse together, from one second to the next


def recognise(head: bytes) -> bool:
    """Return whether the header's place holds a valid date. The CMS50D+ writes the year as 0."""
    offset = int.from_bytes(head[:4], "little")
    if len(head) < offset + _HEADER.size:
        return False
    year, month, day, *clock, count = _HEADER.unpack_from(head, offset)
    if year:
        return moment(year, month, day, *clock) is not None
    is_time = moment(2000, month or 1, day or 1, *clock) is not None
    return is_time and offset > 0 and 0 < count <= MAX_DAYS * 86400


def read(data: bytes, name: str, options: ReadOptions) -> Night:
    """Read a Contec file. If its header has no date, the start is taken from the file's name."""
    offset = int.from_bytes(data[:4], "little")
    year, month, day, hour, minute, second, count = _HEADER.unpack_from(data, offset)
    body = data[offset + _HEADER.size :]
    samples = rows_of(body, _width(body))[:, -2:]  # SpO2 and pulse rate
    if len(samples) > count + 8:  # up to 8 surplus records are ignored
        raise InputError(
            f"this Contec file counts {count} seconds, but has the bytes of {len(samples)}, so its "
            "layout is not the known one; export it as CSV from SpO2 Assistant"
        )
    warnings = []
    if len(samples) < count:
        warnings.append(options.truncated(f"it holds {len(samples)} of {count} seconds"))
    start = moment(year, month, day, hour, minute, second) or start_in_name(name)
    night = device_night(
        "Contec", start, samples[:count], step=1, options=options, warnings=warnings
    )
    clock_s = 3600 * hour + 60 * minute + second or None  # 00:00:00 counts as no time
    return night if start else replace(night, clock_s=clock_s)


def _width(body: bytes) -> int:
    """Return the bytes per record: 2 if each pair of bytes resembles the one before, else 4."""
    rows = rows_of(body, 4).astype(np.int16)
    rows = rows[(rows[:, 2] > 0) & (rows[:, 2] <= 100)]  # the third byte is SpO2 at either width
    # At a width of 2, the halves of a 4-byte row are consecutive seconds, and so differ little.
    moves = np.abs(rows[:, 2:] - rows[:, :2]).sum(axis=1)
    return 4 if len(moves) and np.median(moves) > _MAX_USUAL_MOVE else 2
