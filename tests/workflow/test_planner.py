"""The planner, on a toy workflow. `make snakemakes` runs this file under each allowed Snakemake."""

import json
import os
import shutil
import socket
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from checkout import Checkout, stamps

from oxisparse import InputError
from oxisparse.stages.plumbing.lock import locked
from oxisparse.stages.plumbing.planning import check_snakemake
from oxisparse.stages.plumbing.upkeep import read_outdated

TOY = Path(__file__).with_name("toy") / "Snakefile"
CONFIG = {"results": "out", "filter": 1, "iterations": 1, "figures": ["roc", "grid"]}
AFTER_LEARNING = {"learn": 1, "tabulate": 1, "draw": 1, "write": 1}
FIGURES = [f"figures/{name}.{ending}" for name in ("grid", "roc") for ending in ("pdf", "png")]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    checkout = Checkout(tmp_path_factory.mktemp("toy"), CONFIG, TOY)
    assert checkout.run() == {"download": 2, "prepare": 2, **AFTER_LEARNING}
    return checkout


@pytest.fixture
def toy(original, tmp_path):
    return original.copy(tmp_path)


def within(toy, text):
    """The toy as a module of another workflow, whose own rules are `text`."""
    start = f'module toy:\n    snakefile: "{TOY}"\n    config: config\n'
    (path := toy.folder / "Outer").write_text(f"{start}use rule * from toy exclude all\n\n{text}")
    return replace(toy, snakefile=path)


def test_a_target_removes_nothing_and_lists_what_is_now_outdated(toy):
    before = stamps(toy.out / "figures")
    status, printed = toy.attempt("learn", iterations=2)
    assert (status, stamps(toy.out / "figures")) == (0, before)
    assert "7 files in out are out of date" in printed
    assert "Report:" not in printed
    assert read_outdated(toy.out) == [*FIGURES, "finding.txt", "report.html", "tables/summary.csv"]
    assert toy.run("tabulate", iterations=2) == {"tabulate": 1}
    assert "tables/summary.csv" not in read_outdated(toy.out)
    assert toy.run() == {"learn": 1, "tabulate": 1}  # the old setting's figures are current again
    assert not (toy.out / "outdated.txt").exists()


def test_only_a_full_run_removes_what_is_no_longer_made_and_its_dry_run_lists_that(toy):
    (toy.out / "figures/mine.png").write_text("mine")
    (toy.out / "figures/grid.pdf").write_text("edited")
    toy.run("out/report.html", figures=["roc"])
    assert read_outdated(toy.out) == ["figures/grid.png"]
    before = stamps(toy.out)
    printed = toy.attempt("-n", figures=["roc"])[1]
    assert "would remove 1 file that the config no longer makes: figures/grid.png" in printed
    assert stamps(toy.out) == before
    assert "Removed 1 file" in toy.attempt(figures=["roc"])[1]
    assert sorted(path.name for path in toy.out.glob("figures/*")) == [
        "grid.pdf",
        "mine.png",
        "roc.pdf",
        "roc.png",
    ]


@pytest.mark.parametrize("flags", [["--touch"], ["--until", "prepare"], ["--omit-from", "learn"]])
def test_a_limited_run_after_a_change_removes_nothing_and_claims_nothing(toy, flags):
    before = {path: path.read_bytes() for path in toy.out.glob("[ft]*/*")}
    status, printed = toy.attempt(*flags, iterations=2, figures=["roc"])
    assert (status, before) == (0, {path: path.read_bytes() for path in toy.out.glob("[ft]*/*")})
    assert "out of date" in printed
    assert not any(each in printed for each in ("{'iterations'", "Report:", "every file is"))
    assert toy.run("-n", iterations=2) == AFTER_LEARNING


def test_until_runs_the_outdated_jobs_up_to_its_rule(toy):
    assert toy.run("--until", "learn", filter=2) == {"prepare": 2, "learn": 1}


def test_a_dry_run_names_the_setting_that_changed(toy):
    assert "iterations: 1 → 2" in toy.attempt("-n", iterations=2)[1]
    assert "Code has changed" in toy.attempt("-n", code="2")[1]


def test_one_figure_is_written_alone_also_when_it_is_forced(toy):
    toy.run("out/figures/roc.png", iterations=2)
    assert read_outdated(toy.out) == [*FIGURES[:2], "finding.txt", "report.html"]
    other = stamps(toy.out / "figures")[toy.out / "figures/grid.png"]
    assert toy.run("out/figures/roc.png", "--force", iterations=2) == {"draw": 1}
    assert stamps(toy.out / "figures")[toy.out / "figures/grid.png"] == other


def test_forcing_runs_a_rule_and_all_after_it_but_forceall_spares_downloads(toy):
    assert toy.run("--forcerun", "learn") == AFTER_LEARNING
    assert toy.run("--forceall") == {"prepare": 2, **AFTER_LEARNING}
    assert toy.run("-n", "--forcerun", "download")["download"] == 2


def test_a_deleted_work_file_comes_back_only_when_a_job_needs_it(toy):
    shutil.rmtree(toy.out / "work")
    assert toy.run() == {}
    (toy.out / "tables/summary.csv").unlink()
    assert toy.run() == {"learn": 1, "tabulate": 1}


