"""Sets every published result beside ours.

The papers' numbers are in the folder ``reporting/published``, in CSV files that are named after the
tables of `catalogue.TABLES`. A published row is matched to ours by its methods and AHI threshold.
The column ``figure`` names a metric.
"""

from pathlib import Path

import pandas as pd

from oxisparse.reporting.catalogue import SECTIONS, TABLES, available, caption
from oxisparse.reporting.display import column_title
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results

_FOLDER = Path(__file__).parents[1] / "published"
_KEYS = ("method", "versus", "ahi_threshold")
_AT_90_PERCENT = ("auc_low", "auc_high")  # the papers' 90% confidence limits; ours differ
_COLUMNS = ["table", *_KEYS, "figure", "published", "ours"]


def published_table(name: str) -> pd.DataFrame | None:
    """Return the published counterpart of one of our tables, or None if there is none."""
    path = _FOLDER / f"{name}.csv"
    return pd.read_csv(path) if path.exists() else None


@caption(
    "Each published result, from the authors' SHHS nights, beside ours. A verdict of significance "
    "is 1 or 0."
)
def beside_ours(results: Results, prefixes: tuple[str, ...] = ("",)) -> pd.DataFrame:
    """Return a row for each published result, of the tables whose names have these prefixes.

    Where our table has a row for each fold, our value is their mean.
    """
    rows = []
    for name, item in available(TABLES, results.methods).items():
        theirs = published_table(name) if name.startswith(prefixes) else None
        if theirs is None:
            continue
        ours = item.make(results)
        if "versus" in ours:  # a pair may come in either order
            ours = pd.concat([ours, ours.rename(columns={"method": "versus", "versus": "method"})])
        keys = [key for key in _KEYS if key in theirs]
        for _, row in theirs.iterrows():
            matching = ours[(ours[keys] == row[keys]).all(axis="columns")]
            for metric, value in row.drop(keys).dropna().items():
                if isinstance(value, str) or metric in _AT_90_PERCENT:
                    continue
                mean = matching[metric].astype(float).mean() if metric in matching else None
                values = {"figure": metric, "published": float(value), "ours": mean}
                rows.append({"table": name, **row[keys], **values})
    return pd.DataFrame(rows, columns=_COLUMNS)


@caption(
    "Each result of this run that a paper also published, on the authors' SHHS nights. A verdict "
    "of significance is 1 or 0."
)
def side_by_side(results: Results) -> pd.DataFrame:
    """Return the table that `beside_ours` wrote as text, without the rows that we lack."""
    rows = []
    for row in results.table("published").dropna(subset="ours").itertuples():
        item = TABLES[row.table]
        # The source reads like "Rolón 2018, Table 3".
        source = [SECTIONS[item.section].partition(":")[0], item.source.replace(" ", "\u00a0")]
        at = "" if pd.isna(row.ahi_threshold) else f" at AHI {row.ahi_threshold:g}"
        methods = [title(method) for method in (row.method, row.versus) if pd.notna(method)]
        rows.append(
            {
                "source": ", ".join(filter(None, source)),
                "method": " vs. ".join(methods),
                "metric": column_title(row.figure) + at,
                "published": f"{row.published:.4g}",
                "this run": f"{row.ours:.4g}",
            }
        )
    return pd.DataFrame(rows)
