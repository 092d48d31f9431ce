"""Downloads a cohort's files, and keeps only those that are whole."""

import json
from pathlib import Path

import pooch

from oxisparse.errors import InputError

CHECKSUMS = Path(__file__).with_name("physionet_sha256.json")


def published_sha256(name: str) -> str:
    """The checksum that PhysioNet lists for a file of UCDDB or Apnea-ECG."""
    return json.loads(CHECKSUMS.read_text())[name]


def download(base_url: str, path: Path, sha256: str, retries: int) -> None:
    """Fetch the file of this name. It gets its name only once its checksum is right."""
    url = f"{base_url.rstrip('/')}/"
    fetcher = pooch.create(path.parent, url, registry={path.name: sha256}, retry_if_failed=retries)
    try:
        fetcher.fetch(path.name, downloader=pooch.HTTPDownloader(progressbar=True, timeout=60))
    except (OSError, ValueError) as error:
        cause = "its checksum is wrong" if "hash of downloaded" in str(error) else error
        raise InputError(
            f"{url}{path.name}: could not be downloaded in {retries + 1} tries: {cause}. "
            "Try again, or download the database yourself and set `data` to its folder"
        ) from None
