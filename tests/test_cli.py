import subprocess
import sys

import forking
import numpy as np
import pandas as pd
import pyedflib
import pytest
import yaml
from nights import DEFAULTS, labelled_nights
from recordings import SPO2, write_edf, write_table

from oxisparse import InputError, read_night
from oxisparse.reporting.latex import latex_table
from oxisparse.screening.one_night import SHIPPED_MODEL

NIGHT = labelled_nights(4, hours=4.5)[3]
INSPECTED = {
    "format",
    "channel",
    "start",
    "recording_seconds",
    "valid_seconds",
    "mean_spo2",
    "min_spo2",
    "events",
    "warnings",
}
SCREENED = INSPECTED | {"odi3", "odi4", "t90_percent", "ahi", "ahi_low", "ahi_high", "severity"}
SCREENED |= {"rule", "ahi3", "ahi4", "p_ahi15"}


def test_inspect_says_what_was_understood(oxisparse, tmp_path):
    (tmp_path / "events.csv").write_text(
        "onset,duration,type\n100,15,Hypopnea\n200,5,Snore\x1b[2J\n" + "300,10,apnea\n" * 9
    )
    arguments = ("inspect", write_edf(tmp_path / "a.edf"), "--events", tmp_path / "events.csv")
    status, [facts], _ = oxisparse(*arguments, "--json")
    assert status == 0
    assert set(facts) >= INSPECTED
    assert [facts[key] for key in ("start", "recording_seconds", "valid_seconds", "events")] == [
        "2021-03-06T23:50:04",
        1200,
        1180,
        2,
    ]
    assert (facts["mean_spo2"], facts["min_spo2"]) == pytest.approx(
        (np.nanmean(SPO2), np.nanmin(SPO2)), abs=0.01
    )
    assert "Warning: not counted as events: Snore\\x1b[2J (1)" in oxisparse(*arguments)[1]


def test_one_bad_file_stops_no_other_and_equal_names_overwrite_nothing(oxisparse, tmp_path):
    folder = tmp_path / "nights"
    folder.mkdir()
    (folder / "a.csv").write_text("<html>Sign in</html>")
    write_edf(folder / "b.edf", spo2=NIGHT.spo2)
    write_table(folder / "b.csv", "time,spo2", "{s},{v}")
    for _ in range(2):  # the second run must not take the first one's output for input
        status, (short, whole), errors = oxisparse("screen", folder, "--out", folder, "--json")
        assert status == 1
        assert errors.count("error:") == 1
        assert "a.csv: it is a web page" in errors
    assert set(short) >= SCREENED
    assert (short["ahi"], whole["severity"]) == (None, "severe")
    assert sorted(path.name for path in folder.glob("*.html")) == ["b-2.html", "b.html"]


def test_out_writes_scores_and_events_that_read_back(oxisparse, tmp_path):
    spo2 = NIGHT.spo2.copy()
    spo2[3000:3090] = np.nan
    path = write_edf(tmp_path / "né 1.edf", spo2=spo2)
    _, [facts], _ = oxisparse("screen", path, "--out", tmp_path / "out", "--json")
    scores, events = (
        pd.read_csv(tmp_path / f"out/né 1.{name}.csv") for name in ("scores", "events")
    )
    assert list(scores["start_s"]) == list(range(0, 16200, 30)) == list(scores["end_s"] - 30)
    assert scores["score"][100:103].isna().all()
    assert scores["score"].dropna().between(0, 1).all()
    assert len(events) == facts["detected_events"] > 50
    for name in ("csv", "edf"):
        night = read_night(path, events=tmp_path / f"out/né 1.events.{name}")
        assert list(night.events.start_s) == list(events["start_s"])
    with pyedflib.EdfReader(str(tmp_path / "out/né 1.events.edf")) as file:
        assert list(file.readAnnotations()[1][1:]) == list(events["duration_s"])


def test_the_terminal_says_how_far_to_trust_the_estimate(oxisparse, tmp_path):
    text = " ".join(oxisparse("screen", write_edf(tmp_path / "a.edf", spo2=NIGHT.spo2))[1].split())
    for words in (
        "events an hour by the 3% rule: severe",
        "4% rule",
        "chance of 15 or more is over 95%",
        "ODI3",
        "T90",
        "721 recordings from five hospitals",
        "not a diagnosis",
    ):
        assert words in text


