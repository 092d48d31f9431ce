"""Trains `conv-sparse` with other baselines, to find why it trails on the nights of Tao et al.

Usage: python benchmarks/conv_sparse_baseline.py results/clinics
"""

import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.ndimage import gaussian_filter1d
from sklearn.metrics import roc_auc_score

import oxisparse
from oxisparse.detectors.conv_sparse import detector, parts
from oxisparse.detectors.model_file import read_model
from oxisparse.evaluation.roster import read_roster


def about_the_mean(night: oxisparse.Night) -> tuple[np.ndarray, np.ndarray]:
    """Return SpO2 less its Gaussian mean over 40 s, in which a rise stands out as a dip does."""
    spo2 = sum(parts.falls(night))
    baseline = gaussian_filter1d(spo2, 40 / parts.STEP_SECONDS)
    return spo2 - baseline, baseline


CHANGES = {
    "As it is": patch.object(parts, "_BASELINE_STEPS", 31),
    "Dips of up to 2 minutes": patch.object(parts, "_BASELINE_STEPS", 61),
    "Dips of up to 4 minutes": patch.object(parts, "_BASELINE_STEPS", 121),
    "A moving mean": patch.object(detector, "falls", about_the_mean),
}


def main(folder: Path) -> None:
    """Print the minute AUCs of the first training, with each change alone."""
    results, roster = oxisparse.open_results(folder), read_roster(folder / "work/roster.h5")
    nights = {night.name: night for night in roster.test("test")}
    minutes = {name: results.scores("sd", name) for name in nights}
    groups = [
        [name for name in nights if name.startswith(start)]
        for start in ("tao06", "tao07", "tao", "ucddb", "")
    ]
    print("| Baseline | tao06 | tao07 | Both | UCDDB | All 11 nights |\n|---|--:|--:|--:|--:|--:|")

    def print_row(heading: str, scores: dict[str, np.ndarray]) -> None:
        labels = [np.hstack([minutes[name]["label"] for name in group]) for group in groups]
        pooled = [np.hstack([scores[name] for name in group]) for group in groups]
        print(f"| {heading} |", *(f"{auc:.3f} |" for auc in map(roc_auc_score, labels, pooled)))

    first = read_model(folder / "models/test/conv-sparse.h5").repetitions[0]
    for heading, change in CHANGES.items():
        with change:
            fitted = detector.ConvSparseDetector(first.windowing, first.settings, first.seed)
            fitted.fit(roster.training("test"))
            print_row(
                heading,
                {
                    name: fitted.detect(night).over(minutes[name]["start_s"].to_numpy(), 60)
                    for name, night in nights.items()
                },
            )
    print_row("`sd`, for comparison", {name: each["score"] for name, each in minutes.items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
