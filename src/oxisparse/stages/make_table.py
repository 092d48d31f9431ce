"""Writes the papers' tables as CSV, and every table of the report as LaTeX."""

from pathlib import Path
from typing import Any

from oxisparse.reporting.latex import latex_table
from oxisparse.reporting.results import Results
from oxisparse.reporting.shown import ShownTable
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import write_text


def make_table(
    inputs: dict[str, Any], files_by_part: dict[str, list[Path]], settings: dict[str, Any]
) -> None:
    """Read the run's result files, `inputs`, and write the tables that are missing or outdated.

    `files_by_part` gives the paths to write for each table's name.
    """
    results = Results(inputs, settings)
    for name, paths in files_by_part.items():
        for path in paths:
            is_csv = path.suffix == ".csv"
            write_text(path, results.table_text(name) if is_csv else _typeset(name, results))


def _typeset(name: str, results: Results) -> str:
    """Return our table as LaTeX, followed by the paper's. An empty table becomes a comment."""
    shown = ShownTable.of(name, results)
    if isinstance(shown.ours, str):
        return f"% {shown.ours or 'This table has no rows in this run.'}\n"
    text = "% It needs \\usepackage{booktabs}.\n"
    text += latex_table(shown.ours, f"{shown.caption} Data: {results.label}.", name)
    if shown.published is not None:
        theirs = "The results that the paper published for the preceding table, on its SHHS nights."
        text += latex_table(shown.published, theirs, f"{name}-published")
    return text


if __name__ == "__main__":
    run(make_table)
