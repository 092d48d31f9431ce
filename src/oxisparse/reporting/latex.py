"""Typesets a table in LaTeX so that it fits an upright page, with no package but booktabs.

Cells wrap where a table is too wide. One that is still too wide, or is too long, goes on in further
floats, each of which repeats the header and the columns that name a row. LaTeX is not run here, so
all widths are estimates, in units of the width of a digit.
"""

import math
import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

import pandas as pd

from oxisparse.reporting.display import for_display

# A page's size in digits and in lines of \footnotesize, for the standard classes at 10 to 12 pt.
_PAGE_WIDTH, _PAGE_LINES = 76, 40
_GAP = 1.5  # between columns
_LONGEST_WORD = 16  # a longer one may break anywhere
_SENTENCE_WIDTH = 24  # a column of sentences is not made narrower than this
_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "×": r"$\times$",
    "−": "$-$",
    "±": r"$\pm$",
    "₂": "$_2$",
    "²": "$^2$",
    "τ": r"$\tau$",
    "σ": r"$\sigma$",
    "ρ": r"$\rho$",
    "Δ": r"$\Delta$",
    "[": "{[}",
    "*": "{*}",
    "\u00a0": "~",
    "…": r"\dots{}",
    "“": "``",
    "”": "''",
    '"': "''",
    "‘": "`",
    "’": "'",
    "–": "--",
    "—": "---",
}
# The combining accents that pdfLaTeX can put on a Latin letter.
_ACCENTS = "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327"


def latex_table(table: pd.DataFrame, caption: str, label: str) -> str:
    """Return one or more ``table`` floats. Only the first has the label, and takes a number."""
    shown = for_display(table)
    columns = [[str(name), *cells] for name, cells in shown.items()]
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in table.dtypes]
    floats: list[str] = []
    for block in _column_blocks(columns):
        widths = _widths([columns[i] for i in block])
        header, *rows = zip(*(columns[i] for i in block), strict=True)
        alignments = "".join("r" if numeric[i] else "l" for i in block)
        # The lines that the header and the caption leave for the body.
        room = _PAGE_LINES - _height(header, widths) - 2 * math.ceil(len(caption) / _PAGE_WIDTH)
        for page in _pages(rows, widths, room):
            top = rf"\caption{{{escaped(caption)}}}\label{{tab:{label}}}"
            if floats:
                top = rf"\tablename~\ref{{tab:{label}}}, continued.\par"
            floats.append(
                _float(top, alignments, [_row(row, widths, alignments) for row in (header, *page)])
            )
    # LaTeX can hold back only so many floats, so they are flushed after every eighth.
    for i in range(7, len(floats), 8):
        floats[i] += "\\clearpage\n"
    return "".join(floats)


def escaped(text: str) -> str:
    """Escape text for pdfLaTeX. A character that its fonts lack is shown as its code point."""

    def printable(character: str) -> str:
        parts = unicodedata.normalize("NFD", character)
        # An ASCII character, alone or with an accent. U+017F ends the block Latin Extended-A.
        is_latin = parts[0].isascii() and parts[1:] in _ACCENTS
        if (is_latin and ord(character) < 0x17F) or character in "ßøØæÆœŒłŁı°":
            return character if character.isprintable() else " "
        return f"{{[}}U+{ord(character):04X}]"

    return "".join(
        _SYMBOLS.get(char) or printable(char) for char in unicodedata.normalize("NFC", text)
    )


def _float(top: str, alignments: str, rows: Sequence[str]) -> str:
    """Return one ``table`` float, with `top` above it and the first row as its header."""
    header, *body = rows
    return "\n".join([
        r"\begin{table}[!htbp]", r"\centering", top, r"\smallskip",
        r"\footnotesize\setlength{\tabcolsep}{3pt}",
        rf"\begin{{tabular}}{{@{{}}{alignments}@{{}}}}",
        r"\toprule", header, r"\midrule", *body, r"\bottomrule",
        r"\end{tabular}", r"\end{table}", "",
    ])  # fmt: skip


def _row(cells: Sequence[str], widths: Sequence[float], alignments: str) -> str:
    return " & ".join(map(_cell, cells, widths, alignments)) + r" \\"


def _cell(text: str, width: float, alignment: str) -> str:
    """Return the text as it is if it fits, and otherwise in a box within which it wraps."""
    fits = _text_width(text) <= width + 0.01
    text = re.sub(r"(?<![\w.])-(?=\d)", "−", text)  # a negative number gets a true minus sign
    if fits:
        return escaped(text)
    words = (r"\allowbreak{}".join(map(escaped, _pieces(word))) for word in _words(text))
    ragged = r"\raggedleft" if alignment == "r" else r"\raggedright"
    return rf"\parbox[t]{{{width / _PAGE_WIDTH:.3f}\linewidth}}{{{ragged} {' '.join(words)}\strut}}"


