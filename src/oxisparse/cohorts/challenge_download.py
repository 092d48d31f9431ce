"""Downloads the records of PhysioNet's Challenge 2018.

A record's signal file has 144 MB. It is streamed and checked against the published SHA-256, and
only the median SpO2 of each second reaches the disk. A record that cannot be downloaded gets
placeholder files, so that the workflow can go on without it. Throughout, `roots` holds the
database's address on each host, and `header` is the local path of a record's ``.hea`` file.
"""

import hashlib
import logging
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from oxisparse.cohorts.challenge import KEPT_SIGNAL, NOT_ON_SERVER
from oxisparse.cohorts.download import ADVICE
from oxisparse.cohorts.streaming import DownloadError, NotOnServerError, in_turn, stream
from oxisparse.errors import InputError
from oxisparse.readers.one_hertz import Chunk, medians
from oxisparse.readers.wfdb_record import wfdb_library
from oxisparse.storage import atomic, write_text

_RECORD = r"tr\d\d-\d{4}"  # a record's name, such as tr03-0005
# A sample outside this range of SpO2 is a dropout, and is left out of its second's median.
# The setting `reading.min_spo2` is applied later, when the study is read.
_LOWEST, _HIGHEST = 30, 102.5
_LISTING_RETRIES = 2  # the run shows nothing yet, so a machine that is offline should say so soon
_MAX_FAILED = 10  # so many failed records point to an outage, and not to bad records

logger = logging.getLogger(__name__)


class _WrongFileError(DownloadError):
    """A file whose checksum or length differs from the published one."""


def record_names(
    roots: Sequence[str], folder: Path, retries: int, *, keep: bool = True
) -> list[str]:
    """Return the names of the database's records, from the copy in `folder` or from the server.

    With `keep`, the server's lists of records and of checksums are saved in `folder`.
    """
    path = folder / "RECORDS"
    if path.is_file():
        return sorted(set(re.findall(_RECORD, path.read_text())))
    retries = min(retries, _LISTING_RETRIES)
    try:
        text = _download_text(roots, "training/RECORDS", retries)
        names = sorted(set(re.findall(_RECORD, text)))
        if not names:
            raise DownloadError(f"{roots[0]}/training/RECORDS: it lists no record")
        if keep:
            write_text(folder / "SHA256SUMS", _checksum_list(roots, retries))
            write_text(path, text)
    except DownloadError as error:
        raise InputError(f"{error}. {ADVICE}") from None
    return names


def download_or_mark(roots: Sequence[str], header: Path, retries: int) -> int:
    """Download a record, and return the number of bytes received.

    If that fails, write placeholder files that exclude its study. The next run tries again where
    the placeholders are empty. Many empty ones point to an outage, which raises an `InputError`.
    """
    try:
        return download_record(roots, header, retries)
    except DownloadError as error:
        signals = header.parents[1].glob(f"*/*{KEPT_SIGNAL}")
        failed = sum(not path.stat().st_size for path in signals)
        if failed >= _MAX_FAILED:
            raise InputError(f"{error}; {failed} other records failed too. {ADVICE}") from None
        is_absent = isinstance(error, NotOnServerError)
        for ending in (".hea", ".arousal", KEPT_SIGNAL):
            with atomic(header.with_suffix(ending)) as partial:
                partial.write_bytes(NOT_ON_SERVER if is_absent else b"")
        advice = "Delete its folder to try again" if is_absent else "The next run tries it again"
        logger.warning("note: %s. The run goes on without %s. %s.", error, header.stem, advice)
        return 0


def download_record(roots: Sequence[str], header: Path, retries: int) -> int:
    """Write the record's header, annotations and SpO2, and return the bytes received."""
    lines = (header.parents[1] / "SHA256SUMS").read_text()
    # Each line holds a checksum of 64 digits and a path, such as training/tr03-0005/tr03-0005.mat.
    listed = re.findall(rf"([0-9a-f]{{64}})\s+\S*({_RECORD}\.\w+)", lines)
    checksums = {name: digest for digest, name in listed}
    folders = [f"{root}/training/{header.stem}" for root in roots]
    tries = max(retries + 1, len(roots))
    for attempt in range(tries):
        try:
            return _download(in_turn(folders, attempt), header, checksums, retries)
        except _WrongFileError as error:
            cause = str(error)
            logger.warning("%s", cause)
    raise DownloadError(f"{cause}, in each of {tries} tries")


