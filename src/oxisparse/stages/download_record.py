"""Streams one record of the Challenge 2018, and keeps its SpO2 and annotations."""

import logging
from pathlib import Path
from typing import Any

from oxisparse.cohorts import challenge_download
from oxisparse.stages.plumbing.job import run


def download_record(header: Path, resources: Any) -> None:
    """Download a record from the hosts in `resources.urls`, and write its three files.

    They are the `header`, and beside it the annotations and the SpO2. If the download fails, they
    are placeholders that exclude the study.
    """
    size = challenge_download.download_or_mark(resources.urls.split(), header, resources.retries)
    logging.getLogger(__name__).info("received %d bytes", size)


if __name__ == "__main__":
    run(download_record)
