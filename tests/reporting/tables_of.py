"""Results that are read from hand-made tables."""

import pandas as pd

from oxisparse.reporting.results import Results
from oxisparse.reporting.table_files import write_csv

SETTINGS = {"seed": 0, "cohort": "sheet", "evaluation": {"resamples": 200, "confidence": 0.95}}


def results_of(folder, settings=None, **tables):
    files = {name: folder / f"{name}.csv" for name in tables}
    for name, rows in tables.items():
        write_csv(pd.DataFrame(rows), files[name], "sheet")
    if "grid_nights" in files:
        files["grid_nights"] = [files["grid_nights"]]
    return Results(files, SETTINGS | (settings or {}))


def gap(method, versus, figure, lead, margin=0.02, joint=0.04):
    """A row of `comparisons`. A margin of None gives no interval."""
    row = {"method": method, "versus": versus, "figure": figure, "difference": lead}
    for name, reach in (("difference", margin), ("joint", margin and joint)):
        row |= {f"{name}_low": reach and lead - reach, f"{name}_high": reach and lead + reach}
    return row
