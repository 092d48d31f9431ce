"""Draws how well each method's estimated AHI agrees with the reference."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from oxisparse.ahi import SEVERITIES
from oxisparse.detectors.methods import VARIANTS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, ORANGE, method_panels, nothing_to_show
from oxisparse.reporting.tables.agreement import why_no_agreement


@caption(
    "Bland-Altman plots of each method's estimated AHI against the reference, for the test nights "
    "that have an exact AHI. The solid line is the bias, and the dashed lines are the 95% limits "
    "of agreement."
)
def bland_altman(results: Results) -> Figure:
    """Draw a Bland-Altman plot for each method."""
    reason = why_no_agreement(results)
    if reason:
        return nothing_to_show(reason)
    limits = results.table("agreement").dropna(subset="bias").set_index("method")
    nights = results.table("nights").dropna(subset=["estimated_ahi", "reference_ahi"])
    methods = results.drawn(_without_variants(list(limits.index)))
    figure, plots = method_panels(methods, 5, 1.9, 1.6, sharey=True)
    for plot, method in zip(plots, methods, strict=True):
        rows = nights[nights["method"] == method]
        estimated, reference = rows["estimated_ahi"], rows["reference_ahi"]
        plot.axhline(0, color="#cccccc", linewidth=0.8)
        plot.plot(
            (estimated + reference) / 2, estimated - reference, "o", ms=3, color=BLUE, alpha=0.6
        )
        plot.axhline(limits.loc[method, "bias"], color=ORANGE)
        for limit in limits.loc[method, ["limit_low", "limit_high"]]:
            plot.axhline(limit, color=GREY, linestyle="--", linewidth=0.9)
        plot.locator_params(nbins=4)
    figure.supxlabel("Mean of the estimated and the reference AHI (per hour)", fontsize=9)
    figure.supylabel("Estimated − reference AHI (per hour)", fontsize=9)
    return figure


@caption(
    "Confusion matrices of the severity classes, which begin at an AHI of 0, 5, 15 and 30. Each "
    "cell counts test nights, and the outlined cells hold those whose class is right."
)
def severity(results: Results) -> Figure:
    """Draw a confusion matrix of the severity classes for each method."""
    reason = why_no_agreement(results)
    if reason:
        return nothing_to_show(reason)
    table = results.table("severity")
    methods = results.drawn(_without_variants(list(table["method"].unique())))
    figure, plots = method_panels(methods, 5, 1.9, 1.6, sharey=True)
    for plot, method in zip(plots, methods, strict=True):
        counts = table.loc[table["method"] == method, "nights"].to_numpy().reshape(4, 4)
        plot.imshow(counts, cmap="Blues", vmin=0, vmax=table["nights"].max(), aspect="auto")
        for row, column in np.argwhere(counts):
            ink = "white" if counts[row, column] > table["nights"].max() / 2 else "black"
            plot.text(column, row, counts[row, column], ha="center", va="center", color=ink)
        for corner in np.arange(4) - 0.5:
            plot.add_patch(Rectangle((corner, corner), 1, 1, fill=False, color=GREY, linewidth=0.6))
        plot.tick_params(length=0)
        plot.tick_params(axis="x", labelrotation=45)
    plots[0].set_xticks(range(4), SEVERITIES)
    plots[0].set_yticks(range(4), SEVERITIES)
    figure.supxlabel("Estimated class", fontsize=9)
    figure.supylabel("Reference class", fontsize=9)
    return figure


def _without_variants(methods: list[str]) -> list[str]:
    """Return the methods that are not variants, or all of them if every one is a variant.

    A variant is a built-in method with some of its settings changed.
    """
    return [name for name in methods if name not in VARIANTS] or methods
