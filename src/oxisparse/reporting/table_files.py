"""Reads and writes tables as CSV, in which text from users' files stays text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from oxisparse.reporting.spreadsheet_cells import as_written, spreadsheet_safe
from oxisparse.storage import write_text

# These are read as text even where they look like numbers, as a study named 007 does.
_TEXT_COLUMNS = (
    "study", "subject", "fold", "test_cohort", "cohort", "site", "group", "variable", "level",
    "versus", "oximeter",
)  # fmt: skip


def write_csv(table: pd.DataFrame, path: Path, cohort: str, digits: int = 6) -> None:
    """Write a table, with the cohort's name as its last column."""
    write_text(path, csv_text(table, cohort, digits))


def csv_text(table: pd.DataFrame, cohort: str, digits: int = 6) -> str:
    """Return the text that `write_csv` writes. Floats keep `digits` significant digits."""

    def rounded(value: float) -> str:
        """Round a value. A whole one keeps its point, so that it is read as a float."""
        return repr(float(f"{value:.{digits}g}"))

    guarded = _map_text(table, spreadsheet_safe).assign(cohort=spreadsheet_safe(cohort))
    return guarded.to_csv(index=False, float_format=rounded, lineterminator="\n")


def read_csv(path: Path | TextIO) -> pd.DataFrame:
    """Read a table that `write_csv` wrote, with its text as it was given."""
    dtypes = dict.fromkeys(_TEXT_COLUMNS, str)
    table = pd.read_csv(path, dtype=dtypes, keep_default_na=False, na_values=[""])
    return _map_text(table, as_written)


def _map_text(table: pd.DataFrame, change: Callable[[Any], Any]) -> pd.DataFrame:
    """Apply a function to every cell of the columns that are not numeric."""
    return table.apply(
        lambda column: column if pd.api.types.is_numeric_dtype(column) else column.map(change)
    )
