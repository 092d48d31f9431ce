"""The report's tables of results by site and by subgroup.

A joint interval is one that is corrected for the number of comparisons.
"""

import pandas as pd

from oxisparse.evaluation.subgroups import METRICS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.display import column_title
from oxisparse.reporting.findings import STAR, with_interval
from oxisparse.reporting.group_findings import subgroup_name
from oxisparse.reporting.labels import cohort_label
from oxisparse.reporting.results import Results

ONE_SITE = "No results are given by site, because only one site is known among the test subjects."


@caption(
    "Each method at each site, with confidence intervals. Sensitivity and specificity are for "
    "nights, at the cut-off that was fixed in training; where they rest on fewer than 5 "
    "subjects, they are given as a count, such as 4 of 4. A night is positive if its AHI "
    "reaches the threshold for screening. A star marks a small site, whose interval borrows the "
    "variance between subjects from all sites."
)
def sites(results: Results) -> pd.DataFrame | str:
    """Return a row for each method and site."""
    table = results.table("sites")
    if table.empty:
        return ONE_SITE
    return pd.DataFrame(
        {
            "method": row["method"],
            "site": cohort_label(row["site"]),
            "subjects": row["subjects"],
            "positive / negative nights": f"{row['positive_nights']} / {row['negative_nights']}",
        }
        | _site_metrics(row)
        for _, row in table.iterrows()
    )


@caption(
    "Each method's AUC, pooled over the sites by a random-effects model on the logit scale. τ is "
    "the standard deviation between sites on that scale, and I² is the share of their spread that "
    "chance does not explain; both are very uncertain with few or small sites. From five sites on, "
    "a prediction interval says where a new site's AUC is expected. A night AUC is moved slightly "
    "towards 0.5 before pooling, so sites that all have 1 give a pooled value under 1."
)
def pooled(results: Results) -> pd.DataFrame:
    """Return a row for each method and metric."""
    return pd.DataFrame(
        {
            "method": row["method"],
            "metric": column_title(row["metric"]),
            "sites": row["sites"],
            "pooled": with_interval(row, "pooled"),
            "range of the sites": f"{row['lowest']:.3f} to {row['highest']:.3f}",
            "τ": f"{row['tau']:.2f}",
            "I²": f"{row['i2']:.0%}",
            "prediction interval": ""
            if pd.isna(row["prediction_low"])
            else f"{row['prediction_low']:.3f} to {row['prediction_high']:.3f}",
        }
        for _, row in results.table("pooled").iterrows()
    )


@caption(
    "Each method in each subgroup of at least 10 test subjects, with confidence intervals. "
    "Sensitivity and specificity are for nights, at the cut-off that was fixed in training. A "
    "sensitivity needs 5 subjects whose AHI reaches the threshold for screening, a specificity "
    "needs 5 whose AHI does not, and a night AUC needs both."
)
def subgroups(results: Results) -> pd.DataFrame:
    """Return a row for each method and subgroup that has any result."""
    table = results.table("subgroups").dropna(subset=list(METRICS), how="all")
    return pd.DataFrame(
        {
            "method": row["method"],
            "subgroup": subgroup_name(row["variable"], row["level"]),
            "subjects": row["subjects"],
        }
        | _metrics(row)
        for _, row in table.iterrows()
    )


@caption(
    "The difference between each subgroup and the largest one of the same variable, with its "
    "confidence interval. A star marks a difference whose interval still excludes zero after a "
    "correction for all the differences in this table."
)
def subgroup_differences(results: Results) -> pd.DataFrame:
    """Return a row for each method and pair of subgroups."""
    return pd.DataFrame(
        {
            "method": row["method"],
            "comparison": f"{subgroup_name(row['variable'], row['level'])} vs. {row['versus']}",
        }
        | {name: _starred(row, f"{name}_difference") for name in METRICS}
        for _, row in results.table("subgroups").dropna(subset="versus").iterrows()
    )


def _metrics(row: pd.Series) -> dict[str, str]:
    """Return each metric of a row as text, with its interval."""
    return {
        name: with_interval(row, name, ".3f" if name == "minute_auc" else ".2f") for name in METRICS
    }


def _site_metrics(row: pd.Series) -> dict[str, str]:
    """Return a site's metrics as text.

    A share of very few nights would look like a firm result, so it is given as a count.
    """
    cells = _metrics(row)
    if row["borrowed"] is True:
        cells["minute_auc"] += STAR
    if pd.isna(row["night_auc_low"]):
        cells["night_auc"] = ""
    for name, side in (("night_sensitivity", "positive"), ("night_specificity", "negative")):
        if cells[name] and pd.isna(row[f"{name}_low"]):
            nights = row[f"{side}_nights"]
            cells[name] = f"{round(row[name] * nights, 1):g} of {nights}"
    return cells


def _starred(row: pd.Series, name: str) -> str:
    """Return a difference with its interval, and a star if its joint interval excludes zero."""
    is_clear = row[f"{name}_joint_low"] > 0 or row[f"{name}_joint_high"] < 0
    style = "+.3f" if name.startswith("minute") else "+.2f"
    return with_interval(row, name, style) + (STAR if is_clear else "")
