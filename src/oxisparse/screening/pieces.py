"""Parts of nights, kept on disk so that a year of them takes no more memory than one."""

import re
import zlib
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple, Self
from uuid import uuid4

import numpy as np

from oxisparse.night import Night

_STAMP = re.compile(r"(19|20)\d\d[-_.]?\d\d[-_.]?\d\d([-_ T]?\d\d[-_.:]?\d\d([-_.:]?\d\d)?)?")
_COPY = re.compile(r"\(\d+\)|\bcopy\b( \d+)?|(part|teil)\W?\d+|[-_ ]\d$", re.IGNORECASE)


class Source(NamedTuple):
    """What tells one device or person from another, short of the signal itself."""

    folder: str
    name: str
    format: str
    channel: str
    step_seconds: float

    @classmethod
    def of(cls, path: Path, night: Night) -> Self:
        """Dates in names do not count. A name with no date tells nothing: it may be "part 2"."""
        folder = re.sub(
            r"(?<=/)[\d_. -]{2,}(/|$)", "", _STAMP.sub("", f"{path.absolute().parent}/")
        )
        stem = path.name.removesuffix(".gz").rsplit(".", 1)[0]
        name = _COPY.sub("", _STAMP.sub("", stem)).strip(" _-") if _STAMP.search(stem) else ""
        return cls(
            str(Path(folder)), name, night.format, night.channel, round(night.step_seconds, 2)
        )

    def __str__(self) -> str:
        kind = f"{self.format}, every {self.step_seconds:g} s"
        return f"{Path(self.folder).name}/{self.name} ({kind})"


@dataclass(frozen=True)
class Piece:
    """A file, or one night of a file that holds several."""

    path: Path
    source: Source
    start: datetime | None
    seconds: int
    checksum: int
    is_whole_file: bool
    stored: tuple[Night, Path] | None = None  # the night without its signals, and their file

    @classmethod
    def of(cls, night: Night, path: Path, *, is_whole_file: bool = True) -> Self:
        """What is known of it without its signal."""
        checksum = zlib.crc32(np.nan_to_num(night.spo2).round().tobytes())
        source = Source.of(path, night)
        return cls(path, source, night.start, night.recording_seconds, checksum, is_whole_file)

    def kept(self, night: Night, folder: Path) -> Self:
        """The same, with its signal put aside in this folder."""
        signals = [night.spo2] if night.pulse is None else [night.spo2, night.pulse]
        np.save(path := folder / f"{uuid4().hex}.npy", signals)
        return replace(self, stored=(replace(night, spo2=np.empty(0), pulse=None), path))

    @property
    def owner(self) -> str:
        """The source's name, or else the file's letters; a few digits alone may be a person's."""
        stem = self.path.name.partition(".")[0]
        return self.source.name or re.sub(r"[\W\d_]", "", stem) or stem * (len(stem) < 8)

    @property
    def span(self) -> tuple[datetime, datetime]:
        """The start and the end of a piece that has a date."""
        assert self.start is not None
        return self.start, self.start + timedelta(seconds=self.seconds)

    def load(self) -> Night:
        """Take it up again."""
        assert self.stored is not None
        spo2, *pulse = np.load(self.stored[1])
        return replace(self.stored[0], spo2=spo2, pulse=pulse[0] if pulse else None)
