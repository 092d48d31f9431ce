"""Tables as CSV and LaTeX, in which text from users' files stays text."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.reporting.cells import as_written, spreadsheet_safe
from oxisparse.storage import atomic, write_text

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "≥": r"$\geq$", "×": r"$\times$", "τ": r"$\tau$", "₂": "$_2$"}
    | {"−": "$-$", "σ": r"$\sigma$"}
)


def write_csv(table: pd.DataFrame, path: Path, cohort: str, digits: int = 6) -> None:
    """Write a table, with the cohort's name as its last column."""
    inert = _map_text(table, spreadsheet_safe)

    def rounded(value: float) -> str:
        """A whole value keeps its point, and stays a float."""
        return repr(float(f"{value:.{digits}g}"))

    with atomic(path) as partial:
        inert.assign(cohort=cohort).to_csv(partial, index=False, float_format=rounded)


def read_csv(path: Path) -> pd.DataFrame:
    """Read a table that `write_csv` wrote, with its text as it was given."""
    text = dict.fromkeys(("study", "subject", "fold", "test_cohort"), str)
    table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""])
    return _map_text(table, as_written)


def _map_text(table: pd.DataFrame, change: Callable[[Any], Any]) -> pd.DataFrame:
    return table.apply(lambda c: c if pd.api.types.is_numeric_dtype(c) else c.map(change))


def write_latex(table: pd.DataFrame, path: Path, caption: str) -> None:
    """Write a table for the booktabs package."""

    def line(cells: Any) -> str:
        return " & ".join(str(cell).translate(_LATEX) for cell in cells) + r" \\"

    shown = for_display(table)
    alignment = "".join("r" if pd.api.types.is_numeric_dtype(t) else "l" for t in table.dtypes)
    lines = [
        *(r"\begin{table}", r"\centering", rf"\caption{{{caption.translate(_LATEX)}}}"),
        *(rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", line(shown.columns), r"\midrule"),
        *map(line, shown.itertuples(index=False)),
        *(r"\bottomrule", r"\end{tabular}", r"\end{table}", ""),
    ]
    write_text(path, "\n".join(lines))


def for_display(table: pd.DataFrame) -> pd.DataFrame:
    """All cells as text: 3 decimals in a column of small numbers, and 2 in one of larger."""
    shown = {}
    for name, column in table.items():
        style = "{}"
        if pd.api.types.is_float_dtype(column):
            style = "{:.3f}" if column.abs().max() <= 1 else "{:.2f}"
            style = (
                "{:.0f}"
                if name.endswith(("threshold", "nights", "atoms", "units", "rule"))
                else style
            )
        elif pd.api.types.infer_dtype(column) == "boolean":
            column = column.map({True: "yes", False: "no"})
        cells = ["" if pd.isna(cell) else style.format(cell) for cell in column]
        if name.startswith("p_"):
            cells = [
                "< 0.001" if p < 0.001 else cell for p, cell in zip(column, cells, strict=True)
            ]
        shown[name.replace("_", " ")] = cells
    return pd.DataFrame(shown)
