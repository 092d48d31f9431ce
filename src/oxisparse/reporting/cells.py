"""Cells of text in the tables that we write."""

from collections import defaultdict
from collections.abc import Mapping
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


def reasons_cell(reasons: Mapping[str, str]) -> str:
    """Why measures are empty, with each reason once."""
    names = defaultdict(list)
    for name, reason in reasons.items():
        names[reason].append(name)
    return "; ".join(f"{', '.join(each)}: {reason}" for reason, each in names.items())
