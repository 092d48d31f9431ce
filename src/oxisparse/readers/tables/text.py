"""Read text files in any common encoding, and remove invisible characters."""

import codecs
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from oxisparse.errors import InputError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_HEAD_BYTES = 4096
_SCANNED_BYTES = 1 << 26
_BLOCK_CHARACTERS = 1 << 22
_MAX_LINE = 1 << 20
_CONTROL_BYTES = bytes([*range(1, 9), *range(14, 26), *range(27, 32)])
# NUL, the DOS end-of-file mark, the byte order mark, a zero-width space and direction marks.
_INVISIBLE = dict.fromkeys(map(ord, "\0\x1a\ufeff\u200b\u200e\u200f"))


def encoding_of(path: Path) -> str | None:
    """Guess a file's encoding, or return None if the file is binary.

    A byte order mark decides first. Without one, a zero in every other byte means UTF-16, and over
    2% of control bytes means binary. Any other file is UTF-8 if it decodes, and else Windows-1252.
    """
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
        for mark, encoding in _BYTE_ORDER_MARKS:
            if head.startswith(mark):
                return encoding
        # The share of zeros among the bytes at even positions, and at odd ones.
        even, odd = (head[i::2].count(0) / max(1, len(head[i::2])) for i in (0, 1))
        if min(even, odd) < 0.05 and max(even, odd) > 0.7:
            return "utf-16-be" if even > odd else "utf-16-le"
        body = head.rstrip(b"\0")
        if len(body.translate(None, _CONTROL_BYTES + b"\0")) < 0.98 * len(body):
            return None
        decoder = codecs.getincrementaldecoder("utf-8")()
        try:
            while head and file.tell() < _SCANNED_BYTES:
                decoder.decode(head)
                head = file.read(1 << 20)
        except UnicodeDecodeError:
            return "cp1252"
    return "utf-8"


def read_text(path: Path) -> str:
    """Return the whole text of a file, however long its lines are."""
    with _opened(path) as file:
        return _visible(file.read())


def read_blocks(path: Path) -> Iterator[str]:
    """Yield the text of a file in blocks of whole lines."""
    with _opened(path) as file:
        while block := file.read(_BLOCK_CHARACTERS):
            yield _visible(block + file.readline())


def _visible(text: str) -> str:
    """Remove invisible characters from a text."""
    # Most text has none, and testing for that is faster than translating.
    plain = text.isascii() and "\0" not in text and "\x1a" not in text
    return text if plain else text.translate(_INVISIBLE)


def _opened(path: Path) -> TextIO:
    encoding = encoding_of(path)
    if encoding is None:
        raise InputError("it is not a text file")
    return path.open(encoding=encoding, errors="replace")


def read_lines(path: Path) -> Iterator[str]:
    """Yield the lines of a file, with any line ending. Refuse a line that is too long."""
    with _opened(path) as file:
        while line := file.readline(_MAX_LINE):
            if len(line) == _MAX_LINE:
                raise InputError(f"it has a line of over {_MAX_LINE:,} characters")
            yield _visible(line)
