"""Formats the text cells of the CSV files that we write.

A spreadsheet runs a cell that starts with a character such as ``=`` as a formula. Text from users'
files could start that way, so it is guarded with a leading apostrophe, which reading removes.
"""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_safe(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{cell}" if _needs_guard(cell) else cell


def as_written(cell: Any) -> Any:
    """Return a cell as it was before `spreadsheet_safe`."""
    return cell[1:] if _needs_guard(cell) and cell.startswith("'") else cell


def _needs_guard(cell: Any) -> bool:
    """Return whether a cell starts like a formula, after any leading apostrophes.

    Text that already looks guarded is guarded again, so that `as_written` can restore any text.
    """
    return isinstance(cell, str) and cell.lstrip("'").startswith(_FORMULA_STARTS)


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """Return these columns of the rows as CSV, with cells that are safe in a spreadsheet."""
    body = ([spreadsheet_safe(row.get(name)) for name in columns] for row in rows)
    return "".join(map(_csv_line, [columns, *body]))


def _csv_line(cells: Sequence[Any]) -> str:
    """Return one line of CSV that ends in a line feed."""
    text = io.StringIO()
    # The writer keeps its default line ending, or it would not quote a carriage return in a cell.
    csv.writer(text).writerow(cells)
    return text.getvalue().removesuffix("\r\n") + "\n"


def reasons_cell(reasons: Mapping[str, str]) -> str:
    """Return the reasons why biomarkers are missing as one text, grouped by reason."""
    by_reason = defaultdict(list)
    for name, reason in reasons.items():
        by_reason[reason].append(name)
    return "; ".join(f"{', '.join(names)}: {reason}" for reason, names in by_reason.items())
