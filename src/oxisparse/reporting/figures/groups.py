"""Draws the results by site, as forest plots, and the results by subgroup."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from oxisparse.detectors.methods import VARIANTS
from oxisparse.evaluation.subgroups import METRICS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.display import column_title
from oxisparse.reporting.findings import with_interval
from oxisparse.reporting.group_findings import subgroup_name
from oxisparse.reporting.labels import cohort_label, title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import (
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    method_panels,
    nothing_to_show,
    panels,
    say_left_out,
)
from oxisparse.reporting.tables.groups import ONE_SITE


@caption(
    "Forest plots of the minute AUC at each site, whose number of subjects is in brackets. A line "
    "is a confidence interval. An open square marks a small site, whose interval borrows the "
    "variance between subjects from all sites. The diamond is the random-effects estimate with "
    "its interval, and from five sites on, a grey band is the prediction interval."
)
def minutes_by_site(results: Results) -> Figure:
    """Draw a forest plot of the minute AUC for each method."""
    return _forest(results, "minute_auc")


@caption(
    "Forest plots of the night AUC at each site. A site has an interval, and is pooled, only if "
    "5 of its subjects have an AHI that reaches the threshold for screening and 5 do not. The "
    "diamond is the random-effects estimate with its interval, and from five sites on, a grey band "
    "is the prediction interval. With two or three sites, the pooled interval can be very wide."
)
def nights_by_site(results: Results) -> Figure:
    """Draw a forest plot of the night AUC for each method, if that AUC could be pooled."""
    if len(results.table("sites")) and "night_auc" not in set(results.table("pooled")["metric"]):
        return nothing_to_show(
            "The night AUC is not pooled. That needs two sites that each have 5 subjects with an "
            f"AHI of {results.settings['evaluation']['screening_ahi']:g} or more and 5 under it, "
            "and no subject who was recorded at several sites."
        )
    return _forest(results, "night_auc")


def _forest(results: Results, metric: str) -> Figure:
    """Draw a panel for each method, with a row for each site and one for the pooled estimate."""
    table = results.table("sites")
    if table.empty:
        return nothing_to_show(ONE_SITE)
    sites = table.drop_duplicates("site").set_index("site")["subjects"]
    table = table[~table["method"].isin(VARIANTS)].dropna(subset=metric)
    if table.empty:
        return nothing_to_show(f"No site has the labels that the {column_title(metric)} needs.")
    pooled = results.table("pooled").query("metric == @metric").set_index("method")
    methods = results.drawn(table["method"].unique())
    pooled_y = len(sites) + 0.3
    figure, plots = method_panels(methods, 4, 2.2, 0.55 + 0.2 * (len(sites) + 1), sharey=True)
    for plot, method in zip(plots, methods, strict=True):
        by_site = table[table["method"] == method].set_index("site").reindex(sites.index)
        for y, (_, row) in enumerate(by_site.iterrows()):
            is_open = metric == "minute_auc" and row["borrowed"] is True
            plot.plot([row[f"{metric}_low"], row[f"{metric}_high"]], [y, y], color=BLUE)
            plot.plot(row[metric], y, "s", ms=4.5, color=BLUE, mfc="white" if is_open else BLUE)
        if method in pooled.index:
            _diamond(plot, pooled.loc[method], pooled_y)
        plot.locator_params(axis="x", nbins=5)
        plot.grid(axis="x", color="#eeeeee")
        plot.tick_params(axis="y", length=0)
    names = [f"{cohort_label(site)} ({n})" for site, n in sites.items()]
    plots[0].set_yticks([*range(len(sites)), pooled_y], [*names, "Pooled"])
    # The x axis runs from the lowest value or lower limit up to 1.
    ends = [table[metric], table[f"{metric}_low"], pooled["pooled_low"].reindex(methods)]
    least = pd.concat(ends).min()
    margin = 0.04 * (1.001 - least)  # it stays above zero even if every AUC is 1
    plots[0].set(ylim=(pooled_y + 0.7, -0.6), xlim=(least - margin, 1 + margin))
    figure.supxlabel(cohort_label(column_title(metric)), fontsize=9)
    return figure


def _diamond(plot: Axes, row: pd.Series, y: float) -> None:
    """Draw the pooled estimate as a diamond at height `y`, over its prediction interval."""
    band = [row["prediction_low"], row["prediction_high"]]
    plot.plot(band, [y, y], color="#cccccc", linewidth=4, solid_capstyle="butt")
    corners = [row["pooled_low"], row["pooled"], row["pooled_high"], row["pooled"]]
    plot.fill(corners, [y, y - 0.4, y, y + 0.4], color=ORANGE, zorder=3, linewidth=0.5)
    plot.axvline(row["pooled"], color=GREY, linestyle=":", linewidth=0.8, zorder=0)
    plot.set_title(f"{plot.get_title()}\n{with_interval(row, 'pooled')}", fontsize=9)


@caption(
    "Each method's results in each subgroup of at least 10 test subjects, with confidence "
    "intervals. Sensitivity and specificity are for nights, at the cut-off that was fixed in "
    "training."
)
def by_subgroup(results: Results) -> Figure:
    """Draw a row of panels for each variable, and a column for each metric."""
    table = results.table("subgroups").dropna(subset=list(METRICS), how="all")
    table = table[~table["method"].isin(VARIANTS)]
    if table.empty:
        return nothing_to_show("No results are shown by subgroup, since none is large enough.")
    methods = list(table["method"].unique())
    metrics = [name for name in METRICS if table[name].notna().any()]
    levels = table.groupby("variable", sort=False)["level"].unique()
    heights = [0.55 + len(methods) * (0.08 + 0.07 * len(each)) for each in levels]
    width, height = 4 + 1.7 * len(metrics), sum(heights) + 0.5
    figure, axes = panels(
        len(levels), len(metrics), width, height, sharex="col", sharey=True, height_ratios=heights
    )
    for row, (variable, names) in zip(axes, levels.items(), strict=True):
        for i, level in enumerate(names):
            by_method = table.query("variable == @variable and level == @level").set_index("method")
            label = f"{subgroup_name(variable, level)} ({by_method['subjects'].iloc[0]})"
            by_method = by_method.reindex(methods)
            # The subgroups' markers are spread evenly over 0.7 of each method's row.
            y = np.arange(len(methods)) + 0.7 * ((i + 0.5) / len(names) - 0.5)
            colour, mark = COLOURS[i % len(COLOURS)], "os^vD"[i % 5]
            for plot, name in zip(row, metrics, strict=True):
                plot.hlines(
                    y,
                    by_method[f"{name}_low"],
                    by_method[f"{name}_high"],
                    color=colour,
                    linewidth=1,
                )
                plot.plot(by_method[name], y, mark, ms=3.5, color=colour, label=label)
        row[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), title="Subgroup (subjects)")
    for plot, name in zip(axes[-1], metrics, strict=True):
        plot.set_xlabel(cohort_label(column_title(name)))
    for plot in axes.flat:
        plot.tick_params(axis="x", labelbottom=True)
        plot.locator_params(axis="x", nbins=4)
    axes[0, 0].set_yticks(range(len(methods)), map(title, methods))
    axes[0, 0].set_ylim(len(methods) - 0.5, -0.5)
    absent = [column_title(name) for name in METRICS if name not in metrics]
    say_left_out(figure, absent, "too few subjects")
    return figure
