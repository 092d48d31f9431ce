"""Draws the figures of the catalogue, as PNG and as PDF."""

from pathlib import Path
from typing import Any

from oxisparse.reporting.catalogue import FIGURES
from oxisparse.reporting.results import Results
from oxisparse.reporting.style import house_style, save_figure
from oxisparse.stages.plumbing.job import run


def draw_figure(
    inputs: dict[str, Any], files_by_part: dict[str, list[Path]], settings: dict[str, Any]
) -> None:
    """Read the run's result files, `inputs`, and draw the figures that are missing or outdated.

    `files_by_part` gives the paths to write for each figure's name.
    """
    results = Results(inputs, settings)
    with house_style(settings["figures"]["font"]):
        for name, paths in files_by_part.items():
            save_figure(FIGURES[name].make(results), paths, settings)


if __name__ == "__main__":
    run(draw_figure)
