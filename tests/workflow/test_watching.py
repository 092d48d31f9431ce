"""What a person sees of a run, and what `oxisparse compare` says of two."""

import json
import os
import pty
import shutil
import signal
import subprocess
import termios
import time
from contextlib import suppress

import pandas as pd
import pytest
from checkout import Checkout

from oxisparse.cli import main

COHORT = {"methods": ["odi3"], "simulation": {"nights": 12, "hours": [1.2, 1.2]}}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    checkout = Checkout.create(tmp_path_factory.mktemp("watching"), **COHORT, split={"folds": 2})
    status, checkout.printed = checkout.attempt()
    assert status == 0, checkout.printed
    return checkout


def test_a_run_prints_a_line_for_each_stage_and_ends_with_its_finding(finished):
    lines = finished.printed.splitlines()
    assert len(lines) < 35
    assert sum("preprocess_study" in line for line in lines) == 1
    assert "the highest window AUC" in " ".join(finished.printed.split())
    assert "simulated nights" in finished.printed
    assert "Report: out/report.html" in lines
    [log] = finished.folder.glob(".snakemake/log/*.log")
    assert log.read_text().count("rule preprocess_study:") == 12
    again = finished.attempt()[1]
    assert "Nothing to be done" in again
    assert "the highest window AUC" in " ".join(again.split())


def test_a_terminal_gets_a_bar_and_ctrl_c_no_traceback(finished):
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(ours, (24, 120))
    streams = {"stdout": theirs, "stderr": theirs, "start_new_session": True}
    streams["preexec_fn"] = lambda: signal.signal(
        signal.SIGINT, signal.SIG_DFL
    )  # a CI may ignore it
    command, shown = finished.command(results="stopped"), b""
    with subprocess.Popen(command, cwd=finished.folder, **streams) as run:
        os.close(theirs)
        while b" 2/" not in shown:
            shown += os.read(ours, 4096)
        time.sleep(0.15)  # the next jobs are importing their libraries
        os.killpg(run.pid, signal.SIGINT)
        with suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
    os.close(ours)
    assert run.returncode == 130
    assert b"jobs, 00:" in shown
    assert b"simulate: Write a simulated night" in shown
    assert b"Interrupted" in shown
    assert b"Traceback" not in shown
    assert b"failed" not in shown


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (
            "from oxisparse.detectors.sd import Sd; Sd.build = lambda *_: {}['planted']",
            "error: KeyError: 'planted'",
        ),
        (
            "from oxisparse.detectors.sd import Sd; Sd.build = lambda *_: os.kill(os.getpid(), 9)",
            "error: it was killed",
        ),
    ],
)
def test_a_failure_shows_its_rule_cause_and_log(finished, tmp_path, code, cause):
    shutil.copytree(finished.out, failing := tmp_path / "failing")
    shutil.rmtree(failing / "models")
    status, printed = finished.attempt("train", results=str(failing), cores=1, before_job=code)
    assert status == 1
    assert "The rule train_detector failed" in printed
    assert cause in printed
    assert "failing/logs/train_detector/" in printed
    assert "Traceback" not in printed


def test_a_run_succeeds_if_a_failed_job_does_on_its_retry(finished, tmp_path):
    copy = finished.copy(tmp_path)
    (copy.out / "models/1/sd.h5").unlink()
    once = "from oxisparse.detectors.sd import Sd\nif not os.path.exists('x'): os.mkdir('x'); Sd.build = lambda *_: 1 / 0"
    status, printed = copy.attempt("train", "--retries", 1, cores=1, before_job=once)
    assert status == 0
    assert "ZeroDivisionError" in printed


def compare(capsys, *arguments):
    status = main(["compare", *map(str, arguments)])
    printed = capsys.readouterr()
    return status, json.loads(printed.out) if "--json" in arguments else printed.out + printed.err


def test_a_copy_agrees_until_a_metric_moves_past_the_tolerance(finished, tmp_path, capsys):
    shutil.copytree(finished.out, other := tmp_path / "other")
    status, text = compare(capsys, finished.out, other)
    assert status == 0
    for sentence in ("settings are the same", "code is the same", "results agree", "Simulated"):
        assert sentence in text
    summary = pd.read_csv(other / "tables/summary.csv")
    summary.assign(minute_auc=summary["minute_auc"] - 0.01).to_csv(other / "tables/summary.csv")
    status, text = compare(capsys, finished.out, other)
    assert status == 1
    assert "do not agree" in text
    assert "has no interval" in text  # the scores no longer give that value
    assert compare(capsys, finished.out, other, "--tolerance", 0.02)[0] == 0


def test_another_window_is_named_and_its_difference_is_paired(finished, capsys):
    shutil.copytree(finished.out, other := finished.folder / "short")
    finished.run("evaluate", results="short", windows={"seconds": 64})
    status, found = compare(capsys, finished.out, other, "--json")
    assert (status, found["agree"], found["same_subjects"]) == (1, False, True)
    assert found["settings"] == {"windows.seconds": {"a": 128, "b": 64}}
    assert (found["inputs"], found["versions"], found["code"]) == ({}, {}, [])
    [row] = [r for r in found["differences"] if (r["method"], r["metric"]) == ("sd", "minute_auc")]
    first, second = (
        finished.table("summary", f).set_index("method").loc["sd"] for f in (None, other)
    )
    assert row["difference"] == pytest.approx(second["minute_auc"] - first["minute_auc"])
    assert row["low"] < row["difference"] < row["high"]
    assert row["high"] - row["low"] < first["minute_auc_high"] - first["minute_auc_low"]
    assert "different windows" in compare(capsys, finished.out, other)[1]


def test_other_inputs_versions_and_subjects_are_named_and_not_paired(finished, tmp_path, capsys):
    shutil.copytree(finished.out, other := tmp_path / "other")
    provenance = json.loads((other / "provenance.json").read_text())
    provenance["versions"]["numpy"] = "1.0"
    del provenance["input_sha256"]["simulated-900001"]
    provenance["input_sha256"]["simulated-900002"] = {"simulated-900002.edf": "0"}
    (other / "provenance.json").write_text(json.dumps(provenance))
    nights = pd.read_csv(other / "tables/nights.csv").query("study != 'simulated-900001'")
    nights.to_csv(other / "tables/nights.csv")
    shutil.rmtree(other / "work")
    status, text = compare(capsys, finished.out, other)
    assert status == 1
    assert "1 study only in A: simulated-900001" in text
    assert "1 study changed: simulated-900002" in text
    assert ", 1.0 in B" in text
    assert "not paired" in text


@pytest.mark.parametrize("damaged", ["provenance.json", "tables/summary.csv", "tables/nights.csv"])
def test_a_folder_that_cannot_be_read_is_named(finished, tmp_path, capsys, damaged):
    assert compare(capsys, finished.out, tmp_path)[0] == 2
    shutil.copytree(finished.out, other := tmp_path / "other")
    (other / damaged).write_bytes(b"\xff{")
    status, text = compare(capsys, finished.out, other)
    assert status == 2
    assert f"{damaged}: it is damaged" in text