@pytest.mark.parametrize("name", ["report.html", "figures/roc.png", "logs/learn.log", "outdated.txt", "tables"])  # fmt: skip
def test_a_file_that_we_did_not_write_is_named_and_nothing_is_written(toy, name):
    (mine := toy.folder / "paper" / name).parent.mkdir(parents=True)
    mine.write_text("mine")
    before = stamps(toy.folder / "paper")
    assert f"did not write:\n  paper/{name}\n" in toy.refusal(results="paper")
    assert stamps(toy.folder / "paper") == before


def test_an_input_is_never_replaced_even_if_we_wrote_it(toy):
    (toy.folder / "sheet.csv").symlink_to("out/tables/summary.csv")
    assert "1 input of this run:\n  sheet.csv" in toy.refusal(inputs=["sheet.csv"])


def test_a_result_that_was_edited_is_set_aside_before_it_is_written_again(toy):
    (toy.out / "figures/roc.png").write_text("retouched")
    assert toy.run() == {"draw": 1}
    assert (toy.out / "edited/figures/roc-edited-1.png").read_text() == "retouched"


def test_an_input_with_no_name_counts_and_a_missing_one_is_not_swallowed(toy):
    assert "cannot make out/work/atoms, because its input list.txt does not exist" in toy.refusal(more=["list.txt"])  # fmt: skip
    for text in ("first", "second"):
        (toy.folder / "list.txt").write_text(text)
        assert toy.run(more=["list.txt"]) == AFTER_LEARNING


def test_a_second_run_is_refused_from_any_working_folder(toy, tmp_path_factory):
    elsewhere = replace(toy, folder=tmp_path_factory.mktemp("elsewhere"))
    with locked(toy.out):
        for flags in ([], ["--nolock"], ["--unlock"]):
            printed = elsewhere.refusal(*flags, results=str(toy.out), filter=2)
            assert f"another run is using this results folder (process {os.getpid()}" in printed
        assert toy.copy(elsewhere.folder).run() == {}  # a copy of the lock holds nothing
    assert toy.run() == {}


def test_a_killed_runs_lock_is_recognised_here_and_can_be_lifted_from_elsewhere(toy):
    killed = "import os, sys, pathlib; from oxisparse.stages.plumbing.lock import locked\nwith locked(pathlib.Path(sys.argv[1])): os._exit(9)"
    subprocess.run([sys.executable, "-c", killed, toy.out], check=False)
    [lock] = toy.out.glob(".oxisparse-lock-*")
    owner = json.loads(lock.read_text())
    assert owner["machine"][0] == socket.gethostname()
    assert toy.run() == {}
    lock.write_text(json.dumps(owner | {"machine": ["node17"]}))
    assert "on node17" in toy.refusal()
    assert toy.attempt("--unlock")[0] == 0
    assert toy.run() == {}


BEHIND_A_CHECKPOINT = """
checkpoint choose:
    output: "choice"
    run: open(output[0], "w").write("out/report.html")
rule mine:
    default_target: True
    input: lambda wildcards: open(checkpoints.choose.get().output[0]).read()
    output: "mine.txt"
    shell: "cp {input} {output}"
"""


def test_jobs_behind_a_checkpoint_are_judged_by_their_records(toy):
    outer = within(toy, BEHIND_A_CHECKPOINT)
    assert outer.run(filter=2) == {"prepare": 2, **AFTER_LEARNING, "mine": 1}
    assert "{'filter': 2}" in (toy.folder / "mine.txt").read_text()
    (toy.folder / "choice").unlink()
    (toy.folder / "mine.txt").unlink()
    assert outer.run(filter=2) == {"mine": 1}
    assert outer.run(filter=3)["prepare"] == 2  # now the checkpoint is done before the run


def test_another_workflows_job_that_remakes_an_input_reruns_ours(toy):
    outer = within(toy, 'rule mine:\n  output: "list.txt"\n  params: config["n"]\n  shell: "echo {params} >{output}"')  # fmt: skip
    for n in (1, 2):
        assert outer.run("write", more=["list.txt"], n=n) == {"mine": 1, **AFTER_LEARNING}
    assert outer.run("write", more=["list.txt"], n=2) == {}


@pytest.mark.parametrize(
    ("sabotage", "changes", "fault"),
    [
        ("_needrun.clear()", {"filter": 2}, "skip it, although it is outdated"),
        ("_needrun.update(self.jobs)", {}, "make it again"),
    ],
)
def test_a_plan_that_the_records_do_not_call_for_stops_the_run(toy, sabotage, changes, fault):
    text = f"""
from snakemake.dag import DAG
async def otherwise(self, *arguments, update=DAG.update_needrun, **options):
    await update(self, *arguments, **options)
    self.{sabotage}
    self._n_until_ready.update(dict.fromkeys(self.jobs, 0))
DAG.update_needrun = otherwise
"""
    before = stamps(toy.out)
    assert f"plans to {fault}" in within(toy, text).refusal("write", **changes)
    assert stamps(toy.out) == before


def test_rules_that_cannot_be_judged_stop_the_run(toy):
    assert "no rule has a script in" in toy.refusal(scripts="elsewhere")
    for directives, message in {
        'log: "out/logs/x.log"': "needs the param `code`",
        'params: code="1"': "needs a log under out/logs",
    }.items():
        rule = f'rule more:\n  output: "out/x"\n  {directives}\n  script: "{TOY.parent}/scripts/step.py"'
        assert f"the rule more {message}" in within(toy, rule).refusal("write")


@pytest.mark.parametrize("version", ["9.13.7", "9.99.0", "10.0.0"])
def test_an_untested_snakemake_is_refused(version):
    check_snakemake()
    with pytest.raises(InputError, match=f"and this is {version}"):
        check_snakemake(version)
