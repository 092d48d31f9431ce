"""Writers of the files that oximeters make themselves."""

import struct
from datetime import datetime, timedelta

import numpy as np
from recordings import SPO2, START

PULSE = 60.0 + (np.arange(len(SPO2)) // 40) % 9


def samples(spo2, pulse, missing, step=1):
    pulse = np.resize(PULSE, len(spo2)) if pulse is None else pulse
    return np.where(np.isnan(spo2), missing, [spo2, pulse]).T[::step].astype(np.uint8)


def contec(spo2=SPO2, start=START, pulse=None, before=b"", clock=None):
    """`before` stands before each pair, and `clock` is year to second in place of the start's."""
    head = struct.pack("<I", 856).ljust(1056, b"\0") + struct.pack(
        "<7I", *(clock or start.timetuple()[:6]), len(spo2)
    )
    return head + b"".join(before + pair.tobytes() for pair in samples(spo2, pulse, 127))


def viatom(spo2=SPO2, start=START, pulse=None, step=4, version=3, copies=1, clock=None):
    """SpO2 under 61 is written as the device does: 255, with a clear flag."""
    rows = samples(spo2, pulse, 255, step)
    records = np.pad(rows, ((0, 0), (0, 1 if version == 6 else 3)))
    records[rows[:, 0] < 61, 0] = 255
    if version != 6:
        records[rows[:, 0] == 255, 2] = 255
    clock = clock or start.timetuple()[:6]
    head = struct.pack("<HH5BIH25x", version, *clock, 40 + records.size, step * len(rows))
    return head + records.repeat(copies, axis=0).tobytes()


def o2ring_s(spo2=SPO2, start=START, pulse=None, step=1, model=4, flags=True):
    rows = np.pad(samples(spo2, pulse, 0, step), ((0, 0), (0, int(flags))))
    data = struct.pack("<2B6xH", 1, 3, model) + rows.tobytes()
    unix = int((start - datetime(1970, 1, 1)).total_seconds())
    mark = bytes.fromhex("48125ada")
    return data + struct.pack("<I4sII2B30x", sum(data), mark, unix, len(rows), step, flags)


def medview(spo2=SPO2, start=START, pulse=None):
    times = [(start + timedelta(seconds=s)).timetuple()[:6] for s in range(len(spo2))]
    rows = np.column_stack(
        [np.zeros((len(spo2), 3)), np.array(times) - [2000, 0, 0, 0, 0, 0], samples(spo2, pulse, 0)]
    )
    return struct.pack("<BH", 0, len(spo2)) + rows.astype(np.uint8).tobytes()


WRITERS = {"Contec": contec, "Viatom": viatom, "O2Ring S": o2ring_s, "MedView": medview}


def write_device(path, writer, **recording):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(writer(**recording))
    return path
