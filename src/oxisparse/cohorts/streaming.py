"""Streams a file over HTTP from the first of several hosts that serves it.

A broken download is resumed with a range request, from the same host or another. A host that has
lately timed out several times is asked last.
"""

import logging
import time
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import Request, urlopen

from oxisparse.errors import InputError

_CHUNK_BYTES = 1 << 20
_TIMEOUT_SECONDS = 60
_SHORT_TIMEOUT_SECONDS = 20  # while there is another host to ask
# Each file is fetched by a process of its own, so the hosts that did not answer are listed on disk.
_SILENT_HOSTS = Path(".snakemake/silent-hosts.txt")
_SILENT_TRIES, _SILENT_HOURS = 3, 6  # a host is "silent" after so many timeouts in so many hours
_PAUSE_SECONDS = (2, 8, 30, 120)  # after each round of the hosts that brought nothing
_MAX_ASKED_SECONDS = 1800  # in all; a host whose Retry-After exceeds it is not asked again
_ABSENT = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)

logger = logging.getLogger(__name__)


class DownloadError(InputError):
    """A file could not be downloaded this time."""


class NotOnServerError(DownloadError):
    """Every host says that it has no such file."""


def stream(urls: Sequence[str], retries: int) -> Iterator[bytes]:
    """Yield each byte of a file once and in order.

    After a failure the next of `urls` is asked for the rest of the file. When none of them brings
    anything, they are tried again after a pause, up to `retries` times. A host that answers with
    ``Retry-After`` is asked again after that time, which does not count as a retry.
    """
    hosts = deque(sorted(urls, key=_is_silent))
    received = 0  # bytes
    waited = 0.0  # seconds, at the hosts' request
    rounds = 0  # the rounds of all hosts that brought nothing
    failed = 0  # the hosts that have failed in this round
    cause = ""  # the last error, other than that a host has no such file
    while hosts:
        before = received
        try:
            for chunk in _read_from(hosts[0], received, has_others=len(hosts) > 1):
                received += len(chunk)
                yield chunk
        except (OSError, HTTPException) as error:
            logger.warning("%s: %s", hosts[0], error)
            status, retry_after = _status_and_wait(error)
            is_timeout = isinstance(getattr(error, "reason", error), TimeoutError)
            if is_timeout and received == before and len(urls) > 1:
                _record_timeout(hosts[0])
            if status not in _ABSENT:
                cause = str(error)
        else:
            return
        # Choose what to do next: ask this host again at once, wait for it, drop it, or move on.
        if received > before:
            rounds = failed = 0
        elif retry_after is not None and waited + retry_after <= _MAX_ASKED_SECONDS:
            waited += max(retry_after, 30)  # so that a host cannot ask for short waits without end
            time.sleep(retry_after)
        elif status in _ABSENT or retry_after is not None:
            hosts.popleft()
        else:
            hosts.rotate(-1)
            failed += 1
        if hosts and failed >= len(hosts):
            if rounds == retries:
                break
            time.sleep(_PAUSE_SECONDS[min(rounds, len(_PAUSE_SECONDS) - 1)])
            rounds += 1
            failed = 0
    if not cause:
        raise NotOnServerError(f"{urls[-1]}: the server has no such file")
    raise DownloadError(f"{urls[-1]}: could not be downloaded in {rounds + 1} tries: {cause}")


def in_turn(urls: Sequence[str], attempt: int) -> list[str]:
    """Return the hosts with another one first for each attempt, since one may hold a bad copy."""
    first = attempt % len(urls)
    return [*urls[first:], *urls[:first]]


def _is_silent(url: str) -> bool:
    """Return whether a URL's host has lately failed to answer several times."""
    with suppress(OSError, ValueError):
        rows = (line.split() for line in _SILENT_HOSTS.read_text().splitlines())
        since = time.time() - 3600 * _SILENT_HOURS
        host = urlsplit(url).netloc
        return sum(name == host and float(at) > since for name, at in rows) >= _SILENT_TRIES
    return False


def _record_timeout(url: str) -> None:
    """Note on disk that a URL's host timed out, and log it if the host now counts as silent."""
    host = urlsplit(url).netloc
    was_silent = _is_silent(url)
    with suppress(OSError):
        _SILENT_HOSTS.parent.mkdir(exist_ok=True)
        with _SILENT_HOSTS.open("a") as file:
            file.write(f"{host} {time.time():.0f}\n")
    if _is_silent(url) and not was_silent:
        logger.warning(
            "note: %s has not answered %d times, so the other hosts are now asked first",
            host,
            _SILENT_TRIES,
        )


def _status_and_wait(error: Exception) -> tuple[int | None, float | None]:
    """Return an error's HTTP status and its ``Retry-After`` in seconds. Either may be None."""
    if not isinstance(error, HTTPError):
        return None, None
    error.close()
    retry_after = error.headers.get("Retry-After", "").strip()
    if retry_after.isdecimal():
        return error.code, float(retry_after)
    with suppress(ValueError):
        return error.code, max(0.0, parsedate_to_datetime(retry_after).timestamp() - time.time())
    return error.code, None


def _read_from(url: str, first: int, *, has_others: bool) -> Iterator[bytes]:
    """Yield a file's bytes from the offset `first` on, even if the host ignores the range."""
    headers = {"Range": f"bytes={first}-"} if first else {}
    timeout = _SHORT_TIMEOUT_SECONDS if has_others else _TIMEOUT_SECONDS
    with urlopen(Request(url, headers=headers), timeout=timeout) as response:
        skip = 0 if response.status == HTTPStatus.PARTIAL_CONTENT else first
        while chunk := response.read(_CHUNK_BYTES):
            yield chunk[skip:]
            skip = max(0, skip - len(chunk))
        if response.length:  # the number of bytes that are still due
            raise OSError("the connection broke")
