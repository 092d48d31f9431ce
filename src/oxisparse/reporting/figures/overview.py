"""Draws the ROC curves and the nights' indices, which compare methods on the test subjects.

A night's index is a method's raw count per hour. A level is what a curve classifies: windows,
minutes, or nights at one AHI threshold. A variant is a built-in method with some of its settings
changed.
"""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from oxisparse.detectors.methods import BASELINE, METHODS, SELECTIONS, VARIANTS
from oxisparse.night import ReferenceAhi
from oxisparse.phrases import counted
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import is_from_the_papers, title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import (
    BLUE,
    line_style,
    method_panels,
    nothing_to_show,
    panels,
    say_left_out,
)


def draw_roc(results: Results, methods: Sequence[str], levels: Sequence[str]) -> Figure:
    """Draw a panel per level, with a curve for the baseline and each of these methods that ran."""
    shown = results.drawn(method for method in results.methods if method in (*methods, BASELINE))
    curves = results.table("roc").query("method in @shown")
    absent = [level for level in levels if level not in set(curves["level"])]
    levels = [level for level in levels if level not in absent]
    if not levels:
        return nothing_to_show("No ROC curve can be drawn without test labels of both classes.")
    styles = [line_style(method, position) for position, method in enumerate(shown)]
    figure, axes = panels(1, len(levels), 2.7 * len(levels) + 3.2, 3.5, sharey=True)
    for plot, level in zip(axes[0], levels, strict=True):
        at_level = curves[curves["level"] == level]
        for method, style in zip(shown, styles, strict=True):
            curve = at_level[at_level["method"] == method]
            plot.plot(curve["false_positive_rate"], curve["sensitivity"], **style)
        plot.set(title=level[0].upper() + level[1:], xlabel="1 − specificity", aspect="equal")
        plot.set(xlim=(-0.02, 1), ylim=(0, 1.02))
    axes[0, 0].set_ylabel("Sensitivity")
    handles = [Line2D([], [], **style) for style in styles]
    labels = [f"{title(method)}: {_aucs(results, method, levels)}" for method in shown]
    figure.legend(handles, labels, loc="outside right center", title="AUC in each panel")
    say_left_out(figure, absent, "a curve needs test labels of both classes")
    return figure


def _aucs(results: Results, method: str, levels: Sequence[str]) -> str:
    """Return a method's AUC at each of these levels of the ``roc`` table, with a dash for none."""
    summary = results.table("summary").set_index("method").loc[method]
    by_level = {"windows": summary["window_auc"], "minutes": summary["minute_auc"]}
    for row in results.table("screening").query("method == @method").itertuples():
        by_level[results.night_levels(row.ahi_threshold)[0]] = row.auc
    aucs = (by_level.get(level, math.nan) for level in levels)
    return ", ".join("–" if math.isnan(auc) else f"{auc:.3f}" for auc in aucs)


@caption(
    "ROC curves on the test subjects, averaged over each method's trainings. Of closely related "
    "methods, such as those of one paper, only the one with the highest window AUC is drawn, "
    "unless the config names the methods."
)
def roc_curves(results: Results) -> Figure:
    """Draw the ROC curves of each family's best method, for windows, minutes and nights."""
    summary = results.table("summary").dropna(subset="window_auc").sort_values("window_auc")
    levels = ["windows", "minutes", results.night_level]
    if results.settings["figures"]["methods"]:
        return draw_roc(results, results.methods, levels)
    # A family is the methods of one module, with those from the papers kept apart from the others.
    best = {}
    for method in summary["method"]:  # from worst to best, so a family keeps its best
        if method not in VARIANTS:
            family = METHODS[method].module if method in METHODS else (method,)
            best[family, is_from_the_papers(method)] = method
    return draw_roc(results, list(best.values()), levels)


@caption("ROC curves of the measures, for windows and for nights.", source="Figure 12")
def selection_roc_curves(results: Results) -> Figure:
    """Draw the ROC curves of the methods of Rolón 2018, for windows and nights."""
    return draw_roc(results, list(SELECTIONS), ["windows", results.night_level])


@caption(
    "Each test night's index against its reference AHI, or against its group where the cohort "
    "gives only bounds. The index is the mean over the method's trainings."
)
def night_indices(results: Results) -> Figure:
    """Draw the nights' indices for every method but the variants."""
    return draw_indices(results, [name for name in results.methods if name not in VARIANTS])


def draw_indices(results: Results, methods: Sequence[str]) -> Figure:
    """Draw each night's index against its reference, in a panel for each method."""
    nights, methods = results.table("nights"), results.drawn(methods)
    # If no night has an exact AHI, the x axis shows groups of nights, such as "< 5" and "≥ 25".
    exact = nights["reference_ahi"].notna().any()
    if not exact:
        used = results.roster.used  # an earlier release's roster holds no references
        groups = {
            entry.study: _group_label(entry.reference or used.read(entry)[0].reference)
            for entry in used.entries
        }
        names = sorted(set(groups.values()))
    figure, plots = method_panels(methods, 5, 1.9, 1.6)
    for plot, method in zip(plots, methods, strict=True):
        rows = nights[nights["method"] == method]
        x = rows["reference_ahi"]
        if not exact:
            x = [names.index(groups.get(study, names[0])) for study in rows["study"]]
            x += np.random.default_rng(0).uniform(-0.2, 0.2, len(rows))  # jitter
            plot.set_xticks(range(len(names)), names)
        plot.plot(x, rows["index"], "o", ms=3, color=BLUE, alpha=0.6)
        plot.locator_params(axis="y", nbins=3)
    figure.supxlabel("Reference AHI (events per hour)", fontsize=9)
    figure.supylabel("Index (per hour)", fontsize=9)
    n_inexact = nights.loc[nights["reference_ahi"].isna(), "study"].nunique()
    if exact and n_inexact:
        say_left_out(figure, [counted(n_inexact, "night")], "no exact reference AHI")
    return figure


def _group_label(reference: ReferenceAhi | None) -> str:
    """Return the label of a reference AHI that is only a bound, such as "< 5" or "≥ 25"."""
    if reference is None:
        return "unknown"
    return f"< {reference.high:g}" if math.isfinite(reference.high) else f"≥ {reference.low:g}"
