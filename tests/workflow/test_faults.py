"""A run that is killed, or that finds the disk full, resumes to the tables of an unbroken one."""

import signal
from pathlib import Path

import pytest
from checkout import Checkout, tables

STAGES = [
    *("simulate", "preprocess_study", "take_roster", "learn_dictionary", "code_windows"),
    *("rank_atoms", "search_grid", "train_selection", "score_nights", "compare_methods"),
    *("draw_figure", "write_report"),
]
# As a power cut would, this kills Snakemake and its jobs when half of an output has been written.
KILL = """
import pathlib
def replace(partial, path, replace=pathlib.Path.replace):
    if rule == {rule!r} and "record" not in path.parts:
        os.truncate(partial, partial.stat().st_size // 2)
        os.killpg(0, 9)
    return replace(partial, path)
pathlib.Path.replace = replace
"""


def test_killed_in_each_kind_of_stage_on_one_core_it_ends_as_unbroken_on_two(tiny, tmp_path):
    checkout = Checkout.create(tmp_path)
    for rule in STAGES:
        status, _ = checkout.attempt("--nolock", cores=1, before_job=KILL.format(rule=rule))
        assert status == -signal.SIGKILL
        assert any(path.stat().st_size for path in checkout.out.rglob(".partial*")), rule
    checkout.run(cores=1)
    assert len(tables(checkout.out)) > 20
    assert tables(checkout.out) == tables(tiny.out)
    assert not [*checkout.out.rglob(".partial*"), *checkout.out.glob(".oxisparse-lock*")]


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_leaves_no_file_and_the_next_run_mends_it(tiny, tmp_path):
    checkout = tiny.copy(tmp_path)
    paths = [checkout.out / "models/test/sd.h5", checkout.out / "tables/studies.csv"]
    for path in paths:
        path.unlink()
        path.with_name(f".partial.{path.name}").symlink_to("/dev/full")
    printed = checkout.refusal("tables", "--keep-going", cores=8)
    assert "sd.h5: could not be written: No space left on device" in printed
    assert not any(path.exists() for path in paths)
    checkout.run("tables", cores=8)
    assert tables(checkout.out) == tables(tiny.out)
