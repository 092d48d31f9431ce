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


def resmed_edf(labels, records, seconds):
    """As a CPAP machine writes it. Each record has the bytes of every channel but the checksum."""
    labels, n = [*labels, "Crc16"], len(labels) + 1
    fixed = [("0", 8), ("X", 80), ("X SRN=0", 80), (f"{START:%d.%m.%y%H.%M.%S}", 16)]
    fixed += [(256 * (n + 1), 8), ("EDF" if seconds else "EDF+D", 44), (len(records), 8)]
    fields = [*fixed, (seconds, 8), (n, 4), *((label, 16) for label in labels), ("", 88 * n)]
    fields += [(edge, 8) for edge in (-32768, 32767) * 2 for _ in labels] + [("", 80 * n)]
    sizes = [len(part) // 2 for part in records[0]] if records else [seconds] * (n - 1)
    fields += [(size, 8) for size in (*sizes, 1)] + [("", 32 * n)]
    head = "".join(str(text).ljust(width) for text, width in fields).encode()
    return head + b"".join(b"".join(record) + b"\0\0" for record in records)


def resmed_events(marks):
    notes = [
        f"+0\x14\x14\0+{t}\x15{d}\x14{name}\x14"
        for t, d, name in [(0, 0, "Recording starts"), *marks]
    ]
    return resmed_edf(["EDF Annotations"], [[note.encode().ljust(62, b"\0")] for note in notes], 0)


def resmed_signal(label, values):
    minutes = np.nan_to_num(values, nan=-1).astype("<i2").reshape(-1, 60)
    return resmed_edf([label], [[minute.tobytes()] for minute in minutes], 60)


WRITERS = {"Contec": contec, "Viatom": viatom, "O2Ring S": o2ring_s, "MedView": medview}


def write_device(path, writer, **recording):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(writer(**recording))
    return path
