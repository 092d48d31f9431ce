"""The examples of each kind of method, run by the workflow as their config says."""

import shutil
import subprocess
import sys

import h5py
import pandas as pd
import pytest
import yaml
from checkout import stamps
from nights import ROOT

import oxisparse
from oxisparse.reporting.catalogue import EVALUATION_TABLES

EXAMPLES = yaml.safe_load((ROOT / "examples/config.yaml").read_text(encoding="utf-8"))
COMPARISON = {"compare_methods": 1}


@pytest.fixture(scope="module")
def project(tiny, tmp_path_factory):
    project = tiny.copy(tmp_path_factory.mktemp("own"))
    shutil.copytree(
        ROOT / "examples", project.folder, dirs_exist_ok=True, ignore=lambda *_: ["config.yaml"]
    )
    project.run("export")
    subprocess.run(
        [sys.executable, "elsewhere.py", "out/export", "scores"], cwd=project.folder, check=True
    )
    project.config = project.config | {"extra_methods": EXAMPLES["extra_methods"]}
    project.added = project.run()
    return project


def test_the_export_has_the_signal_and_its_labels(project):
    night = oxisparse.load_cohort(config=project.config | {"extra_methods": {}})[3]
    rows = pd.read_csv(project.out / f"export/{night.name}.csv")
    assert list(rows) == ["second", "spo2", "pulse", "label"]
    assert ((rows["spo2"] - night.spo2).abs() < 1e-9).mean() > 0.95
    assert list(rows["label"].isna()) == list(~night.asleep)
    assert list(rows["label"].dropna()) == list(night.scored_kinds()[night.asleep] > 0)


def test_adding_them_shares_every_stage_that_they_do_not_touch(project):
    assert not project.added.keys() & {
        "preprocess_study",
        "learn_dictionary",
        "code_windows",
        "train_detector",
    }
    assert [project.added[rule] for rule in ("rank_atoms", "search_grid", "train_selection")] == [
        1,
        2,
        2,
    ]


def test_each_is_on_the_leaderboard_as_the_users_own(project):
    summary = project.table("summary").set_index("method")
    assert (summary.loc[list(EXAMPLES["extra_methods"]), "window_auc"] > 0.7).all()
    report = (project.out / "report.html").read_text(encoding="utf-8")
    assert all(f"{name} (own)" in report for name in EXAMPLES["extra_methods"])
    assert "we cannot vouch that they were made without the test subjects" in report


def test_evaluate_gives_the_tables_of_the_workflow(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    config = project.config | {"results": None}
    ours = oxisparse.evaluate(["dcaf"], oxisparse.load_cohort(config=config), config)
    for name in {*EVALUATION_TABLES, "studies"} - {"timings"}:
        path = f"tables/{name}.csv"
        assert (ours.folder / path).read_bytes() == (project.out / path).read_bytes(), name
    opened = oxisparse.open_results(project.out)
    assert opened.methods == ours.methods
    assert opened.figure("roc").axes
    before = stamps(project.out / "work")
    oxisparse.evaluate(["dcaf"], oxisparse.load_cohort(config=config), project.config)
    assert stamps(project.out / "work") == before
    assert project.run("-n") == {}


def test_an_edit_reruns_just_that_method_and_the_comparison(project):
    for name in ("ripple.py", "scores/simulated-900001.csv"):
        (project.folder / name).write_text((project.folder / name).read_text() + "0")
    jobs = project.run("evaluate", "-n")
    assert jobs == {"own_ripple": 1, "own_elsewhere": 1, "join_folds": 2, **COMPARISON}
    for name in ("ripple.py", "scores/simulated-900001.csv"):
        (project.folder / name).write_text((project.folder / name).read_text()[:-1])


def test_a_new_method_of_ours_is_one_module_a_line_of_the_table_and_its_record(project, tmp_path):
    project = project.copy(tmp_path)
    record = "MODEL['wide'] = Record('detectors.wide:WideDetector', 'windowing threshold')"
    with (
        project.edited("detectors/methods.py", "METHODS['wide'] = _ours('Widest', 'wide:Wide')"),
        project.edited("storage/model_format.py", record),
    ):
        (project.folder / "project/src/oxisparse/detectors/wide.py").write_text(
            "from oxisparse.detectors.method import SingleStep\n"
            "from oxisparse.detectors.sd import SdDetector\n"
            "class WideDetector(SdDetector):\n"
            "    def score_windows(self, signals): return abs(signals).max(axis=1)\n"
            "class Wide(SingleStep):\n"
            "    def build(self, seed): return WideDetector(self.windowing)\n"
        )
        jobs = project.run("evaluate", methods=["dcaf", "wide"])
    assert jobs == {"train_detector": 1, "score_nights": 1, "record_provenance": 1, **COMPARISON}
    assert project.table("summary").set_index("method").loc["wide", "window_auc"] > 0.7


READER = """
import importlib, json, pathlib, sys
import h5py
from ripple import Ripple
import features
sys.path.append("lib")

class Reader(Ripple):
    def __init__(self, weights):
        with h5py.File(weights):
            pass
    def fit(self, training):
        import reached
        importlib.import_module("named")
        json.loads(pathlib.Path("opened.json").read_text())
        pathlib.Path("written.log").write_text("a log")
        return self
"""


def test_a_method_is_trained_again_when_any_file_that_it_used_changes(tiny, tmp_path):
    project = tiny.copy(tmp_path)
    for folder in ("lib", "features"):
        (tmp_path / folder).mkdir()
    shutil.copy(ROOT / "examples/ripple.py", tmp_path)
    (tmp_path / "reader.py").write_text(READER)
    used = ["features.py", "lib/reached.py", "lib/named.py", "opened.json"]
    for name in (*used, "unused.py"):
        (tmp_path / name).write_text("1")
    h5py.File(tmp_path / "weights.h5", "w").close()
    mine = {"mine": {"class": "reader.py:Reader", "settings": {"weights": "weights.h5"}}}
    project.run("evaluate", extra_methods=mine)
    for name in ("unused.py", "written.log", "reader.py", "features.py"):
        (tmp_path / name).write_text((tmp_path / name).read_text() + "\n# a remark")
    assert project.run("evaluate", "-n", extra_methods=mine) == {}
    for name in (*used, "weights.h5"):
        before = (tmp_path / name).read_bytes()
        (tmp_path / name).write_bytes(before + b"\n2")
        assert project.run("evaluate", "-n", extra_methods=mine).keys() == {"own_mine", "join_folds", *COMPARISON}, name  # fmt: skip
        (tmp_path / name).write_bytes(before)


def test_its_resources_are_asked_for_and_its_exception_shows_its_own_line(project):
    code = (project.folder / "ripple.py").read_text().replace("return self", "return {}['planted']")
    (project.folder / "failing.py").write_text(code)
    resources = {"mem_mb": 1234, "runtime": 56, "threads": 2, "gpu": 1}
    failing = {"failing": {"class": "failing.py:Ripple", "resources": resources}}
    status, printed = project.attempt("out/work/scores/failing.h5", "-p", extra_methods=failing)
    assert status
    assert all(each in printed for each in ("mem_mb=1234", "runtime=56", "threads: 2", "gpu=1"))
    assert "failing.py, line 19, in fit: KeyError: 'planted'\n    return {}['planted']" in printed
    status, printed = project.attempt(extra_methods={"wrong": {"class": "ripple.py:Rippel"}})
    assert (status, printed.splitlines()[-1]) == (
        1,
        "error: config: extra_methods.wrong: ripple.py defines no Rippel; it has Ripple",
    )
