"""How each biomarker relates to the reference AHI."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from oxisparse.reporting.labels import counted
from oxisparse.reporting.style import BLUE, GREY, panels

_COLUMNS = 3


def against_reference(table: pd.DataFrame) -> Figure:
    """Spearman's correlation with the AHI or its class; with neither, that with the ODI."""
    measures = table.loc[:, "AV":"valid_hours"].drop(columns="valid_hours").astype(float)
    reference = table["reference_low"].astype(float)
    label = "the reference AHI" if table["reference_ahi"].notna().any() else "the reference class"
    if reference.nunique() < 2:
        reference = measures["ODI"]
        label = "the ODI, since these nights have no reference"
    rho = measures.assign(reference=reference).corr("spearman")["reference"].drop("reference")
    rho = rho.reindex(rho.abs().sort_values(ascending=False).index)
    per_column = -(-len(rho) // _COLUMNS)
    figure, axes = panels(1, _COLUMNS, 10, 0.8 + 0.19 * per_column, sharex=True)
    for first, plot in zip(range(0, len(rho), per_column), axes[0], strict=True):
        part = rho.iloc[first : first + per_column]
        plot.barh(range(len(part)), part.fillna(0), color=BLUE)
        for row in np.flatnonzero(part.isna()):
            plot.text(0.04, row, "not given", va="center", color=GREY, fontsize=7)
        plot.axvline(0, color=GREY, linewidth=0.8)
        plot.set_yticks(range(len(part)), part.index, fontsize=8)
        plot.set(xlim=(-1, 1), ylim=(per_column - 0.4, -0.6))
    nights = counted(reference.count(), "night")
    figure.supxlabel(f"Spearman's ρ with {label} ({nights})", fontsize=9)
    return figure
