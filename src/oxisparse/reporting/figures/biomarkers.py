"""Draws how each biomarker correlates with the reference AHI."""

import math

import pandas as pd
from matplotlib.figure import Figure

from oxisparse.phrases import counted
from oxisparse.reporting.style import BLUE, GREY, nothing_to_show, panels, say_left_out

_COLUMNS = 3


def against_reference(table: pd.DataFrame) -> Figure:
    """Draw each biomarker's rank correlation with the AHI or its class, or else with the ODI."""
    # The biomarkers are the columns from AV up to, but not including, valid_hours.
    biomarkers = table.loc[:, "AV":"valid_hours"].drop(columns="valid_hours").astype(float)
    reference = table["reference_low"].astype(float)
    label = "the reference AHI" if table["reference_ahi"].notna().any() else "the reference class"
    if 0 < table["reference_ahi"].count() < reference.count():
        label += ", or its lower bound where only a class is known"
    if reference.nunique() < 2:
        reference = biomarkers["ODI"]
        label = "the ODI, since these nights have no reference"
    rho = biomarkers.assign(reference=reference).corr("spearman")["reference"].drop("reference")
    absent = list(rho.index[rho.isna()])
    # Sort from the strongest correlation to the weakest, whatever its sign.
    rho = rho.reindex(rho.dropna().abs().sort_values(ascending=False).index)
    if len(rho) < _COLUMNS**2:
        return nothing_to_show("No correlations are shown, because too few nights differ.")
    per_column = math.ceil(len(rho) / _COLUMNS)
    figure, axes = panels(1, _COLUMNS, 10, 0.8 + 0.19 * per_column, sharex=True)
    for first, plot in zip(range(0, len(rho), per_column), axes[0], strict=True):
        part = rho.iloc[first : first + per_column]
        plot.barh(range(len(part)), part, color=BLUE)
        plot.axvline(0, color=GREY, linewidth=0.8)
        plot.set_yticks(range(len(part)), part.index, fontsize=8)
        plot.set(xlim=(-1, 1), ylim=(per_column - 0.4, -0.6))
    nights = counted(reference.count(), "night")
    figure.supxlabel(f"Spearman's ρ with {label} ({nights})", fontsize=9)
    say_left_out(figure, absent, "not measurable on these nights, or constant")
    return figure
