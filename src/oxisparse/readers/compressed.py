"""Unpack gzip files for the readers, with a limit on the unpacked size."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from oxisparse.errors import InputError
from oxisparse.readers.limits import MAX_UNPACKED_MB

_MAGIC = b"\x1f\x8b"
_MAX_RATIO = 200  # a recording compresses about tenfold; only a decompression bomb reaches this


@contextmanager
def unpacked(path: Path) -> Iterator[Path]:
    """Yield the path of a temporary unpacked copy of a gzip file, or of any other file itself.

    The copy has the same name, without ``.gz``.
    """
    if not _is_packed(path):
        yield path
        return
    # Any file may unpack to 50 MB, however well it is compressed.
    limit_mb = min(MAX_UNPACKED_MB, max(50, _MAX_RATIO * path.stat().st_size // 10**6))
    with TemporaryDirectory() as folder:
        plain = Path(folder, path.name.removesuffix(".gz") or "unpacked")
        try:
            with gzip.open(path) as source, plain.open("wb") as target:
                while block := source.read(1 << 20):
                    if target.tell() + target.write(block) > limit_mb * 10**6:
                        raise InputError(f"it unpacks to over {limit_mb} MB; unpack it yourself")
        except (EOFError, gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"its gzip compression is damaged or cut off ({error})") from None
        if _is_packed(plain):
            raise InputError("it is compressed twice; unpack it first")
        yield plain


def _is_packed(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(2) == _MAGIC
