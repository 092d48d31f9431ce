"""Streams one record of the Challenge 2018, and keeps its SpO2 and annotations."""

import logging
from pathlib import Path
from typing import Any

from oxisparse.cohorts import challenge_download
from oxisparse.stages.plumbing.job import run


def download_record(header: Path, resources: Any) -> None:
    """Write the record's three files."""
    size = challenge_download.download_or_mark(resources.urls.split(), header, resources.retries)
    logging.getLogger(__name__).info("received %d bytes", size)


if __name__ == "__main__":
    run(download_record)
