"""Slows real nights down, and prints the model card's table of what `screen` then says.

Usage: python benchmarks/slow_oximeters.py ../shared/data
"""

import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from damaged_nights import is_quietly_wrong, real_nights

from oxisparse import Night, screen
from oxisparse.detectors.screen.oximeter import Oximeter


def repeated(step: int, night: Night) -> Night:
    """Keep a sample every `step` seconds, in a file that repeats it every second."""
    return replace(Oximeter(step=step).record_night(night), step_seconds=1.0)


def uneven(step: int, night: Night, jitter: int = 3, seed: int = 0) -> Night:
    """Repeat each sample for `step` seconds, give or take `jitter`."""
    length = night.recording_seconds
    holds = np.random.default_rng(seed).integers(step - jitter, step + jitter + 1, length)
    return replace(night, spo2=night.spo2[(holds.cumsum() - holds).repeat(holds)[:length]])


def interpolated(step: int, night: Night) -> Night:
    """Keep a sample every `step` seconds, in a file that joins them with straight lines."""
    seconds = np.arange(night.recording_seconds)
    joined = np.interp(seconds, seconds[::step], repeated(step, night).spo2[::step])
    return replace(night, spo2=joined.round())


DEVICES: dict[str, Callable[[Night], Night]] = {
    "As recorded": lambda night: night,
    "As recorded, without the pulse": lambda night: replace(night, pulse=None),
    **{f"A sample every {step} s": Oximeter(step=step).record_night for step in (2, 4)},
    **{f"Averaged over {s} s": Oximeter(averaging=s).record_night for s in (4, 8, 12, 16, 20)},
    **{f"A sample every {s} s, repeated": partial(repeated, s) for s in (15, 30, 60)},
    **{f"A sample about every {s} s, repeated": partial(uneven, s) for s in (15, 30, 90)},
    **{f"A sample every {s} s, interpolated": partial(interpolated, s) for s in (15, 30, 60)},
}


def main(data: Path) -> None:
    """Print a row for each device."""
    nights = list(real_nights(data).values())
    intact = list(map(screen, nights))
    print(
        "| Simulated oximeter | Estimate, as a share of the intact night's | `response_seconds` | "
        f"Good, of {len(nights)} | Quietly wrong |\n|---|--:|--:|--:|--:|"
    )
    for device, record in DEVICES.items():
        pairs = list(zip(intact, (screen(record(night)) for night in nights), strict=True))
        ratios = [b.ahi / a.ahi for a, b in pairs if a.ahi >= 5 and b.ahi is not None]
        seconds = [b.response_seconds for _, b in pairs if b.response_seconds and b.ahi is not None]
        cells = (
            f"{np.median(ratios):.0%}" if len(ratios) > len(pairs) / 2 else "no estimate",
            f"{np.median(seconds):.0f}" if seconds and len(ratios) > len(pairs) / 2 else "–",
            sum(b.quality == "good" for _, b in pairs),
            sum(is_quietly_wrong(a, b) for a, b in pairs),
        )
        print(f"| {device} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
