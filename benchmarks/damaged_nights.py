"""Adds the usual faults to real nights, and prints the model card's table of what `screen` says.

Usage: python benchmarks/damaged_nights.py ../shared/data [SEED]
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from damage import frozen, lost_under_baseline, spiked

from oxisparse import Night, Screening, read_night, screen

PATTERNS = (
    "hugcdn/SAT/*.mat",
    "apnea-ecg/spo2_1hz/*.csv",
    "ucddb/spo2_1hz/*.csv",
    "tao/*/*[sS]p[oO]2.csv",
)
CONTROLS = ("C", "c0")  # how the names of HuGCDN's and Apnea-ECG's controls begin
SHARE, EVENTS = 0.25, 2.5
FAULTS: dict[str, Callable[[Night, np.random.Generator], Night]] = {
    "SpO2 lost 3 points under its baseline": lambda night, _: lost_under_baseline(night, 3),
    "SpO2 lost 4 points under its baseline": lambda night, _: lost_under_baseline(night, 4),
    "40 minutes of each hour frozen": lambda night, rng: frozen(night, 2 / 3, 3600, 0, rng),
    "The last 80% frozen": lambda night, rng: frozen(night, 0.8, None, 0, rng),
    "The last 80% frozen, with flicker": lambda night, rng: frozen(night, 0.8, None, 0.1, rng),
    "45 spikes an hour": lambda night, rng: spiked(night, 45, rng),
}


def real_files(data: Path) -> list[Path]:
    """Return the recordings in the folder of real data, or stop if it has none."""
    paths = [path for each in PATTERNS for path in sorted(data.glob(each))]
    if not paths:
        sys.exit(f"error: {data} holds no file like {', '.join(PATTERNS)}")
    return paths


def real_nights(data: Path) -> dict[str, Night]:
    """Read those recordings, and return them by name."""
    return {path.stem: read_night(path) for path in real_files(data)}


def is_quietly_wrong(intact: Screening, damaged: Screening) -> bool:
    """Whether it is called good, and is off by over a quarter and over 2.5 events an hour."""
    return damaged.quality == "good" and _error(intact, damaged) > max(SHARE * intact.ahi, EVENTS)


def _error(intact: Screening, damaged: Screening) -> float:
    return np.inf if damaged.ahi is None else abs(damaged.ahi - intact.ahi)


def main(data: Path, seed: int) -> None:
    """Print the table, and then what is said of the intact nights."""
    nights, rng = real_nights(data), np.random.default_rng(seed)
    intact = {name: screen(night) for name, night in nights.items()}
    raised = sum(result.ahi >= 5 for result in intact.values())
    print(
        f"| Fault | Within 25%, of the {raised} nights with 5 or more | Within 2.5 an hour, of all "
        f"{len(nights)} | Flagged | Quietly wrong | Turned normal |\n|---|--:|--:|--:|--:|--:|"
    )
    for fault, add in FAULTS.items():
        pairs = [(intact[name], screen(add(night, rng))) for name, night in nights.items()]
        counts = (
            sum(a.ahi >= 5 and _error(a, b) <= SHARE * a.ahi for a, b in pairs),
            sum(_error(a, b) <= EVENTS for a, b in pairs),
            sum(b.quality != "good" for _, b in pairs),
            sum(is_quietly_wrong(a, b) for a, b in pairs),
            sum(a.ahi >= 5 and b.severity == "normal" for a, b in pairs),
        )
        print(f"| {fault} | {' | '.join(map(str, counts))} |")
    flagged = {name: each.quality_causes for name, each in intact.items() if each.quality != "good"}
    print(f"\nIntact nights that are good: {len(nights) - len(flagged)}. The others: {flagged}")
    controls = [each.low_oxygen for name, each in intact.items() if name.startswith(CONTROLS)]
    print(f"Controls with low oxygen: {sum(controls)} of {len(controls)}")
    print(f"Median seconds for a warm night: {np.median(list(map(_seconds, nights.values()))):.3f}")


def _seconds(night: Night) -> float:
    began = time.process_time()
    screen(night)
    return time.process_time() - began


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 0)
