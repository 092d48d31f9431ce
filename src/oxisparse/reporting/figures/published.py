"""Draws our night-level results beside the published ones."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, nothing_to_show, panels
from oxisparse.reporting.tables.published import beside_ours

_METRICS = {"auc": "Night AUC", "sensitivity": "Sensitivity (%)", "specificity": "Specificity (%)"}
_TABLES = (
    "rolon2018_table6",
    "rolon2017_table2",
    "rolon2017_table3",
    "rolon2017_table4",
    "lestussi_results",
    "das_ksvd_results",
)


@caption(
    "Screening of nights at AHI 15: this run beside the published results, which are from the "
    "authors' SHHS nights. The cut-off is chosen on the test nights, as published."
)
def ours_and_theirs(results: Results) -> Figure:
    """Draw a row for each method, with a line from the published result to ours."""
    table = beside_ours(results, _TABLES)
    # Keep the rows at AHI 15, and those of the tables that name no threshold.
    shown = table["ahi_threshold"].fillna(15) == 15
    table = table[shown & table["figure"].isin(_METRICS) & table["method"].isin(results.methods)]
    methods = results.drawn(table.dropna(subset="ours")["method"].unique())
    if not methods:
        return nothing_to_show(
            "No method of this run has a night-level result that was also published."
        )
    figure, axes = panels(1, len(_METRICS), 10, 1.2 + 0.2 * len(methods), sharey=True)
    for plot, (name, label) in zip(axes[0], _METRICS.items(), strict=True):
        by_method = table[table["figure"] == name].drop_duplicates("method").set_index("method")
        theirs, ours = by_method.reindex(methods)[["published", "ours"]].astype(float).to_numpy().T
        rows = np.arange(len(methods))
        plot.plot([theirs, ours], [rows, rows], color="#cccccc")
        plot.plot(theirs, rows, "s", ms=4.5, color=GREY, mfc="white", label="Published, on SHHS")
        plot.plot(ours, rows, "o", ms=4.5, color=BLUE, label="This run")
        plot.set(xlabel=label, ylim=(len(methods) - 0.4, -0.6))
    axes[0, 0].set_yticks(rows, map(title, methods))
    figure.legend(*plot.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
