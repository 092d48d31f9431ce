"""Downloads one file of a PhysioNet database."""

import logging
from pathlib import Path
from typing import Any

from oxisparse.cohorts.download import download, published_sha256
from oxisparse.stages.plumbing.job import run


def download_file(path: Path, resources: Any) -> None:
    """Download a file from the hosts in `resources.urls`, and write it to `path` if it is whole."""
    size = download(resources.urls.split(), path, published_sha256(path.name), resources.retries)
    logging.getLogger(__name__).info("received %d bytes", size)


if __name__ == "__main__":
    run(download_file)
