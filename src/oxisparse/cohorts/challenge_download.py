"""Downloads the Challenge 2018. Of each record's 144 MB, only SpO2 at 1 Hz reaches the disk."""

import hashlib
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

import numpy as np

from oxisparse.cohorts.challenge import KEPT_SIGNAL
from oxisparse.cohorts.streaming import NotOnServerError, stream
from oxisparse.errors import InputError
from oxisparse.readers.one_hertz import Chunk, medians
from oxisparse.readers.wfdb_record import wfdb_library
from oxisparse.storage import atomic, write_text

# Where the list of checksums may be, from the database's root. Its real place is unchecked.
_CHECKSUM_LISTS = ("training/SHA256SUMS", "training/SHA256SUMS.txt", "SHA256SUMS.txt", "SHA256SUMS")
_RECORD = r"tr\d\d-\d{4}"
# A dropout stays out of its second's median; `reading.min_spo2` is applied when the study is read.
_LOWEST, _HIGHEST = 30, 102.5
logger = logging.getLogger(__name__)


class _WrongFileError(InputError):
    """What arrived is not what was published."""


def record_names(url: str, folder: Path, retries: int, *, keep: bool = True) -> list[str]:
    """Return the server's list of records. With `keep` it is fetched once, with the checksums."""
    if (path := folder / "RECORDS").is_file():
        text = path.read_text()
    else:
        text = _text(f"{url}/training/RECORDS", retries)
        if not re.search(_RECORD, text):
            raise InputError(f"{url}/training/RECORDS: it lists no record")
        if keep:
            write_text(folder / "SHA256SUMS", _checksum_list(url, retries))
            write_text(path, text)
    return sorted(set(re.findall(_RECORD, text)))


def download_record(url: str, header: Path, retries: int) -> None:
    """Write the record's header, annotations and SpO2. The last comes only once all are checked."""
    lines = (header.parents[1] / "SHA256SUMS").read_text()
    listed = re.findall(rf"([0-9a-f]{{64}})\s+\S*({_RECORD}\.\w+)", lines)
    checksums = {name: digest for digest, name in listed}
    for attempt in range(retries + 1):
        try:
            return _download(f"{url}/training/{header.stem}", header, checksums, retries)
        except _WrongFileError as error:
            if attempt == retries:
                raise InputError(f"{error}, in each of {retries + 1} tries") from None
            logger.warning("%s; trying again", error)
    return None


def _download(url: str, header: Path, checksums: Mapping[str, str], retries: int) -> None:
    def checked(ending: str) -> Iterator[bytes]:
        name, digest = header.stem + ending, hashlib.sha256()
        for chunk in stream(f"{url}/{name}", retries):
            digest.update(chunk)
            yield chunk
        if name not in checksums:
            logger.warning("%s has no listed checksum; only its length is checked", name)
        elif checksums[name] != digest.hexdigest():
            raise _WrongFileError(f"{url}/{name}: its checksum is wrong")

    for ending in (".hea", ".arousal"):
        content = b"".join(checked(ending))
        with atomic(header.with_suffix(ending)) as partial:
            partial.write_bytes(content)
    found = medians(_spo2(header, checked(".mat")), _LOWEST, _HIGHEST)
    cells = ("" if np.isnan(value) else f"{value:.4f}" for value in found.value)
    rows = (f"{second},{cell}\n" for second, cell in zip(found.second, cells, strict=True))
    write_text(header.with_suffix(KEPT_SIGNAL), "time_s,SaO2\n" + "".join(rows))


def _spo2(path: Path, content: Iterable[bytes]) -> Iterator[Chunk]:
    """The samples of SaO2, out of a stream of interleaved 16-bit signals."""
    with wfdb_library() as wfdb:
        header = wfdb.rdheader(str(path.absolute().with_suffix("")))
    if "SaO2" not in header.sig_name or set(header.fmt) != {"16"}:
        raise InputError(f"{path}: it has no SaO2 among 16-bit signals")
    i, frame_bytes = header.sig_name.index("SaO2"), 2 * header.n_sig
    held, skip, done = b"", header.byte_offset[i] or 0, 0
    for chunk in content:
        held, skip = held + chunk[skip:], max(0, skip - len(chunk))
        count = min(len(held) // frame_bytes, header.sig_len - done)
        digital = np.frombuffer(held, "<i2", count * header.n_sig)[i :: header.n_sig]
        values = (digital.astype(float) - header.baseline[i]) / header.adc_gain[i]
        yield (done + np.arange(count)) / header.fs, values
        held = held[count * frame_bytes :][:frame_bytes]
        done += count
    if done < header.sig_len:
        raise _WrongFileError(f"{path.stem}.mat: it has {done} of its {header.sig_len} samples")


def _checksum_list(url: str, retries: int) -> str:
    for name in _CHECKSUM_LISTS:
        with suppress(NotOnServerError):
            return _text(f"{url}/{name}", retries)
    return ""


def _text(url: str, retries: int) -> str:
    return b"".join(stream(url, retries)).decode(errors="replace")
