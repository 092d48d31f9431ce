"""The tables of the metrics of our detectors and the baselines on each test cohort."""

import pandas as pd

from oxisparse.detectors.methods import BASELINE
from oxisparse.phrases import counted
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import cohort_label, title
from oxisparse.reporting.results import Results

SHOWN = ("screen", BASELINE, "odi3", "odi4", "conv-sparse")
METRICS = {
    "minute_auc": "Minute AUC",
    "event_f1": "Event F1",
    "mean_absolute_error": "Error of the AHI",
    "bias": "Bias of the AHI",
    "coverage": "Coverage",
    "classes_right": "Classes right",
}
_STYLES = {
    "mean_absolute_error": "{:.1f}",
    "bias": "{:+.1f}",
    "coverage": "{:.0%}",
    "classes_right": "{:.0%}",
}


@caption("Each test cohort on its own, with a column for each metric of each method.")
def by_cohort(results: Results) -> pd.DataFrame:
    """Return a row for each cohort."""
    table = results.table("cohorts").set_index("test_cohort")
    rows_of = {name: table[table["method"] == name] for name in SHOWN if name in results.methods}
    columns = {f"{name}_{method}": rows_of[method][name] for name in METRICS for method in rows_of}
    return rows_of[BASELINE][["nights", "rule"]].assign(**columns).reset_index()


@caption(
    "Each test cohort on its own. The error and the bias of the AHI are in events per hour. "
    "Coverage is the share of nights whose reference AHI lies within the estimate's 90% range, and "
    "classes right is the share of nights that get the right severity class."
)
def side_by_side(results: Results) -> pd.DataFrame:
    """Return a row for each metric that a cohort has, and a column for each method."""
    methods = [method for method in SHOWN if method in results.methods]
    rows = []
    for cohort, table in results.table("cohorts").groupby("test_cohort", sort=False):
        label = f"{cohort_label(cohort)}, {counted(table['nights'].iloc[0], 'night')}"
        shown = table.set_index("method").loc[methods]
        for name, metric in METRICS.items():
            if shown[name].notna().any():
                cells = shown[name].map(_STYLES.get(name, "{:.3f}").format, na_action="ignore")
                rows.append({"test cohort": label, "metric": metric, **cells.rename(title)})
    return pd.DataFrame(rows)
