"""Parse the header of an EDF or BDF file, and read its channels one at a time.

A file starts with a header of 256 bytes, plus 256 bytes for each channel, in text fields of fixed
width. Data records follow, each with a fixed number of samples of every channel in turn. A sample
is a little-endian signed integer, of 2 bytes in EDF and 3 bytes in BDF.

The usual libraries refuse ordinary damage such as a decimal comma, or hold a whole BDF file in
memory. The tests check this module against two of them.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError

_BLOCK_BYTES = 1 << 21
_MAX_RECORD_SAMPLES = 1 << 24
# The width in bytes of each field. The header gives one field for all channels, then the next.
_SIGNAL_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "prefiltering": 80,
    "samples": 8,
    "reserved": 32,
}


@dataclass(frozen=True)
class Channel:
    """A channel's header, and its place in a record. An unreadable range is NaN."""

    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    samples_per_record: int
    first_sample: int
    scale_text: str  # the two ranges as the header spells them

    @property
    def holds_annotations(self) -> bool:
        """Whether its bytes are the text of EDF+, and not samples."""
        return self.label.lower() in ("edf annotations", "bdf annotations")


@dataclass(frozen=True)
class EdfFile:
    """The parsed header of a file.

    `promised_records` is the header's count of records. `n_records` is how many of those the file
    holds in full, and `surplus_records` is how many more follow them.
    """

    path: Path
    format: str
    start_date: date | None
    start_time: time | None
    record_seconds: float
    n_records: int
    promised_records: int
    surplus_records: int
    channels: tuple[Channel, ...]
    sample_bytes: int

    def raw_records(self, channel: Channel) -> Iterator[np.ndarray]:
        """Yield a channel's bytes with one row per record, in blocks that keep memory use small."""
        record_bytes = self.sample_bytes * sum(each.samples_per_record for each in self.channels)
        offset = self.sample_bytes * channel.first_sample
        width = self.sample_bytes * channel.samples_per_record
        block_records = max(1, _BLOCK_BYTES // record_bytes)
        with self.path.open("rb") as file:
            for record in range(0, self.n_records, block_records):
                count = min(block_records, self.n_records - record)
                file.seek(256 * (len(self.channels) + 1) + record * record_bytes + offset)
                block = file.read((count - 1) * record_bytes + width)
                # Row i is the `width` bytes at i * record_bytes, which skips the other channels.
                yield np.ndarray((count, width), np.uint8, block, strides=(record_bytes, 1)).copy()

    def physical_records(self, channel: Channel) -> Iterator[Floats]:
        """Yield a channel's values in its physical unit, in blocks with one row per record."""
        low, high = channel.physical
        digital_low, digital_high = channel.digital
        if not abs((high - low) * (digital_high - digital_low)) > 0:
            raise InputError(f"it has no usable scale ({channel.scale_text})")
        for raw in self.raw_records(channel):
            parts = raw.reshape(len(raw), -1, self.sample_bytes)  # (records, samples, bytes)
            digital = parts[..., -1].view(np.int8).astype(float)  # the last byte has the sign
            for byte in reversed(range(self.sample_bytes - 1)):
                digital = 256 * digital + parts[..., byte]
            yield low + (digital - digital_low) * (high - low) / (digital_high - digital_low)


def is_edf(head: bytes) -> bool:
    """Return whether a file's first bytes are those of EDF or BDF."""
    is_text = b"\n" in head[:168]  # a table's first row may start with a 0 and spaces, too
    return head.startswith(b"\xffBIOSEMI") or (
        head[:8].replace(b"\0", b" ") == b"0       " and not is_text
    )


def open_edf(path: Path) -> EdfFile:
    """Parse a file's header, and count the data records that follow it."""
    with path.open("rb") as file:
        fixed = file.read(256)
        n_channels = _number(fixed[252:256])
        if len(fixed) < 256 or not 1 <= n_channels <= 9999 or n_channels % 1:
            raise InputError("the EDF header is cut off or damaged: it has no channels")
        table = file.read(256 * int(n_channels))
    if len(table) < 256 * n_channels:
        raise InputError("the file is truncated inside its EDF header")
    channels = _channels(table, int(n_channels))
    header_bytes = _number(fixed[184:192])
    if header_bytes > 0 and header_bytes != 256 + len(table):
        raise InputError(
            f"the EDF header is damaged: {header_bytes:g} bytes do not fit {n_channels:g} channels"
        )
    sample_bytes = 3 if fixed[0] == 0xFF else 2  # BDF starts with this byte
    record_bytes = sample_bytes * sum(channel.samples_per_record for channel in channels)
    present = (path.stat().st_size - 256 - len(table)) // max(record_bytes, 1)
    promised = _number(fixed[236:244])
    promised = int(promised) if promised > 0 else present  # -1: the recorder never wrote the count
    record_seconds = _number(fixed[244:252])
    if math.isnan(record_seconds) and not all(each.holds_annotations for each in channels):
        raise InputError(f"the header is damaged: a record lasts {decode(fixed[244:252])!r} s")
    variant = re.match(r"[EB]DF(\+[CD])", decode(fixed[192:236]))  # continuous or discontinuous
    return EdfFile(
        path=path,
        format=("BDF" if sample_bytes == 3 else "EDF") + (variant[1] if variant else ""),
        start_date=_date(decode(fixed[168:176]), recording=decode(fixed[88:168])),
        start_time=_time(decode(fixed[176:184])),
        record_seconds=record_seconds,
        n_records=min(present, promised) if record_bytes else 0,
        promised_records=promised,
        surplus_records=max(0, present - promised),
        channels=channels,
        sample_bytes=sample_bytes,
    )


def _channels(table: bytes, n_channels: int) -> tuple[Channel, ...]:
    """Parse the part of the header that describes the channels."""
    channels, first_sample = [], 0
    for i in range(n_channels):
        field, offset = {}, 0
        for name, width in _SIGNAL_FIELDS.items():
            field[name] = table[offset + i * width : offset + (i + 1) * width]
            offset += n_channels * width
        samples = _number(field["samples"])
        if not 0 <= samples <= _MAX_RECORD_SAMPLES or samples % 1:
            raise InputError(
                f"the EDF header is damaged: channel {i + 1} has "
                f"{decode(field['samples'])!r} samples in a record"
            )
        channels.append(
            Channel(
                label=decode(field["label"]),
                unit=decode(field["unit"]),
                physical=(_number(field["physical_min"]), _number(field["physical_max"])),
                digital=(_number(field["digital_min"]), _number(field["digital_max"])),
                samples_per_record=int(samples),
                first_sample=first_sample,
                scale_text=", ".join(
                    f"{kind} {decode(field[f'{kind}_min'])!r} to {decode(field[f'{kind}_max'])!r}"
                    for kind in ("physical", "digital")
                ),
            )
        )
        first_sample += int(samples)
    return tuple(channels)


def decode(field: bytes) -> str:
    """Decode a field's text, which should be ASCII but is often UTF-8 or Latin-1."""
    try:
        return field.decode("utf-8").strip(" \0")
    except UnicodeDecodeError:
        return field.decode("latin-1").strip(" \0")


def _number(field: bytes) -> float:
    """Parse a numeric field, with either decimal mark. Return NaN if it is unreadable or huge."""
    with suppress(ValueError):
        value = float(decode(field).replace(",", "."))
        if abs(value) < 1e12:
            return value
    return math.nan


def _date(field: str, recording: str) -> date | None:
    """Parse the start date, dd.mm.yy, unless the recording field marks it as anonymised."""
    if recording.startswith("Startdate X"):
        return None
    with suppress(ValueError):
        day, month, year = map(int, re.findall(r"[0-9]+", field))
        return date(year + (1900 if year >= 85 else 2000), month, day)  # EDF's years start in 1985
    return None


def _time(field: str) -> time | None:
    with suppress(ValueError):
        hour, minute, second = map(int, re.findall(r"[0-9]+", field))
        return time(hour, minute, second)
    return None
