"""A run that is killed, or that finds the disk full, resumes to the tables of an unbroken one."""

import os
import signal
import subprocess
import time
from pathlib import Path

import pytest
from checkout import Checkout

STAGES = [
    *("simulate", "preprocess_study", "take_roster", "learn_dictionary", "code_windows"),
    *("rank_atoms", "search_grid", "train_selection", "score_nights", "compare_methods"),
    *("draw_figure", "write_report"),
]


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    checkout = Checkout.create(tmp_path_factory.mktemp("faults"))
    checkout.run("tables", cores=8, results="unbroken")
    return checkout


def tables(folder):
    return {p.name: p.read_bytes() for p in folder.glob("tables/*") if p.stem != "timings"}


def kill_during(checkout, rule):
    """Kill Snakemake and its jobs, as a power cut would, once a job of the rule has begun."""
    command, began = checkout.command("--nolock", cores=1), time.time()
    with subprocess.Popen(
        command, cwd=checkout.folder, stderr=subprocess.DEVNULL, start_new_session=True
    ) as run:
        while (
            not any(p.stat().st_mtime > began for p in checkout.out.glob(f"logs/{rule}*/**/*.log"))
            and not (checkout.out / f"logs/{rule}.log").exists()
        ):
            assert run.poll() is None, f"the run ended before {rule}"
            time.sleep(0.003)
        os.killpg(run.pid, signal.SIGKILL)


def test_killed_in_each_kind_of_stage_on_one_core_it_ends_as_unbroken_on_eight(checkout):
    for rule in STAGES:
        kill_during(checkout, rule)
    checkout.run(cores=1)
    assert len(tables(checkout.out)) > 20
    assert tables(checkout.out) == tables(checkout.folder / "unbroken")
    assert not list(checkout.out.rglob(".partial*"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_leaves_no_file_and_the_next_run_mends_it(checkout):
    folder = checkout.folder / "unbroken"
    before = tables(folder)
    paths = [folder / "models/test/sd.h5", folder / "tables/studies.csv"]
    for path in paths:
        path.unlink()
        path.with_name(f".partial.{path.name}").symlink_to("/dev/full")
    status, printed = checkout.attempt("tables", "--keep-going", results="unbroken")
    assert status != 0
    assert "sd.h5: could not be written: No space left on device" in printed
    assert "Traceback" not in printed
    assert not any(path.exists() for path in paths)
    checkout.run("tables", results="unbroken")
    assert tables(folder) == before