def _download(
    folders: Sequence[str], header: Path, checksums: Mapping[str, str], retries: int
) -> int:
    """Try once to download a record's three files, and return the number of bytes received.

    The signal is written last, and only after all three files have been checked.
    """
    sizes = []

    def checked(ending: str) -> Iterator[bytes]:
        """Yield the chunks of one file, and check its checksum after the last."""
        name = header.stem + ending
        digest = hashlib.sha256()
        for chunk in stream([f"{folder}/{name}" for folder in folders], retries):
            digest.update(chunk)
            sizes.append(len(chunk))
            yield chunk
        if name not in checksums:
            logger.warning("%s has no listed checksum; only its length is checked", name)
        elif checksums[name] != digest.hexdigest():
            raise _WrongFileError(f"{folders[0]}/{name}: its checksum is wrong")

    for ending in (".hea", ".arousal"):
        content = b"".join(checked(ending))
        with atomic(header.with_suffix(ending)) as partial:
            partial.write_bytes(content)
    has_checksum = f"{header.stem}.mat" in checksums
    samples = _decode_spo2(header, checked(".mat"), may_be_short=has_checksum)
    spo2 = medians(samples, _LOWEST, _HIGHEST)
    cells = ("" if np.isnan(value) else f"{value:.4f}" for value in spo2.value)
    rows = (f"{second},{cell}\n" for second, cell in zip(spo2.second, cells, strict=True))
    write_text(header.with_suffix(KEPT_SIGNAL), "time_s,SaO2\n" + "".join(rows))
    return sum(sizes)


def _decode_spo2(path: Path, content: Iterable[bytes], *, may_be_short: bool) -> Iterator[Chunk]:
    """Yield the times and values of SaO2 from a stream of interleaved 16-bit signals.

    `path` is the record's header. A frame holds one sample of each signal, and a chunk of the
    stream may end in the middle of a frame. Unless `may_be_short`, a stream with fewer frames than
    the header states is an error.
    """
    try:
        with wfdb_library() as wfdb:
            header = wfdb.rdheader(str(path.absolute().with_suffix("")))
    except InputError as error:
        raise DownloadError(f"{path.name}: {error}") from None
    if "SaO2" not in header.sig_name or set(header.fmt) != {"16"}:
        raise DownloadError(f"{path.name}: it has no SaO2 among 16-bit signals")
    channel = header.sig_name.index("SaO2")
    frame_bytes = 2 * header.n_sig
    skip = header.byte_offset[channel] or 0  # the bytes before the first frame
    pending = b""
    frames_read = 0
    for chunk in content:
        pending += chunk[skip:]
        skip = max(0, skip - len(chunk))
        n_frames = min(len(pending) // frame_bytes, header.sig_len - frames_read)
        # Take the SaO2 sample of each whole frame, and scale it to percent.
        digital = np.frombuffer(pending, "<i2", n_frames * header.n_sig)[channel :: header.n_sig]
        values = (digital.astype(float) - header.baseline[channel]) / header.adc_gain[channel]
        yield (frames_read + np.arange(n_frames)) / header.fs, values
        # Keep the unfinished frame. The cut stops bytes after the last frame from piling up.
        pending = pending[n_frames * frame_bytes :][:frame_bytes]
        frames_read += n_frames
    if frames_read < header.sig_len and not may_be_short:
        raise _WrongFileError(
            f"{path.stem}.mat: it has {frames_read} of its {header.sig_len} samples"
        )


def _checksum_list(roots: Sequence[str], retries: int) -> str:
    """Download the list of checksums. Return an empty text if the server has none."""
    try:
        return _download_text(roots, "SHA256SUMS.txt", retries)
    except NotOnServerError as error:
        logger.warning("note: %s, so only the length of each signal can be checked", error)
        return ""


def _download_text(roots: Sequence[str], name: str, retries: int) -> str:
    urls = [f"{root}/{name}" for root in roots]
    return b"".join(stream(urls, retries)).decode(errors="replace")