def _words(text: str) -> list[str]:
    """Split text into words. An interval counts as one word, so that no line breaks within it."""
    kept = re.sub(r"\(\S+ to \S+\)", lambda match: match[0].replace(" ", "\u00a0"), text)
    return re.findall(r"[\S\u00a0]+", kept)


def _pieces(word: str) -> list[str]:
    """Split a long word into pieces of four characters, between which a line may break."""
    if len(word) <= _LONGEST_WORD or "\u00a0" in word:
        return [word]
    return [word[i : i + 4] for i in range(0, len(word), 4)]


def _text_width(text: str) -> float:
    """Return about how many digits wide a text is."""
    wide = sum(map(_extra_width, text))
    narrow = sum(0.35 for character in text if character in " \u00a0.,:;()il")
    code_points = escaped(text).count("U+")  # each is printed as [U+XXXX]
    return len(text) + wide - narrow + 8 * code_points + 0.3


def _extra_width(character: str) -> float:
    """Return about how much wider than a digit a character is."""
    if character in "MWmw%@":
        return 0.9
    return 0.55 if character.isupper() or character in "+−-<>≥×&#" else 0.0


def _narrowest(column: Sequence[str]) -> float:
    """Return the least width that a column needs. Its first cell is its header."""
    pieces = (piece for cell in column for word in _words(cell) for piece in _pieces(word))
    longest = max(map(_text_width, column[1:]), default=0)
    has_long_word = any(len(_pieces(word)) > 1 for word in " ".join(column).split())
    # A column of sentences or of very long words gets more than the width of its widest piece.
    is_text = longest > 1.5 * _SENTENCE_WIDTH or has_long_word
    least = min(longest, _SENTENCE_WIDTH) if is_text else 0
    return max(*map(_text_width, pieces), least, 1)


def _widths(columns: Sequence[Sequence[str]]) -> list[float]:
    """Give each column its least width, and share the rest among those whose cells would wrap."""
    widths = [_narrowest(column) for column in columns]
    for rows in (slice(1, None), slice(None)):  # widen for the body first, and then for the header
        spare = _PAGE_WIDTH - _GAP * (len(columns) - 1) - sum(widths)
        longest = [max(map(_text_width, column[rows]), default=0) for column in columns]
        wanted = [max(0, needed - width) for needed, width in zip(longest, widths, strict=True)]
        share = min(1, max(0, spare) / (sum(wanted) or 1))
        widths = [width + share * more for width, more in zip(widths, wanted, strict=True)]
    return widths


def _column_blocks(columns: Sequence[Sequence[str]]) -> list[list[int]]:
    """Split the columns into blocks that each fit the page, and return their indices.

    Every block begins with the key columns, which are the leading ones that tell the rows apart.
    """
    needs = [_narrowest(column) + _GAP for column in columns]
    # Add key columns until they tell the rows apart, but keep them under 60% of the page's width.
    n_keys = 1
    while (
        n_keys < len(columns) - 1
        and len(set(zip(*columns[:n_keys], strict=True))) < len(columns[0])
        and sum(needs[: n_keys + 1]) < 0.6 * _PAGE_WIDTH
    ):
        n_keys += 1
    blocks = [list(range(n_keys))]
    for i in range(n_keys, len(columns)):
        is_full = sum(needs[j] for j in blocks[-1]) + needs[i] > _PAGE_WIDTH + _GAP
        if is_full and len(blocks[-1]) > n_keys:
            blocks.append(list(range(n_keys)))
        blocks[-1].append(i)
    return blocks


def _height(cells: Sequence[str], widths: Sequence[float]) -> int:
    """Return about how many lines a row takes."""
    lines = [1]
    for cell, width in zip(cells, widths, strict=True):
        if _text_width(cell) > width + 0.01:
            letters = max(1, round(width * len(cell) / _text_width(cell)))
            lines.append(max(2, len(textwrap.wrap(cell, letters))))
    return max(lines)


def _pages(
    rows: Sequence[Sequence[str]], widths: Sequence[float], room: int
) -> Iterator[list[Sequence[str]]]:
    """Yield the rows in groups that each take at most `room` lines, or hold just one row."""
    page: list[Sequence[str]] = []
    lines = 0
    for row in rows:
        height = _height(row, widths)
        if page and lines + height > room:
            yield page
            page, lines = [], 0
        lines += height
        page.append(row)
    yield page
