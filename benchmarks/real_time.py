"""Compares the stream with the whole-night detector, and the C with the stream, on real nights.

Usage: python benchmarks/real_time.py ../shared/data [MODEL.h5 ...]

It also measures what the stream loses by not repairing the signal. It needs a C compiler.
"""

import argparse
import io
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from damage import lost_under_baseline, spiked
from damaged_nights import real_nights

from oxisparse import Night, Stream
from oxisparse.cli import main as command
from oxisparse.quality.assessment import assess
from oxisparse.realtime.served import open_model

STRICT = ("-O2", "-Wall", "-Wextra", "-pedantic", "-Werror")
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")


def built(model: Path | str, folder: Path, *flags: str, compiler: str = "cc") -> Path:
    """Embed a model, and return the path of its compiled example."""
    if command(["embed", str(model), "--out", str(folder)]):
        sys.exit(1)
    sources = ("example.c", "oxisparse_model.c")
    subprocess.run(
        [compiler, *STRICT, *flags, *sources, "-lm", "-o", "example"], cwd=folder, check=True
    )
    return folder / "example"


def _run(program: Path, spo2: np.ndarray) -> subprocess.CompletedProcess[str]:
    text = "".join(f"{value}\n" for value in spo2.tolist())
    return subprocess.run([program], input=text, capture_output=True, text=True, check=True)


def result_in_c(program: Path, spo2: np.ndarray) -> bool | None:
    """Return whether the compiled example calls a night positive, or None if it gives no result."""
    message = _run(program, spo2).stderr
    return "at or over" in message if "cut-off" in message else None


def in_c(program: Path, spo2: np.ndarray) -> np.ndarray:
    """Return the start, the score and the decision of each window, from the compiled example."""
    done = _run(program, spo2)
    return (
        np.loadtxt(io.StringIO(done.stdout), delimiter=",", ndmin=2)
        if done.stdout
        else np.empty((0, 3))
    )


def streamed(model: object, spo2: np.ndarray, piece: int = 1000) -> np.ndarray:
    """Return the same from the stream, which gets the signal in pieces."""
    stream = Stream(model)
    windows = [w for i in range(0, len(spo2), piece) for w in stream.push(spo2[i : i + piece])]
    return np.reshape(windows + stream.close(), (-1, 3))


def compare(path: str, nights: list[Night]) -> None:
    """Print how the three forms of a model agree."""
    model, detector = open_model(path)
    worst, decisions = 0.0, []
    with TemporaryDirectory() as folder:
        program = built(path, Path(folder), "-std=c99", *SANITIZERS)
        for night in nights:
            whole, ours, theirs = (
                detector.detect(night),
                streamed(model, night.spo2),
                in_c(program, night.spo2),
            )
            np.testing.assert_array_equal(ours[:, 0], whole.starts)
            np.testing.assert_array_equal(theirs[:, 0], whole.starts)
            worst = max(worst, np.abs(ours[:, 1] - whole.scores).max())
            decisions += list(ours[:, 2] == theirs[:, 2])
    print(
        f"{model.method}: the same {len(decisions):,} windows. The stream's scores differ by at "
        f"most {worst:.1e}. C decides otherwise on {len(decisions) - sum(decisions)} "
        f"({np.mean(decisions):.4%} agree)."
    )


def without_repair(nights: list[Night], program: Path) -> None:
    """Print how the shipped model's index changes if a night is not repaired."""
    model, detector = open_model(None)
    cutoff, rng = model.calibration.cutoffs(15)[0], np.random.default_rng(0)
    faults = {
        "As recorded": lambda night: night,
        "45 spikes an hour": lambda night: spiked(night, 45, rng),
        "SpO2 lost 4 points under its baseline": lambda night: lost_under_baseline(night, 4),
    }
    intact = np.array([detector.detect(assess(night).repaired).index for night in nights])
    for fault, add in faults.items():
        damaged = list(map(add, nights))
        for way, signals in (
            ("repaired", [assess(n).repaired for n in damaged]),
            ("as it is", damaged),
        ):
            index = np.array([detector.detect(night).index for night in signals])
            changed = ((index >= cutoff) != (intact >= cutoff)).sum()
            print(
                f"{fault}, {way}: mean change {np.mean(index - intact):+.1f}, {changed} results "
                "change"
            )
        results = [result_in_c(program, night.spo2) for night in damaged]
        wrong = sum(
            result not in (None, truth)
            for result, truth in zip(results, intact >= cutoff, strict=True)
        )
        print(f"{fault}, in C: {wrong} other results, and none on {results.count(None)} nights")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path, help="the folder of real nights")
    parser.add_argument("models", nargs="*", default=["shipped-sparse"])
    arguments = parser.parse_args()
    recordings = list(real_nights(arguments.data).values())
    for each in arguments.models:
        compare(each, recordings)
    with TemporaryDirectory() as scratch:
        without_repair(recordings, built("shipped-sparse", Path(scratch)))
