"""Downloads a file of UCDDB or Apnea-ECG, and keeps it only if it is whole."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

from oxisparse.cohorts.streaming import DownloadError, in_turn, stream
from oxisparse.storage import atomic

CHECKSUMS = Path(__file__).with_name("physionet_sha256.json")
ADVICE = "Give the command again to go on, or download the database yourself and give it as `data`"


def published_sha256(name: str) -> str:
    """Return the checksum that PhysioNet lists for a file of UCDDB or Apnea-ECG."""
    return json.loads(CHECKSUMS.read_text())[name]


def download(roots: Sequence[str], path: Path, sha256: str, retries: int) -> int:
    """Download the file that `path` names, check it, and return its size in bytes.

    `roots` holds the database's address on each host. A wrong checksum leads to another try.
    """
    urls = [f"{root}/{path.name}" for root in roots]
    tries = max(retries + 1, len(urls))
    for attempt in range(tries):
        try:
            content = b"".join(stream(in_turn(urls, attempt), retries))
        except DownloadError as error:
            raise DownloadError(f"{error}. {ADVICE}") from None
        if hashlib.sha256(content).hexdigest() == sha256:
            with atomic(path) as partial:
                return partial.write_bytes(content)
    raise DownloadError(
        f"{urls[-1]}: could not be downloaded in {tries} tries: its checksum is wrong. {ADVICE}"
    )