def test_a_damaged_model_is_refused(oxisparse, tmp_path):
    (tmp_path / "model.h5").write_bytes(SHIPPED_MODEL.read_bytes()[:-2000])
    status, _, errors = oxisparse(
        "screen", write_edf(tmp_path / "a.edf"), "--model", tmp_path / "model.h5"
    )
    assert status == 1
    assert "model.h5: not an oxisparse model file, or a damaged one" in errors


def test_screening_loads_no_heavy_library(tmp_path):
    script = "import sys; from oxisparse.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    path = write_table(tmp_path / "a.csv", "time,spo2", "{s},{v}")
    done = subprocess.run(
        [sys.executable, "-c", script, "screen", path, "--out", tmp_path],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "oxisparse.screening" in done.stdout.split()
    assert not {"sklearn", "pandas", "numba", "matplotlib", "scipy"} & set(done.stdout.split())


def test_the_printed_config_is_the_default_one(oxisparse):
    assert yaml.safe_load(oxisparse("config")[1]) == DEFAULTS


@pytest.mark.parametrize(
    ("text", "status", "words"),
    [
        ("Simulation:\r\n\tNights: 5  # é\r\n", 0, "simulate 5"),
        ("seed: [1\n", 1, "mine.yaml: not valid YAML"),
    ],
)
def test_run_works_from_any_folder_with_a_config_in_utf_16(tmp_path, text, status, words):
    (tmp_path / "mine.yaml").write_bytes(text.encode("utf-16"))
    command = [
        sys.executable,
        "-m",
        "oxisparse.cli",
        "run",
        "--configfile",
        "mine.yaml",
        "-n",
        "preprocess",
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == status
    assert words in " ".join((done.stdout + done.stderr).split())


def test_users_text_stays_text_in_latex():
    text = latex_table(pd.DataFrame({"study": [r"\input{x} 5% & a_b"]}), "#1", "label")
    assert r"\textbackslash{}input\{x\} 5\% \& a\_b \\" in text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("run", "--config", "split.folds=3"), "write 'split={folds: 3}'"),
        (("run", "--config", "seed=1", "evaluate"), "a target goes first"),
        (("run", "--configfile", "preprocess"), "a target goes first"),
        (("biomarkers", "night.csv", "--out", "table.xlsx"), "--out writes CSV"),
    ],
)
def test_a_likely_slip_gets_the_right_form(oxisparse, arguments, cause):
    status, _, errors = oxisparse(*arguments)
    assert (status, cause in errors) == (1, True)


@pytest.mark.parametrize("command", ["inspect", "biomarkers"])
def test_a_pulse_that_is_named_as_spo2_gets_a_warning(oxisparse, tmp_path, command):
    (tmp_path / "night.csv").write_text(
        "seconds,SpO2\n" + "".join(f"{t},{60 + t // 9 % 5}\n" for t in range(600))
    )
    _, [found], _ = oxisparse(command, tmp_path / "night.csv", "--json")
    assert "may be a pulse" in found["warnings"][-1]


@pytest.mark.parametrize("name", ["Humidity", "Skin temp (F)"])
def test_a_column_of_another_quantity_is_read_only_when_chosen(tmp_path, name):
    path = tmp_path / "room.csv"
    path.write_text(f"seconds,{name}\n" + "".join(f"{t},{92 + t // 9 % 3}\n" for t in range(600)))
    with pytest.raises(InputError, match="no SpO2 column"):
        read_night(path)
    assert read_night(path, channel=2).recording_seconds == 600


def test_run_does_without_a_home_and_names_a_working_folder_that_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()  # nothing can be made under a file, even by root
    command = ["-m", "oxisparse.cli", "run", "split", "--dry-run"]
    home = {"HOME": str(tmp_path / "file"), "XDG_CACHE_HOME": ""}
    assert forking.printed(command, folder=tmp_path, variables=home)[0] == 0
    (tmp_path / "closed").mkdir()
    (tmp_path / "closed/.snakemake").touch()
    status, printed = forking.printed(command, folder=tmp_path / "closed")
    assert (status, "Traceback" in printed) == (1, False)
    assert "Start the run in another folder" in printed
