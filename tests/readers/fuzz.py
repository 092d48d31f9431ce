"""Damages a file of each format that we parse, and reads it, under a cap on memory and time.

    python tests/readers/fuzz.py FOLDER ROUNDS

Any error but our own ends it with a traceback. So does an allocation of over 500 MB.
"""

import gzip
import json
import re
import resource
import signal
import sys
from contextlib import suppress
from pathlib import Path

import edfio
import numpy as np
import wfdb  # noqa: F401  (its libraries must be mapped before the cap is set)

sys.path.insert(0, str(Path(__file__).parents[1]))
from devices import WRITERS
from recordings import SPO2, write_edf, write_table
from test_annotations import DOMINO, EVENT_EXPORT, NOXTURNAL, REMLOGIC, SLEEPWARE, nsrr

from oxisparse import InputError, read_night

JUNK = [
    b"",
    b"\xff\xff\xff\x7f",
    b"\0\0\0\0",
    b"\xff",
    b"-1",
    b"9" * 8,
    b"1e99",
    b"nan",
    b"\n",
    b";",
    b":",
    b'"',
]


def damaged(data, rng):
    for _ in range(rng.integers(1, 4)):
        at = (
            int(rng.random() ** 3 * len(data))
            if rng.random() < 0.7
            else int(rng.integers(len(data) + 1))
        )
        junk = (
            JUNK[rng.integers(len(JUNK))] if rng.random() < 0.6 else rng.bytes(rng.integers(1, 4))
        )
        data = data[:at] + junk + data[at + rng.choice([len(junk), len(junk), 0, 7, len(data)]) :]
    return data


def main(folder, rounds):
    short = SPO2[380:440]
    signals = {name: write(short) for name, write in WRITERS.items()}
    signals["EDF+"] = write_edf(
        folder / "a.edf", spo2=short, annotations=[edfio.EdfAnnotation(5, 10, "Hypopnea")]
    ).read_bytes()
    signals["CSV"] = write_table(
        folder / "a.csv", "Date,Time,SpO2,Pulse", "44261,{t:%H:%M:%S},{v},60", spo2=short[:30]
    ).read_bytes()
    signals["Masimo"] = write_table(
        folder / "a.out", "", "{t:%m/%d/%y %H:%M:%S} SpO2={v} PR=060", spo2=short[:30]
    ).read_bytes()
    signals["gzip"] = gzip.compress(signals["Viatom"])
    tao = {
        "events": [{"event_type": "osa", "evnet_start": 85900, "event_duration": 12}],
        "awake_intervals": [[85810, 85850]],
    }
    scorings = [
        text.encode() for text in (DOMINO, NOXTURNAL, REMLOGIC, SLEEPWARE, nsrr(), json.dumps(tao))
    ]
    scorings += [EVENT_EXPORT.encode(), b"W\nN2\n" * 20, b"0\n2\n" * 20]
    scorings += [b"Epoch,Stage,Events\n1,W,\n2,N2,OA\n3,N2,\n"]
    sound, path, rng = (
        write_edf(folder / "sound.edf"),
        folder / "20210306235004",
        np.random.default_rng(0),
    )
    bids, sidecar = folder / "a.tsv", b'{"SamplingFrequency": 1, "Columns": ["SpO2", "x"]}'
    bids.write_text("96\t1\n" * 30)
    cases = [(data, path, (path, ())) for data in signals.values()]
    cases += [(data, path, (sound, path)) for data in scorings] + [
        (sidecar, folder / "a.json", (bids, ()))
    ]

    used = int(re.search(r"VmSize:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024
    resource.setrlimit(resource.RLIMIT_AS, (used + 500 * 2**20,) * 2)
    read = 0
    for data, target, (recording, events) in cases * rounds:
        target.write_bytes(damaged(data, rng))
        signal.setitimer(signal.ITIMER_PROF, 5)  # its signal ends the process
        with suppress(InputError):
            night = read_night(recording, events=events)
            assert ((night.spo2[night.valid] >= 49.5) & (night.spo2[night.valid] <= 100)).all()
            read += 1
    print(f"{read} of {len(cases) * rounds} were read")


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
