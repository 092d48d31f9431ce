"""Draws the answers to the question of Rolón 2018: which atoms, how many, and how sparse."""

import numpy as np
from matplotlib.figure import Figure

from oxisparse.detectors.methods import BASELINE, SELECTIONS
from oxisparse.reporting.catalogue import caption
from oxisparse.reporting.labels import title
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import BLUE, GREY, line_style, nothing_to_show, panels
from oxisparse.reporting.tables.selection import FACTORS, NO_TEST_WINDOWS

_READOUTS = {"window_auc": "The paper's ELM", "magnitudes_auc": "On the codes' magnitudes"}
_FACTOR_LABELS = {
    "redundancy": "Redundancy ×{:g}",
    "atoms": "{:g} atoms",
    "sparsity": "Sparsity {:g}",
}


@caption(
    "The window AUC against the number of atoms kept, at redundancy ×1 and a sparsity of 1. The "
    "grey band spans the random draws.",
)
def selection_curve(results: Results) -> Figure:
    """Draw a curve for each selection, with signed codes and with their magnitudes."""
    curve = results.table("selection_curve")
    if curve.empty:
        return nothing_to_show(NO_TEST_WINDOWS)
    baseline = results.table("summary").set_index("method").loc[BASELINE, "window_auc"]
    counts = sorted(set(curve["atoms"]))
    figure, axes = panels(1, 2, 9, 3.4, sharex=True, sharey=True)
    for plot, (readout, heading) in zip(axes[0], _READOUTS.items(), strict=True):
        for method in results.drawn(curve["method"].unique()):
            rows = curve[curve["method"] == method]
            style = line_style(method, SELECTIONS.index(method))
            if method == "random":
                least, most = rows[f"{readout}_least"], rows[f"{readout}_most"]
                plot.fill_between(rows["atoms"], least, most, color=GREY, alpha=0.18, linewidth=0)
                style = {"color": GREY}
            elif method == "joint":
                style = {"color": "black", "linewidth": 2}
            plot.plot(rows["atoms"], rows[readout], marker="o", ms=3, label=title(method), **style)
        plot.axhline(baseline, label="The baseline", **line_style(BASELINE, 0))
        plot.set(title=heading, xlabel="Atoms kept", xscale="log")
        plot.set_xticks(counts, map(str, counts))
        plot.minorticks_off()
    axes[0, 0].set_ylabel("Window AUC")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside right center")
    return figure


@caption(
    "The change in window accuracy when one thing about the paper's final test is changed, with "
    "paired confidence intervals. A filled marker means that the interval excludes zero.",
)
def factors(results: Results) -> Figure:
    """Draw a row for each change."""
    table = results.table("factors")
    if table.empty:
        return nothing_to_show(NO_TEST_WINDOWS)
    final = results.final_test.query("factor == 'none'")
    figure, axes = panels(1, 1, 6.5, 1.1 + 0.24 * len(table))
    plot = axes[0, 0]
    for y, row in enumerate(table.itertuples()):
        low, high = 100 * row.difference_low, 100 * row.difference_high
        fill = BLUE if low > 0 or high < 0 else "white"
        plot.plot([low, high], [y, y], color=BLUE)
        plot.plot(100 * row.difference, y, "o", ms=4.5, color=BLUE, mfc=fill)
    for last in np.flatnonzero(np.diff(table["factor"].map(FACTORS.index))):
        plot.axhline(last + 0.5, color="#bbbbbb", linewidth=0.6)
    plot.axvline(0, color=GREY, linestyle=":", zorder=0)
    labels = [_FACTOR_LABELS[row.factor].format(row.value) for row in table.itertuples()]
    plot.set_yticks(range(len(table)), labels)
    plot.tick_params(axis="y", length=0)
    accuracy = final["right"].sum() / final["windows"].sum()
    start = f"{final['atoms'].iloc[0]} atoms and sparsity {final['sparsity'].iloc[0]}"
    plot.set(
        ylim=(len(table) - 0.4, -0.6),
        xlabel="Change in accuracy (percentage points)",
        title=f"From {accuracy:.1%} at ×1, {start}",
    )
    return figure


@caption(
    "How far the measures agree on the atoms of a complete dictionary. Below the diagonal is "
    "Spearman's correlation of their rankings, and above it the number of their best atoms that "
    "they share. Each is a mean over the dictionaries of all folds and restarts."
)
def ranking_agreement(results: Results) -> Figure:
    """Draw a matrix of the pairs of measures."""
    table = results.table("ranking_agreement")
    names = list(dict.fromkeys([*table["method"], *table["other"]]))
    shades = np.full((len(names), len(names)), np.nan)
    figure, axes = panels(1, 1, 6, 4.6)
    plot = axes[0, 0]
    for row in table.itertuples():
        first, second = names.index(row.method), names.index(row.other)
        for y, x, shade, text in (
            (second, first, row.spearman, f"{row.spearman:z.2f}".replace("-", "−")),
            (first, second, row.shared_atoms / row.of_atoms, f"{row.shared_atoms:.1f}"),
        ):
            shades[y, x] = shade
            ink = "white" if abs(shade) > 0.6 else "black"
            plot.text(x, y, text, ha="center", va="center", color=ink, size="small")
    plot.imshow(shades, cmap="RdBu", vmin=-1, vmax=1, aspect="auto")
    plot.set_xticks(range(len(names)), map(title, names), rotation=90)
    plot.set_yticks(range(len(names)), map(title, names))
    plot.tick_params(length=0)
    plot.spines[:].set_visible(False)
    plot.set_title(
        f"Correlation (below), and atoms shared of the best {table['of_atoms'].iloc[0]:g} (above)"
    )
    return figure
