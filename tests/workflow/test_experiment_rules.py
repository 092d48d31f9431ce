"""The experiments as rules of the workflow, and the workflow's use of the check of the labels."""

import shutil

from checkout import Checkout, tables
from nights import ROOT

import oxisparse
from oxisparse.detectors.model_file import read_model

DEVICES = {"ring": {"step": 4, "averaging": 8}, "slow": {"averaging": 16}, "coarse": {"step": 15}}


def test_adding_oximeters_to_a_finished_run_trains_nothing(tiny, tmp_path):
    project = tiny.copy(tmp_path)
    ran = project.run(oximeters=DEVICES)
    assert (ran.pop("try_oximeters"), ran.pop("compare_oximeters")) == (2, 1)
    assert set(ran) <= {"record_provenance", "make_table", "draw_figure", "write_report"}
    assert len(project.table("oximeters")) == 6
    assert "tables/oximeters.csv" in (project.out / "finding.txt").read_text(encoding="utf-8")
    assert 'id="figure-oximeters"' in (project.out / "report.html").read_text(encoding="utf-8")


def test_both_engines_run_the_same_experiments(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples/ripple.py", tmp_path)
    project = Checkout.create(
        tmp_path,
        simulation={"hours": [1.1, 1.1]},
        training={"cell": [1, 12, 1], "repetitions": 1},
        extra_methods={"ripple": {"class": "ripple.py:Ripple"}, "old": {"model": "shipped-sparse"}},
        oximeters={"ring": DEVICES["ring"]},
        learning_curve={"subjects": [3], "draws": 1},
    )
    oxisparse.evaluate("dcaf", oxisparse.load_cohort(config=project.config), project.config)
    assert project.run("evaluate") == {}
    assert set(project.table("learning_curve")["method"]) == {"dcaf", "sd", "ripple"}
    before = tables(project.out)
    ran = project.run("evaluate", "--forcerun", "score_point", "join_point", "oximeters_own_ripple")
    assert (ran["score_point"], ran["join_point"], tables(project.out)) == (2, 1, before)


def test_the_target_model_says_what_it_leaves_out(tiny, tmp_path):
    project = tiny.copy(tmp_path)
    _, printed = project.attempt("model", "model_on_all", screen={"batches": 2, "depth": 2})
    assert "learns from 5 of the 8 usable nights" in printed
    assert read_model(project.out / "models/everyone/screen.h5").origin.nights == 8


def test_shifted_labels_are_not_used_until_their_offset_is_stated(cases, tmp_path):
    shutil.copytree(cases / "label_clock/cohort", tmp_path, dirs_exist_ok=True)
    project = Checkout.create(tmp_path, data="sheet.csv", methods=["sd"], split={"folds": 2})
    assert "fit clearly better at an offset of +1330 s" in project.refusal("evaluate")
    rows = (tmp_path / "sheet.csv").read_text().splitlines()
    offsets = ["events_offset", "", 1330, 1055, 650, "", 1725, 1330, ""]
    (tmp_path / "sheet.csv").write_text("".join(map("{},{}\n".format, rows, offsets)))
    project.run("evaluate")
    studies = project.table("studies").set_index("study")
    assert list(studies.loc["s7", ["status", "label_fit", "label_offset_s"]]) == [
        "excluded",
        "shifted",
        1055,
    ]
    assert (studies["label_fit"] == "fits").sum() == 5
    assert "The events of 1 study are shifted" in repr(oxisparse.open_results(project.out))
