"""Every published result beside ours."""

from pathlib import Path

import pandas as pd

from oxisparse.reporting.catalogue import SECTIONS, TABLES, available, caption
from oxisparse.reporting.display import column_title
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results

_FOLDER = Path(__file__).parents[1] / "published"
_KEYS = ("method", "versus", "ahi_threshold")
_AT_90_PERCENT = ("auc_low", "auc_high")  # ours are at another confidence
_COLUMNS = ["table", *_KEYS, "figure", "published", "ours"]


def published_table(name: str) -> pd.DataFrame | None:
    """Return the papers' own results for one of our tables, if they have them."""
    path = _FOLDER / f"{name}.csv"
    return pd.read_csv(path) if path.exists() else None


@caption(
    "Each published result, from the authors' SHHS nights, beside ours. A verdict of significance "
    "is 1 or 0."
)
def beside_ours(results: Results, prefixes: tuple[str, ...] = ("",)) -> pd.DataFrame:
    """Return a row for each result. Where our table has a row for each fold, ours is their mean."""
    rows = []
    for name, item in available(TABLES, results.methods).items():
        if not name.startswith(prefixes) or (theirs := published_table(name)) is None:
            continue
        ours = item.make(results)
        if "versus" in ours:  # a pair may come in either order
            ours = pd.concat([ours, ours.rename(columns={"method": "versus", "versus": "method"})])
        keys = [key for key in _KEYS if key in theirs]
        for _, row in theirs.iterrows():
            own = ours[(ours[keys] == row[keys]).all(axis="columns")]
            for figure, value in row.drop(keys).dropna().items():
                if not isinstance(value, str) and figure not in _AT_90_PERCENT:
                    found = own[figure].astype(float).mean() if figure in own else None
                    rows.append(
                        {
                            "table": name,
                            **row[keys],
                            "figure": figure,
                            "published": float(value),
                            "ours": found,
                        }
                    )
    return pd.DataFrame(rows, columns=_COLUMNS)


@caption(
    "Each result of this run that a paper also published, on the authors' SHHS nights. A verdict "
    "of significance is 1 or 0."
)
def side_by_side(results: Results) -> pd.DataFrame:
    """Return the same rows in five columns, without those that this run has no result for."""
    rows = []
    for row in results.table("published").dropna(subset="ours").itertuples():
        item = TABLES[row.table]
        source = [SECTIONS[item.section].partition(":")[0], item.source.replace(" ", "\u00a0")]
        at = "" if pd.isna(row.ahi_threshold) else f" at AHI {row.ahi_threshold:g}"
        rows.append(
            {
                "source": ", ".join(filter(None, source)),
                "method": " vs. ".join(title(m) for m in (row.method, row.versus) if pd.notna(m)),
                "metric": column_title(row.figure) + at,
                "published": f"{row.published:.4g}",
                "this run": f"{row.ours:.4g}",
            }
        )
    return pd.DataFrame(rows)
