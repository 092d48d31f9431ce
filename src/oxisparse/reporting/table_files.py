"""Reads and writes tables as CSV, in which text from users' files stays text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from oxisparse.reporting.cells import as_written, spreadsheet_safe
from oxisparse.storage import write_text


def write_csv(table: pd.DataFrame, path: Path, cohort: str, digits: int = 6) -> None:
    """Write a table, with the cohort's name as its last column."""
    write_text(path, csv_text(table, cohort, digits))


def csv_text(table: pd.DataFrame, cohort: str, digits: int = 6) -> str:
    """Return the text that `write_csv` writes."""

    def rounded(value: float) -> str:
        """Round a value. A whole one keeps its point, so that it is read as a float."""
        return repr(float(f"{value:.{digits}g}"))

    inert = _map_text(table, spreadsheet_safe).assign(cohort=spreadsheet_safe(cohort))
    return inert.to_csv(index=False, float_format=rounded, lineterminator="\n")


def read_csv(path: Path | TextIO) -> pd.DataFrame:
    """Read a table that `write_csv` wrote, with its text as it was given."""
    names = ("study", "subject", "fold", "test_cohort", "cohort", "site", "group", "variable")
    text = dict.fromkeys((*names, "level", "versus"), str)
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""])
    return _map_text(table, as_written)


def _map_text(table: pd.DataFrame, change: Callable[[Any], Any]) -> pd.DataFrame:
    return table.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.map(change))
