"""One clean night, and writers of it in the formats that users bring."""

from datetime import datetime, timedelta

import edfio
import numpy as np
from nights import night_with_dips

START = datetime(2021, 3, 6, 23, 50, 4)
# Twenty minutes over midnight. It changes only every 4 s, so that slow devices give it exactly.
SPO2 = night_with_dips([(t, 3 + t % 7, 20) for t in range(40, 1150, 90)], 1200).spo2[::4].repeat(4)
SPO2[400:420] = np.nan


def write_table(
    path, header, row, *, step=1, missing="--", spo2=SPO2, start=START, encoding="utf-8", edit=None
):
    """`row` is a template of t (the time), v (SpO2), s (elapsed seconds) and u (Unix time)."""
    rows = []
    for s in np.arange(0, len(spo2), step).tolist():
        value, t = spo2[int(s)], start + timedelta(seconds=s)
        unix = (t - datetime(1970, 1, 1)).total_seconds()
        rows.append(
            row.format(
                t=t,
                v=missing if np.isnan(value) else f"{value:g}",
                s=s,
                u=unix,
                ms=1000 * s,
                minutes=s / 60,
            )
        )
    lines = [header] * bool(header) + (edit(rows) if edit else rows)
    path.write_bytes("\n".join([*lines, ""]).encode(encoding))
    return path


def write_edf(
    path, *, label="SpO2", rate=1, unit="%", spo2=SPO2, top=255, before=(), after=(), **options
):
    """By edfio, with an EEG channel first."""
    bdf = path.suffix == ".bdf"
    signal = edfio.BdfSignal if bdf else edfio.EdfSignal
    values = np.nan_to_num(spo2)
    values = values.repeat(rate) if rate >= 1 else values[:: round(1 / rate)]
    channels = [
        signal(np.sin(np.arange(8 * len(spo2))), 8, label="EEG"),
        *before,
        signal(
            values,
            rate,
            label=label,
            physical_dimension=unit,
            physical_range=(-1, top),
            digital_range=(0, 25600),
        ),
        *after,
    ]
    recording = edfio.Recording(startdate=START.date())
    file = (edfio.Bdf if bdf else edfio.Edf)(
        channels, recording=recording, starttime=START.time(), **options
    )
    file.write(path)
    return path


def patch(path, offset, text):
    """Overwrite bytes of a file, with 8 at least."""
    data, new = (
        bytearray(path.read_bytes()),
        (text if isinstance(text, bytes) else text.encode()).ljust(8),
    )
    data[offset : offset + len(new)] = new
    path.write_bytes(data)
    return path


def assert_clean(night, spo2=SPO2):
    np.testing.assert_allclose(night.spo2, spo2, atol=0.01)
