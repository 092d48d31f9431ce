"""Times whole runs of the last commit against an earlier one, each in a fresh copy of its own.

Both sides use this Python and its packages. A finished measurement of the earlier commit is kept in
the work folder, and is taken again only if that file is deleted.
"""

import argparse
import json
import os
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path

from scale import ALL_OF_SHHS, write_cohort

ROOT = Path(__file__).parents[1]
FIRST_RELEASE = "3e6459f"
IDLE_NIGHTS, IDLE_REPEATS = 995, 5


def check_out(commit: str, folder: Path) -> Path:
    """Make a copy with compiled bytecode, as after `make install`, and no numba cache."""
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run(["git", "clone", "--quiet", ROOT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "--quiet", commit], check=True)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "src"], check=True)
    return folder


def command(work: str, folder: Path, data: Path, cores: int) -> list[str | Path]:
    """On HuGCDN both sides get the earlier commit's settings and methods."""
    if work == "test":
        order = ["--dist", "loadfile", "--no-loadscope-reorder"]  # as `make test` has it
        return ["pytest", "-q", "--durations", "80", "--numprocesses", str(cores), *order]
    if work == "run":
        return ["snakemake", "--cores", str(cores)]
    if work in ("plan", "idle"):  # one method keeps the first run short, which is not what is timed
        nights = ALL_OF_SHHS if work == "plan" else IDLE_NIGHTS
        write_cohort(folder / work, nights, empty=work == "plan")
        choice = ["--dry-run"] if work == "plan" else ["methods=[odi3]"]
        options = ["--configfile", "config/shhs.yaml", "--config", f"data={folder / work}/data"]
        return ["snakemake", "--cores", str(cores), *options, *choice]
    files = [folder / f"earlier-{name}.yaml" for name in ("config", "hugcdn")]
    return ["snakemake", "--cores", str(cores), "--configfile", *files, "--config", f"data={data}"]


def measure(arguments: list[str | Path], checkout: Path) -> dict[str, float]:
    """Wall and CPU seconds of a module's command, with every process that it starts."""
    before, began = os.times(), time.perf_counter()
    with (checkout / "printed.log").open("w") as log:
        subprocess.run(
            [sys.executable, "-m", *arguments],
            cwd=checkout,
            env=os.environ | {"PYTHONPATH": str(checkout / "src")},
            stdout=log,
            stderr=log,
            check=True,
        )
    after = os.times()
    return {"wall": time.perf_counter() - began, "cpu": sum(after[2:4]) - sum(before[2:4])}


def timed(work: str, arguments: list[str | Path], checkout: Path) -> dict[str, float]:
    """Return the times of the work. An idle run's are the medians of those after a first run."""
    first = measure(arguments, checkout)
    if work != "idle":
        return first
    repeats = [measure(arguments, checkout) for _ in range(IDLE_REPEATS)]
    assert "Nothing to be done" in (checkout / "printed.log").read_text()
    return {kind: statistics.median(each[kind] for each in repeats) for kind in first}


def main() -> None:
    """Print each side's times, and their ratio."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", choices=["hugcdn", "run", "test", "plan", "idle"])
    parser.add_argument("folder", type=Path, help="the work folder")
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared/data/hugcdn")
    parser.add_argument("--earlier", default=FIRST_RELEASE)
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--only-earlier", action="store_true")
    options = parser.parse_args()
    folder = options.folder.absolute()
    folder.mkdir(parents=True, exist_ok=True)
    if not (link := folder / "shared").is_symlink():  # where the tests look for real nights
        link.symlink_to(ROOT.parent / "shared")
    for name in ("config", "hugcdn"):
        show = ["git", "-C", ROOT, "show", f"{options.earlier}:config/{name}.yaml"]
        (folder / f"earlier-{name}.yaml").write_bytes(subprocess.check_output(show))
    arguments = command(options.work, folder, options.data.absolute(), options.cores)

    kept = folder / f"{options.work}-{options.earlier}.json"
    if not kept.exists():
        checkout = check_out(options.earlier, folder / f"{options.work}-earlier")
        kept.write_text(json.dumps(timed(options.work, arguments, checkout)))
    then = json.loads(kept.read_text())
    if not options.only_earlier:
        now = timed(options.work, arguments, check_out("HEAD", folder / f"{options.work}-now"))
        for kind, seconds in now.items():
            print(
                f"{kind}: {then[kind]:.1f} s then, {seconds:.1f} s now, "
                f"which is {seconds / then[kind]:.2f} of that"
            )


if __name__ == "__main__":
    main()
