"""Draws how each biomarker relates to the reference AHI. It needs no trained model."""

from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse.reporting.figures.biomarkers import against_reference
from oxisparse.reporting.style import house_style, save_figure
from oxisparse.stages.plumbing.job import run


def draw_biomarkers(table: Path, png: Path, pdf: Path, settings: dict[str, Any]) -> None:
    """Read the `table` of biomarkers, and write the figure as `png` and as `pdf`."""
    with house_style(settings["figures"]["font"]):
        save_figure(against_reference(pd.read_csv(table)), [png, pdf], settings)


if __name__ == "__main__":
    run(draw_biomarkers)
