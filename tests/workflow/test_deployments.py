"""Other ways in: a download, a plain folder of recordings, and a Snakemake `module` from git."""

import re
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from challenge_server import serving, write_index, write_record
from checkout import Checkout, copy_project, stamps
from devices import contec, write_device
from nights import labelled_nights

NIGHTS = labelled_nights(7, hours=1.5)


def test_the_challenge_is_downloaded_and_a_second_run_fetches_only_what_is_missing(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    training = tmp_path / "server/challenge-2018/1.0.0/training"
    for i, night in enumerate(NIGHTS):
        write_record(training / f"tr03-000{i}", night)
    write_index(training)
    with serving(tmp_path / "server") as (url, asked, faults):
        checkout = Checkout.create(
            tmp_path, cohort="challenge-2018", download={"url": url, "retries": 0}
        )
        assert checkout.run("-n")["download_record"] == len(NIGHTS)
        assert not checkout.out.exists()
        faults.append("busy")
        status, printed = checkout.attempt("evaluate", "preprocess", methods=["sd"])
        assert status == 0, printed
        assert "could not be downloaded" in printed
        assert re.search(r"Downloaded 1 of 7 at [\d.]+ MB/s, about \d+ min left", printed)
        assert list(checkout.table("studies")["status"]).count("excluded") == 1
        asked.clear()
        assert checkout.run("preprocess", "evaluate", methods=["sd"])["download_record"] == 1
        assert not checkout.run("evaluate", "-n", methods=["sd"])
        assert len(asked) == 3
        downloads = stamps(checkout.out / "data")
        faults += ["busy"] * len(NIGHTS)
        assert checkout.run("preprocess", "--forceall")["preprocess_study"] == len(NIGHTS)
        assert (len(asked), stamps(checkout.out / "data")) == (3, downloads)
    found = checkout.table("studies")["reference_ahi"]
    assert list(found.round(3)) == [round(night.reference.value, 3) for night in NIGHTS]
    assert not list(checkout.out.rglob("*.mat"))


def test_a_module_from_git_measures_a_plain_folder_and_trains_nothing(tmp_path):
    copy_project(tmp_path / "repository")
    version = tmp_path / "repository/src/oxisparse/stages/measure_biomarkers.py"
    version.write_text(version.read_text().replace('settings["cohort"]', '"from git"'))
    who = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for step in (
        ["init"],
        ["add", ".", ":!*__pycache__*"],
        [*who, "commit", "-m", "All"],
        ["tag", "v1"],
    ):
        subprocess.run(["git", *step], cwd=tmp_path / "repository", check=True, capture_output=True)
    stuck = replace(NIGHTS[3], spo2=np.r_[NIGHTS[3].spo2, np.full(3700, 95.0)])
    for name, night in {"a/night": NIGHTS[0], "b/night": stuck}.items():
        seconds = np.arange(len(night.spo2))
        pulse = 60 + np.minimum(seconds, len(NIGHTS[3].spo2)) // 5 % 9  # it sticks with the SpO2
        write_device(tmp_path / f"mine/{name}.SpO2", contec, spo2=night.spo2, pulse=pulse)
    (tmp_path / "mine/cut.edf").write_bytes(b"0       ")
    (tmp_path / "Snakefile").write_text(
        "module oxisparse:\n"
        f'    snakefile: gitfile("{tmp_path}/repository", path="workflow/Snakefile", tag="v1")\n'
        "    config: config\n\n"
        "use rule * from oxisparse\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    for arguments in (["--dry-run"], ["biomarkers", "--config", "data=mine"]):
        done = subprocess.run([*command, *arguments], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    table = pd.read_csv(tmp_path / "results/folder/tables/biomarkers.csv")
    assert list(table["study"]) == ["a-night.SpO2", "b-night.SpO2", "cut"]
    assert table.loc[1, "ODI"] * table.loc[1, "valid_hours"] / 1.5 > table.loc[0, "ODI"] + 15
    assert "stands still" in table.loc[1, "warnings"]
    assert "header is cut off" in table.loc[2, "reasons"]
    assert set(table["cohort"]) == {"from git"}
    assert (tmp_path / "results/folder/figures/biomarkers.png").exists()
    assert not (tmp_path / "results/folder/models").exists()
