"""The biomarkers against pobm and Luna, which are GPL and so run as black boxes."""

import argparse
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import edfio
import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from oxisparse import Night, biomarkers, read_night
from oxisparse.arrays import runs
from oxisparse.cohorts.loading import load_study
from oxisparse.cohorts.sample_sheet import list_sheet
from oxisparse.markers.dips import Desaturations
from oxisparse.markers.levy import NAMES, desaturations, levy_biomarkers
from oxisparse.markers.measure import Missing
from oxisparse.markers.responses import hypoxic_burden, response_window
from oxisparse.readers.options import ReadOptions

HERE = Path(__file__).parent


def peer(name: str, environments: Path, *arguments: Path) -> dict:
    """Run a peer, and return what it prints. Its environment is made on first use."""
    python = environments / name / "bin/python"
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", environments / name], check=True)
        subprocess.run(
            [python, "-m", "pip", "install", "--quiet", "-r", HERE / f"biomarker_peers/{name}.txt"],
            check=True,
        )
    command = [
        "env",
        "OMP_NUM_THREADS=1",
        python,
        HERE / f"biomarker_peers/run_{name}.py",
        *arguments,
    ]
    return json.loads(
        subprocess.run(command, capture_output=True, check=True).stdout.splitlines()[-1]
    )


def longest_stretch(night: Night) -> np.ndarray:
    """With no gap."""
    first, past = max(zip(*runs(night.valid), strict=True), key=lambda run: run[1] - run[0])
    return night.spo2[first:past]


def cpu_seconds(spo2: np.ndarray) -> float:
    """All 44, warm: the best of five."""
    night, times = Night(spo2), []
    for _ in range(5):
        began = time.process_time()
        levy_biomarkers(night, night.valid, night.valid)
        times.append(time.process_time() - began)
    return min(times)


def against_pobm(spo2: np.ndarray, environments: Path, work: Path) -> tuple[pd.Series, dict]:
    """Each measure's relative difference, and all that pobm gave.

    The two find dips by different rules, so the measures of dips are compared on pobm's.
    """
    np.save(work / "night.npy", spo2)
    theirs = peer("pobm", environments, work / "night.npy")
    begin, end = np.array(theirs["begin"], int), np.array(theirs["end"], int)
    unused = np.zeros_like(begin)
    dips = Desaturations(begin, unused, end, unused, unused)
    ours = {
        **biomarkers(Night(spo2), signal_quality=False),
        **desaturations(spo2, dips, np.ones(len(spo2), bool)),
    }
    given = [name for name in NAMES if not isinstance(ours[name], Missing)]
    gaps = {name: abs(ours[name] - theirs[name]) / max(abs(theirs[name]), 1e-9) for name in given}
    return pd.Series(gaps), theirs


def against_luna(night: Night, environments: Path, work: Path) -> dict[str, float]:
    """Luna takes no gaps, so both sides get the night with them bridged, in whole epochs.

    A night with no hypnogram counts as asleep throughout.
    """
    length = night.recording_seconds // 30 * 30
    spo2 = np.interp(np.arange(length), np.flatnonzero(night.valid), night.spo2[night.valid])
    asleep = (np.ones(length, bool) if night.asleep is None else night.asleep)[15:length:30]
    night = Night(spo2, events=night.events, asleep=asleep.repeat(30))
    edfio.Edf([edfio.EdfSignal(spo2, 1, label="SaO2", physical_range=(0, 100))]).write(
        work / "night.edf"
    )
    events = night.events_in_sleep()
    rows = [("N2" if sleep else "W", 30 * i, 30 * i + 30) for i, sleep in enumerate(asleep)]
    rows += [("event", a, b) for a, b in zip(events.start_s, events.end_s, strict=True)]
    (work / "night.annot").write_text(
        "".join(f"{n}\t.\t.\t{a:.2f}\t{b:.2f}\t.\n" for n, a, b in rows)
    )
    theirs = peer("luna", environments, work / "night.edf", work / "night.annot")
    ours = biomarkers(night, signal_quality=False)["hypoxic_burden_scored"]
    # Luna's baseline does not move with a peak in the 100 s before an event, but with one inside
    # the window of the response.
    alike = hypoxic_burden(spo2, events, night.sleep_hours, response_window(spo2, events))
    found = {"Luna": theirs["HB"], "ours": ours, "with its baseline": alike}
    return found | {
        f"{name}, %": 100 * (found[name] / found["Luna"] - 1) for name in list(found)[1:]
    }


def scored_nights() -> Iterator[tuple[str, Night]]:
    """Those of UCDDB and of Tao et al."""
    for sheet in ("ucddb", "tao"):
        for study in list_sheet(HERE / f"clinics/{sheet}.csv").studies:
            yield study.name, load_study(study, ReadOptions())


def main() -> None:
    """Print the three comparisons."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="HuGCDN's folder")
    parser.add_argument("--environments", type=Path, default=Path(".venv/peers"))
    parser.add_argument("--only", choices=["luna", "pobm"])
    parser.add_argument("--hours", type=int, default=8, help="of the night that is timed")
    options, nights = parser.parse_args(), dict(scored_nights())
    with tempfile.TemporaryDirectory() as work, threadpool_limits(1):
        places = options.environments, Path(work)
        if options.only != "pobm":
            burdens = {name: against_luna(n, *places) for name, n in nights.items()}
            print("Hypoxic burden, %·min an hour", pd.DataFrame(burdens).T.round(1), sep="\n")
        if options.only == "luna":
            return
        # No night has 8 hours without a gap, so the rest comes from others.
        parts = [
            longest_stretch(read_night(options.data / f"SAT/{name}.mat"))
            for name in ("D17", "D2", "D3", "D4")
        ]
        whole = np.concatenate(parts)[: options.hours * 3600]
        signals = {name: longest_stretch(night)[:3600] for name, night in list(nights.items())[1:4]}
        found = {
            name: against_pobm(spo2, *places) for name, spo2 in (signals | {"timed": whole}).items()
        }
        gaps = pd.DataFrame({name: gaps for name, (gaps, _) in found.items()})
        alike = gaps.max(axis="columns") < 1e-6
        print(f"{alike.sum()} agree with pobm to {gaps[alike].max(axis=None):.0e}; the rest to:")
        print(gaps[~alike].map("{:.0e}".format))
        ours, theirs = cpu_seconds(whole), found["timed"][1]
        peers = theirs["seconds"]
        print(f"{len(whole) / 3600:g} h: {ours:.3f} s against {peers:.0f}: {peers / ours:.0f}×")
        print(f"Ten times the length: {cpu_seconds(np.tile(whole, 10)) / ours:.1f} times the time")
        odi = biomarkers(Night(whole), signal_quality=False)["ODI"]
        print(f"ODI by its rule: {theirs['ODI']:.1f}; by ours: {odi:.1f}")


if __name__ == "__main__":
    main()
