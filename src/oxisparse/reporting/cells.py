"""Cells of text in the tables that we write."""

import csv
import io
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def spreadsheet_safe(cell: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    return f"'{cell}" if _is_guarded(cell) else cell


def as_written(cell: Any) -> Any:
    """Return a cell as it was before `spreadsheet_safe`."""
    return cell[1:] if _is_guarded(cell) and cell.startswith("'") else cell


def _is_guarded(cell: Any) -> bool:
    """Text that looks guarded already is guarded again, so that the guard can be taken off."""
    return isinstance(cell, str) and cell.lstrip("'").startswith(_FORMULA_STARTS)


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """A table of these columns, whose cells are safe in a spreadsheet."""
    body = ([spreadsheet_safe(row.get(name)) for name in columns] for row in rows)
    return "".join(map(_csv_line, [columns, *body]))


def _csv_line(cells: Sequence[Any]) -> str:
    """The writer quotes a carriage return only if its own lines end in one."""
    csv.writer(text := io.StringIO()).writerow(cells)
    return text.getvalue().removesuffix("\r\n") + "\n"


def reasons_cell(reasons: Mapping[str, str]) -> str:
    """Why measures are empty, with each reason once."""
    names = defaultdict(list)
    for name, reason in reasons.items():
        names[reason].append(name)
    return "; ".join(f"{', '.join(each)}: {reason}" for reason, each in names.items())
