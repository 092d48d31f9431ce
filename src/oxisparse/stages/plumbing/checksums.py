"""Checksums of files, taken again only when the file system says that a file may have changed."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path

UNREADABLE = "unreadable"


class Checksums:
    """SHA-256 by a file's stamp. This is only a cache: a stamp that is not known costs one read."""

    def __init__(self) -> None:
        self.known: dict[str, str] = {}
        self._used: dict[str, str] = {}

    def of(self, path: Path) -> str:
        """Return the file's checksum, or `UNREADABLE`."""
        try:
            if (mark := stamp(path)) not in self.known:
                with path.open("rb") as file:
                    self.known[mark] = hashlib.file_digest(file, "sha256").hexdigest()
        except OSError:
            return UNREADABLE
        self._used[mark] = self.known[mark]
        return self.known[mark]

    def load(self, path: Path) -> None:
        """Add the checksums that `save` wrote, if they can be read."""
        with suppress(OSError, TypeError, ValueError):
            self.known |= json.loads(path.read_bytes())

    def save(self, path: Path) -> None:
        """Write the checksums that were asked for. A failure to do so loses nothing but time."""
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(json.dumps(self._used))


def stamp(path: Path) -> str:
    """Return what identifies a version of a file. Even a backdated edit changes it."""
    found = path.stat()
    return f"{found.st_ino}:{found.st_size}:{found.st_mtime_ns}:{found.st_ctime_ns}"
