"""Read SpO2 from a WFDB record, which is a ``.hea`` header and the signal files that it names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night, clock_seconds
from oxisparse.readers.channels import first_pulse, read_spo2_channel
from oxisparse.readers.limits import check_length
from oxisparse.readers.one_hertz import Chunk, pulse_per_second, spo2_per_second
from oxisparse.readers.options import ReadOptions

# A record line such as "a01r 4 100", then a signal line such as "a01r.dat 16". Either may have
# comment lines above it.
_HEADER = re.compile(rb"(\s*#.*\n)*\s*[\w/-]+ \d+( .*)?\r?\n(\s*#.*\n)*\S+\.[A-Za-z]\w* \d+\S*\s")
_BLOCK_SAMPLES = 1 << 21


def is_wfdb_header(head: bytes) -> bool:
    """Return whether a file starts as a WFDB header does, with a record line and a signal line."""
    return bool(_HEADER.match(head))


@contextmanager
def wfdb_library() -> Iterator[Any]:
    """Yield the `wfdb` module, and turn any error that it raises into an InputError.

    The library is slow to import, and it fails in many ways on a damaged file.
    """
    import wfdb

    try:
        yield wfdb
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable WFDB file, or a cut-off one ({error})") from None


def read_wfdb(path: Path, options: ReadOptions) -> Night:
    """Read the SpO2 and the pulse rate of the record with this header, one block at a time."""
    if path.suffix != ".hea":
        raise InputError("it looks like a WFDB header, whose name must end in .hea")
    record = str(path.absolute().with_suffix(""))
    with wfdb_library() as wfdb:
        header = wfdb.rdheader(record)
        if not header.sig_len or not header.fs > 0:
            raise InputError("the header gives no length or no sampling rate")
        check_length(header.sig_len / header.fs)
        names = [name or "" for name in header.sig_name]

    def chunks(i: int, rate: float) -> Iterator[Chunk]:
        """Yield the times and values of channel `i`, which has `rate` samples a second."""
        # WFDB counts in frames, `header.fs` a second. A channel may have several samples in each.
        block_frames = max(1, _BLOCK_SAMPLES // sum(header.samps_per_frame))
        for first in range(0, header.sig_len, block_frames):
            last = min(first + block_frames, header.sig_len)
            with wfdb_library() as wfdb:
                block = wfdb.rdrecord(record, first, last, channels=[i], smooth_frames=False)
                samples = block.e_p_signal[0]  # in physical units, at the channel's full rate
            yield first / header.fs + np.arange(len(samples)) / rate, samples

    def read(i: int) -> Night:
        if not (path.parent / header.file_name[i]).is_file():
            raise InputError(f"its signal file {header.file_name[i]} is missing")
        rate = header.fs * max(1, header.samps_per_frame[i])
        return Night(spo2_per_second(chunks(i, rate), 1 / rate, options), step_seconds=1 / rate)

    night = read_spo2_channel(names, options.channel, read)
    clock_s = clock_seconds(header.base_time) if header.base_time else None

    def read_pulse(i: int) -> Floats | None:
        rate = header.fs * max(1, header.samps_per_frame[i])
        return pulse_per_second(chunks(i, rate), 1 / rate, night.spo2)

    night = replace(night, pulse=first_pulse(names, read_pulse))
    return replace(night, start=header.base_datetime, clock_s=clock_s, format="WFDB")
