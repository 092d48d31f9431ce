"""The report's tables on who was studied, and on the quality of their data."""

import pandas as pd

from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.display import column_title
from oxisparse.reporting.labels import cohort_label
from oxisparse.reporting.results import Results

_UNITS = {
    "age": "age (years)",
    "bmi": "BMI (kg/m²)",
    "exact reference AHI": "reference AHI (per hour)",
}


@caption(
    "The participants, by group. A number is given as its median (lower to upper quartile), and a "
    "category as its count (percent). Each subject counts once in a group, by their first night."
)
def participants(results: Results) -> pd.DataFrame:
    """Return a row for each characteristic, and a column for each group."""
    table = results.table("participants")
    columns = {}
    for (grouped_by, group), members in table.groupby(["grouped_by", "group"], sort=False):
        name = cohort_label(group) if grouped_by in ("all", "site", "cohort", "split") else group
        if name in columns:
            name = f"{name} ({grouped_by})"
        columns[name] = {_characteristic(row): _summary(row) for _, row in members.iterrows()}
    # Order the rows by variable, so that each variable's categories stand together.
    order = {name: i for i, name in enumerate(table["variable"].unique())}
    in_order = table.sort_values("variable", key=lambda names: names.map(order), kind="stable")
    rows = list(dict.fromkeys(_characteristic(row) for _, row in in_order.iterrows()))
    shown = pd.DataFrame(columns).reindex(rows).fillna("0")
    return shown.rename_axis("characteristic").reset_index()


def _characteristic(row: pd.Series) -> str:
    """Return a row's label: its variable, with the unit or the category."""
    if pd.isna(row["level"]) or row["level"] == "median":
        return _UNITS.get(row["variable"], column_title(row["variable"]))
    return f"{column_title(row['variable'])}: {row['level']}"


def _summary(row: pd.Series) -> str:
    """Return a row's cell: a count, a count with its percentage, or a median with quartiles."""
    if pd.isna(row["level"]):
        return f"{row['n']:,}"
    if row["level"] != "median":
        return f"{row['n']:,} ({row['value']:.0f}%)" if row["n"] else "0"
    if not row["n"]:
        return "–"
    style = ".1f" if 1 <= abs(row["value"]) < 1000 or not row["value"] else ".3g"
    return f"{row['value']:{style}} ({row['q1']:{style}} to {row['q3']:{style}})"


@caption("The studies that were excluded, each with its reason.")
def excluded(results: Results) -> pd.DataFrame | str:
    """Return a row for each excluded study, or a sentence if there is none."""
    table = results.table("studies").query("status == 'excluded'")
    return table[["study", "reason"]] if len(table) else "No study was excluded."


@caption("The studies that were used although something about them is in doubt.")
def doubts(results: Results) -> pd.DataFrame:
    """Return each used study's warnings, except those on annotations that are not events."""
    rows = []
    for entry in results.roster.used.entries:
        text = "; ".join(each for each in entry.warnings if not each.startswith("not counted"))
        if text:
            rows.append((entry.study, text))
    return pd.DataFrame(rows, columns=["study", "doubts"])


@caption(
    "The names in the annotations that were not counted as events. The setting "
    "reading.event_names can make them count."
)
def uncounted(results: Results) -> pd.DataFrame:
    """Return a row for each name that was not counted, with the most frequent first."""
    rows = [item for entry in results.roster.entries for item in entry.uncounted.items()]
    names = pd.DataFrame(rows, columns=["name", "times"]).groupby("name")["times"]
    return (
        names.agg(times="sum", studies="size").sort_values("times", ascending=False).reset_index()
    )


@caption("Every study, with the fold that tests it, its valid time and its signal quality.")
def studies(results: Results) -> pd.DataFrame:
    """Return a row for each study."""
    columns = ["study", "status", "fold", "recording_hours", "valid_hours", "quality"]
    return results.table("studies")[columns]
