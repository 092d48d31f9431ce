"""Writes one format's fixtures, by the commit that released it.

    git worktree add FOLDER COMMIT
    python tests/storage/write_fixtures.py FOLDER tests/storage/formatN

The workflow of that commit trains a tiny model of each kind on simulated nights. `expected.json`
has what the same commit then reads from those files.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

METHODS = "dcaf mdcs-cd mdcs-od-svm lestussi emd chiner vazquez odi3 multiclass screen sd".split()  # noqa: SIM905
SINCE_FORMAT_3 = {
    "methods": [
        *METHODS,
        "das-ksvd",
        "screen-pulse",
        "biomarkers",
        "conv-sparse",
        "sd-smoothed",
        "raw-mlp",
        "dcaf-magnitudes",
        "emd-ensemble",
    ],
    "conv_sparse": {"iterations": 2, "n_atoms": 4, "n_kept": 4},
}
SINCE_FORMAT_2 = {
    "methods": [*METHODS, "das-ksvd", "screen-pulse", "biomarkers"],
    "das_ksvd": {"atoms_per_class": 2, "n_candidates": 16, "iterations": 2, "n_nonzero": 4},
    "training": {"repetitions": 2, "restarts": 2},
}
TINY = {
    "methods": METHODS,
    "results": "out",
    "simulation": {"nights": 8, "hours": [1.2, 1.2]},
    "windows": {"seconds": 32, "hop_seconds": 32},
    "dictionary": {"iterations": 2},
    "grid": {"redundancies": [1], "size_shares": [0.3], "sparsity_shares": [0.25]},
    "training": {"repetitions": 2},
    "mlp": {"batches": 5, "batch_size": 200, "hidden_units": 4},
    "svm": {"max_rows": 100},
    "nocica": {"iterations": 1, "max_windows": 500},
    "rolon2017": {"feature_counts": [8], "hidden_units": [4], "n_nonzero": 4},
    "lestussi": {"iterations": 1, "hidden_units": 2, "training_steps": 4, "pursuit_steps": 4},
    "emd": {"search": False},
    "multiclass": {"atoms_per_class": 2, "n_candidates": 16},
    "screen": {"batches": 60, "depth": 4, "width": 6},
}


def main(checkout, fixtures):
    sys.path.insert(0, str(checkout / "src"))
    import numpy as np

    import oxisparse
    from oxisparse.preprocessing.study_file import read_study
    from oxisparse.storage import FORMAT_VERSION

    config = TINY | (SINCE_FORMAT_2 if FORMAT_VERSION >= 2 else {})
    config |= SINCE_FORMAT_3 if FORMAT_VERSION >= 3 else {}
    assert Path(oxisparse.__file__).is_relative_to(checkout)
    with tempfile.TemporaryDirectory() as work:
        Path(work, "tiny.json").write_text(json.dumps(config))
        options = [
            "--snakefile",
            checkout / "Snakefile",
            "--configfile",
            "tiny.json",
            "--cores",
            "1",
        ]
        subprocess.run([sys.executable, "-m", "snakemake", "train", *options], cwd=work, check=True)
        shutil.copytree(Path(work, "out/models/test"), fixtures / "models", dirs_exist_ok=True)
        shutil.copy(Path(work, "out/studies/simulated-900004.h5"), fixtures / "study.h5")
    study = read_study(fixtures / "study.h5")
    night, expected = study.night, {}
    for method in config["methods"]:
        result = oxisparse.screen(night, model=fixtures / f"models/{method}.h5")
        expected[method] = {
            "index": result.index,
            "ahi": result.ahi,
            "events": len(result.events),
            "scores": [None if np.isnan(x) else round(x, 6) for x in result.scores[::6].tolist()],
        }
    expected["study"] = {
        "start": night.start.isoformat(),
        "mean_spo2": float(np.nanmean(night.spo2)),
        "valid_hours": night.valid_hours,
        "sleep_hours": night.sleep_hours,
        "events": len(night.events),
        "reference_ahi": night.reference.value,
        "positive_windows": int(study.windows.positive.sum()),
        "window_sd": float(study.windows.signals.std()),
        "inputs": sorted(study.input_sha256),
    }
    lines = (f' "{name}": {json.dumps(value)}' for name, value in expected.items())
    (fixtures / "expected.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main(*(Path(each).resolve() for each in sys.argv[1:]))
