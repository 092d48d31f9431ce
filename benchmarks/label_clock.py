"""Shifts the scorings of real nights, and prints how often the check of the labels notices.

Usage: python benchmarks/label_clock.py ../shared/data
"""

import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from oxisparse import InputError, Night, load_cohort
from oxisparse.night import Events
from oxisparse.quality.label_fit import FITS, SHIFTED, LabelFit

SHIFTS_S = (120, 200, 437, 1111, 1800, 3600, 5000, 7200)
ACCURACY_S = 20


def shifted(night: Night, seconds: float) -> Night:
    """Return the night with its events moved, without those that then miss the recording."""
    events = night.events
    kept = (events.end_s + seconds > 0) & (events.start_s + seconds < night.recording_seconds)
    moved = Events(events.start_s[kept] + seconds, events.end_s[kept] + seconds, events.kind[kept])
    return replace(night, events=moved)


def report(title: str, nights: dict[str, Night]) -> None:
    """Print the outcomes for the intact scorings, and then for the shifted ones."""
    intact = {name: LabelFit.of(night).outcome for name, night in nights.items()}
    print(f"{title}\n  Intact: {dict(Counter(intact.values()))}")
    others = {
        name: f"{outcome}, {len(nights[name].events)} events"
        for name, outcome in intact.items()
        if outcome != FITS
    }
    print(f"  No clear fit: {others}")
    outcomes = Counter()
    for night in nights.values():
        for seconds in (*SHIFTS_S, *(-each for each in SHIFTS_S)):
            fit = LabelFit.of(shifted(night, seconds))
            if fit.outcome == SHIFTED:
                is_right = abs(fit.offset_s + seconds) <= ACCURACY_S and not fit.is_partial
                outcomes["doubted, offset right" if is_right else "doubted, offset wrong"] += 1
            else:
                outcomes[fit.outcome] += 1
    print(f"  Shifted: {dict(outcomes)}")


def main(data: Path) -> None:
    """Report on the scorings with event times, and then on those that mark epochs."""
    sheets = sorted((Path(__file__).parent / "clinics").glob("*.csv"))
    cohort = load_cohort([data / "hugcdn", *sheets])
    nights = {}
    for name in cohort.names:
        with suppress(InputError):  # one night of HuGCDN has more labels than signal
            nights[name] = cohort[name]
    timed = {name: night for name, night in nights.items() if night.labelled_seconds is None}
    report("Event times", timed)
    report("Marked epochs", {name: night for name, night in nights.items() if name not in timed})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
