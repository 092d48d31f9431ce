"""The pieces of nights that `oxisparse screen --nights` joins, and where each comes from.

A piece is a file, or one night of a file that holds several. Its signals are kept in a temporary
file, so that a year of nights takes no more memory than one.
"""

import re
import zlib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple, Self
from uuid import uuid4

import numpy as np

from oxisparse.night import Night

# A date with an optional time, such as 20240131 or 2024-01-31_23-05.
_STAMP = re.compile(r"(19|20)\d\d[-_.]?\d\d[-_.]?\d\d([-_ T]?\d\d[-_.:]?\d\d([-_.:]?\d\d)?)?")
# The mark of a copy or a part, such as "(1)", "copy 2", "part 2" or a final "_2".
_COPY = re.compile(r"\(\d+\)|\bcopy\b( \d+)?|(part|teil)\W?\d+|[-_ ]\d$", re.IGNORECASE)


class Source(NamedTuple):
    """The properties, other than the signal, that tell one device or person from another."""

    folder: str
    name: str
    format: str
    channel: str
    step_seconds: float

    @classmethod
    def of(cls, path: Path, night: Night) -> Self:
        """Derive a recording's source from its path and its format.

        Dates are removed from the folder and the name, and so are folders that are named by numbers
        alone. A file's name is used only if it has a date, since any other may be just "part 2".
        """
        folder = _STAMP.sub("", f"{path.absolute().parent}/")
        folder = re.sub(r"(?<=/)[\d_. -]{2,}(/|$)", "", folder)  # such as 2024/ and 01/
        stem = path.name.removesuffix(".gz").rsplit(".", 1)[0]
        name = _COPY.sub("", _STAMP.sub("", stem)).strip(" _-") if _STAMP.search(stem) else ""
        return cls(
            str(Path(folder)), name, night.format, night.channel, round(night.step_seconds, 2)
        )

    def __str__(self) -> str:
        kind = f"{self.format}, every {self.step_seconds:g} s"
        return f"{Path(self.folder).name}/{self.name} ({kind})"


class Span(NamedTuple):
    """The time that a piece covers."""

    start: datetime
    end: datetime


@dataclass(frozen=True)
class Piece:
    """A file, or one night of a file that holds several. `checksum` is that of its SpO2."""

    path: Path
    source: Source
    start: datetime | None
    seconds: int
    checksum: int
    is_whole_file: bool
    stored: tuple[Night, Path] | None = None  # the night without its signals, and their file

    @classmethod
    def of(cls, night: Night, path: Path, *, is_whole_file: bool = True) -> Self:
        """Describe a night that was read from `path`, without keeping its signals."""
        checksum = zlib.crc32(np.nan_to_num(night.spo2).round().tobytes())
        source = Source.of(path, night)
        return cls(path, source, night.start, night.recording_seconds, checksum, is_whole_file)

    def with_signals(self, night: Night, folder: Path) -> Self:
        """Save the night's signals in a folder, and return a piece that can load them."""
        signals = [night.spo2] if night.pulse is None else [night.spo2, night.pulse]
        path = folder / f"{uuid4().hex}.npy"
        np.save(path, signals)
        return replace(self, stored=(replace(night, spo2=np.empty(0), pulse=None), path))

    @property
    def owner(self) -> str:
        """A label for the person whom the file seems to belong to.

        It is the source's name, or else the letters in the file's name. A name without letters is
        used if it is short, since a few digits may be a person's number.
        """
        stem = self.path.name.partition(".")[0]
        letters = re.sub(r"[\W\d_]", "", stem)
        return self.source.name or letters or (stem if len(stem) < 8 else "")

    @property
    def span(self) -> Span:
        """The start and the end of a piece that has a date."""
        assert self.start is not None
        return Span(self.start, self.start + timedelta(seconds=self.seconds))

    def load(self) -> Night:
        """Read the night that `with_signals` saved."""
        assert self.stored is not None
        night, path = self.stored
        spo2, *pulse = np.load(path)
        return replace(night, spo2=spo2, pulse=pulse[0] if pulse else None)
