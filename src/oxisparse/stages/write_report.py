"""Writes ``report.html``."""

from pathlib import Path
from typing import Any

from oxisparse.reporting.report import render_report
from oxisparse.reporting.results import Results
from oxisparse.stages.job import run
from oxisparse.storage import atomic


def write_report(inputs: dict[str, Any], report: Path, settings: dict[str, Any]) -> None:
    """Write the page."""
    with atomic(report) as path:
        path.write_text(render_report(Results(inputs, settings)), encoding="utf-8")


if __name__ == "__main__":
    run(write_report)
