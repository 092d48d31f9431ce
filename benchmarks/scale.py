"""Runs simulated cohorts at the paper's settings, and prints what each rule took."""

import argparse
import re
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd

from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.cohorts.simulated import list_simulated
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.numerics.seeds import derive_rng

REDUCED = Path(__file__).with_name("scale.yaml")
ALL_OF_SHHS = 8444


def workflow(folder: Path, *arguments: str) -> float:
    """Run the workflow in this folder, and return its wall seconds."""
    command = [
        sys.executable,
        "-m",
        "oxisparse.cli",
        "run",
        "--preset",
        "shhs",
        "--configfile",
        str(REDUCED.absolute()),
    ]
    began = time.perf_counter()
    with (folder / "snakemake.log").open("w") as log:
        subprocess.run(
            [*command, *arguments, "--config", "data=data"],
            cwd=folder,
            stdout=log,
            stderr=log,
            check=True,
        )
    return time.perf_counter() - began


def write_cohort(folder: Path, n_nights: int, *, empty: bool) -> None:
    """Nights of 8 to 10 hours in SHHS's layout. Planning needs only their names."""
    for study in list_simulated(folder / "data", n_nights):
        edf, xml = map(Path, study.files)
        if empty:
            for path in (edf, xml):
                path.parent.mkdir(parents=True, exist_ok=True)
                path.touch()
        elif not xml.exists():
            rng = derive_rng(0, study.name)
            night = simulate_night(study.stratum, rng.uniform(8, 10), rng)
            write_edf(night, edf)
            write_xml(night, xml)


def by_rule(folder: Path) -> pd.DataFrame:
    """Collect the CPU time and the peak memory that the jobs logged."""
    root, rows = folder / "results/simulated/logs", []
    for path in root.rglob("*.log"):
        [(seconds, peak)] = re.findall(r"finished: (\S+) CPU s, peak (\d+) MB", path.read_text())
        rows.append(
            (path.relative_to(root).parts[0].removesuffix(".log"), float(seconds), int(peak))
        )
    jobs = pd.DataFrame(rows, columns=["rule", "s", "mb"]).groupby("rule")
    return jobs.agg(cpu_s=("s", "sum"), longest_s=("s", "max"), peak_mb=("mb", "max")).round()


def main() -> None:
    """Print the table, and the time to plan all of SHHS."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a new folder to work in")
    parser.add_argument("--nights", type=int, nargs="+", default=[100, 995])
    arguments, tables = parser.parse_args(), {}
    write_cohort(arguments.folder / "plan", ALL_OF_SHHS, empty=True)
    seconds = workflow(arguments.folder / "plan", "--dry-run")
    print(f"Planned {ALL_OF_SHHS:,} studies in {seconds:.0f} s", flush=True)
    for n_nights in arguments.nights:
        folder = arguments.folder / str(n_nights)
        write_cohort(folder, n_nights, empty=False)
        print(f"{n_nights} simulated nights took {workflow(folder):.0f} s", flush=True)
        tables[n_nights] = by_rule(folder)
    print(pd.concat(tables, axis="columns").to_string())


if __name__ == "__main__":
    main()
