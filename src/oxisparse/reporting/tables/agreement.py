"""The report's tables on how well the estimated AHI agrees with the reference."""

import pandas as pd

from oxisparse.ahi import SEVERITIES
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results


def why_no_agreement(results: Results) -> str:
    """Return why agreement cannot be measured, or an empty text if it can."""
    table = results.table("agreement")
    if table["mean_absolute_error"].notna().any():
        return ""
    return f"Agreement with the reference AHI is not shown, because {table['note'].iloc[0]}."


@caption(
    "Agreement between each method's estimated AHI and the reference AHI. The error, the bias and "
    "the Bland-Altman limits of agreement are in events per hour. ICC is the intraclass "
    "correlation. Kappa and F1 are computed on the four severity classes."
)
def agreement(results: Results) -> pd.DataFrame | str:
    """Return a row for each method that estimates an AHI."""
    table = results.table("agreement").dropna(subset="mean_absolute_error")
    return why_no_agreement(results) or table.drop(columns=["note", "cohort"])


@caption(
    "The confusion matrix of the severity classes. Each row counts the nights of one reference "
    "class, by the class that the method estimated."
)
def severity(results: Results) -> pd.DataFrame | str:
    """Return a row for each method and reference class, and a column for each estimated class."""
    reason = why_no_agreement(results)
    if reason:
        return reason
    counts = results.table("severity").pivot_table(
        "nights", ["method", "reference"], "estimated", "sum", sort=False
    )
    return counts[list(SEVERITIES)].add_prefix("estimated ").reset_index()
