"""Writes ``report.html``, ``methods.md`` and ``finding.txt``."""

from pathlib import Path
from typing import Any

from oxisparse.reporting.manuscript import methods_markdown
from oxisparse.reporting.report import closing_text, render_report
from oxisparse.reporting.results import Results
from oxisparse.stages.plumbing.job import run
from oxisparse.storage import write_text


def write_report(
    inputs: dict[str, Any], report: Path, methods: Path, finding: Path, settings: dict[str, Any]
) -> None:
    """Read the run's result files, `inputs`, and write three texts.

    `report` is the HTML page, `methods` is the paragraph for a manuscript, and `finding` is the
    text that is printed when the run ends.
    """
    # The papers' tables are then read from their files, and are not made again.
    results = Results(inputs | {path.stem: path for path in inputs["tables"]}, settings)
    write_text(report, render_report(results))
    write_text(methods, methods_markdown(results))
    write_text(finding, closing_text(results))


if __name__ == "__main__":
    run(write_report)
