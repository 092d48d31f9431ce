"""Turns a table into the text that a reader sees, in the report and in LaTeX."""

import re
from collections.abc import Iterable

import pandas as pd

from oxisparse.detectors.methods import METHODS
from oxisparse.reporting.labels import title

_HEADERS = {"figure": "metric", "limit_low": "lower limit", "limit_high": "upper limit"}
_CAPITALS = re.compile(r"\b(auc|ahi|icc|f1|cpu|bmi|sd)\b")
# A column whose name ends in one of these holds whole numbers, and is shown without decimals.
_WHOLE = ("threshold", "nights", "atoms", "units", "rule")


def with_titles(table: pd.DataFrame, methods: Iterable[str]) -> pd.DataFrame:
    """Return the table with each method's display name in place of its name in the config."""
    titles = {name: title(name) for name in (*METHODS, *methods)}
    return table.replace(dict.fromkeys(("method", "versus", "other"), titles))


def column_title(name: str) -> str:
    """Return a column's name in words, as "window AUC" for ``window_auc``."""
    words = _HEADERS.get(name, name).replace("_", " ")
    # A leading x before a digit is a dictionary's redundancy, so ``x2`` becomes "×2".
    return _CAPITALS.sub(lambda match: match[0].upper(), re.sub(r"^x(?=\d)", "×", words))


def for_display(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with all cells as text, and with its headers in words.

    A column of floats gets 3 decimals if none exceeds 1 in magnitude, and otherwise 2.
    """
    shown = []
    for name, column in table.items():
        style = "{}"
        if pd.api.types.is_float_dtype(column):
            style = "{:.3f}" if column.abs().max() <= 1 else "{:.2f}"
            if name.endswith(_WHOLE):
                style = "{:g}"
        elif pd.api.types.infer_dtype(column) == "boolean":
            column = column.map({True: "yes", False: "no"})
        cells = ["" if pd.isna(cell) else style.format(cell) for cell in column]
        if name.startswith("p_") and pd.api.types.is_numeric_dtype(column):
            cells = [
                "< 0.001" if p < 0.001 else text for p, text in zip(column, cells, strict=True)
            ]
        shown.append(cells)
    return pd.DataFrame(zip(*shown, strict=True), columns=list(map(column_title, table.columns)))


def without_empty_columns(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table without the columns in which no cell is filled."""
    return table.loc[:, (table.notna() & (table != "")).any()]
