"""Writes a small results folder of a release, by the commit that released it.

    git worktree add FOLDER COMMIT
    python tests/storage/write_results_fixture.py FOLDER tests/storage/results/COMMIT.tar.xz

The archive holds six simulated nights with their sample sheet, the config `run.json`, and the
folder `out` that the workflow wrote. If the release has `evaluate`, its folder is `evaluated`.
"""

import json
import subprocess
import sys
import tarfile
import tempfile
from contextlib import chdir
from pathlib import Path

CONFIG = {
    "data": "data/sheet.csv",
    "title": "Simulated nights",
    "results": "out",
    "methods": ["odi3"],
    "split": {"test_share": 0.4, "validation_share": 0.4},
    "evaluation": {"resamples": 50},
}


def write_cohort(folder):
    import numpy as np

    from oxisparse.cohorts.shhs_writer import write_edf, write_xml
    from oxisparse.cohorts.simulator import simulate_night

    rng, names = np.random.default_rng(0), [f"simulated-{i}" for i in range(6)]
    for name, severity in zip(names, 2 * ["mild", "moderate", "severe"], strict=True):
        night = simulate_night(severity, 1.2, rng)
        write_edf(night, folder / f"{name}.edf")
        write_xml(night, folder / f"{name}.xml")
    rows = "".join(f"{name},{name}.edf,{name}.xml\n" for name in names)
    (folder / "sheet.csv").write_text(f"study,signal,events\n{rows}")


def anonymous(member):
    return None if ".snakemake" in member.name else member.replace(uname="", gname="", deep=False)


def main(checkout, archive):
    sys.path.insert(0, str(checkout / "src"))
    import oxisparse

    assert Path(oxisparse.__file__).is_relative_to(checkout)
    known = (checkout / "config/config.yaml").read_text()
    config = {key: value for key, value in CONFIG.items() if f"\n{key}:" in known}
    with tempfile.TemporaryDirectory() as work, chdir(work):
        write_cohort(Path("data"))
        Path("run.json").write_text(json.dumps(config))
        options = ["--snakefile", checkout / "Snakefile", "--configfile", "run.json", "-c", "2"]
        subprocess.run([sys.executable, "-m", "snakemake", *options], check=True)
        if hasattr(oxisparse, "evaluate"):
            cohort = oxisparse.load_cohort(config["data"])
            oxisparse.evaluate("odi3", cohort, config | {"results": "evaluated"})
        archive.parent.mkdir(exist_ok=True)
        with tarfile.open(archive, "w:xz", preset=9) as packed:
            for path in sorted(Path().iterdir()):
                packed.add(path, filter=anonymous)


if __name__ == "__main__":
    main(*(Path(each).resolve() for each in sys.argv[1:]))
