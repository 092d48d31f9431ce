"""What comes after the leaderboard: failures, nights from memory, oximeters, curves and models."""

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from calibration import by_hospital
from nights import labelled_nights, night_with_dips, write_sheet
from recordings import write_table
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from small import SMALL

import oxisparse as ox
from oxisparse.detectors.lab_fit import LabFit
from oxisparse.detectors.model_file import read_model
from oxisparse.detectors.screen.oximeter import Oximeter
from oxisparse.evaluation.found_events import count_found, found_rows
from oxisparse.evaluation.roster import read_roster
from oxisparse.models import SHIPPED

CONFIG = SMALL | {"split": {"folds": 2}, "simulation": {"nights": 12, "hours": [2, 2]}}
EXPERIMENTS = {
    "oximeters": {"same": {}, "slow": {"step": 15, "averaging": 30}},
    "learning_curve": {"subjects": [2, 4, 99], "draws": 2, "methods": ["linear"]},
}
METHODS = {"odi3": "odi3", "linear": LogisticRegression(), "shipped": {"model": "shipped"}}
STUDY = "simulated-900004"


@pytest.fixture(scope="module")
def cohort():
    return ox.load_cohort(config=CONFIG)


@pytest.fixture(scope="module")
def results(cohort):
    return ox.evaluate(METHODS, cohort, EXPERIMENTS)


def night_row(results, method):
    return results.table("nights").set_index(["method", "study"]).loc[method, STUDY]


def test_scores_keep_their_times_and_give_the_night_its_auc(results, cohort):
    scores, row = results.scores("odi3", STUDY), night_row(results, "odi3")
    marked = cohort[STUDY].scored_kinds() > 0
    assert list(scores["label"]) == [marked[a:b].any() for a, b in scores.iloc[:, :2].to_numpy()]
    assert row["minute_auc"] == pytest.approx(roc_auc_score(scores["label"], scores["score"]), 1e-5)
    called = (
        scores["score"]
        >= read_model(results.folder / f"models/{row['fold']}/odi3.h5").repetitions[0].threshold
    )
    assert row["missed_minutes"] == (~called & (scores["label"] == 1)).sum()
    assert row["false_minutes"] == (called & (scores["label"] == 0)).sum()
    assert len(results.night(STUDY, ["odi3", "sd"]).axes) == 3
    with pytest.raises(ox.InputError, match="not one of its test nights"):
        results.scores("odi3", "nobody")


def test_planted_events_are_counted_by_their_depth_and_type():
    night = night_with_dips([(1010, 8, 20), (3010, 3, 20)])
    events = ox.Events.of([1000, 3000, 5000], [1020, 3020, 5020], [1, 2, 2])
    counts = count_found([ox.Events.of([1015], [1040])], replace(night, events=events))
    found = {row["group"]: (row["events"], row["found_share"]) for row in found_rows([counts])}
    assert found.pop("no event")[1] == 0
    assert found == {
        "under 2": (1, 0),
        "3": (1, 0),
        "6 or more": (1, 1),
        "apnea": (1, 1),
        "hypopnea": (2, 0),
    }


def test_the_page_steps_through_the_disagreements(results, oxisparse, page, tmp_path):
    command = ("show", results.folder, STUDY, "--out", tmp_path, "--methods", "odi3")
    assert oxisparse(*command)[0] == oxisparse(*command)[0] == 0
    page.goto((tmp_path / f"{STUDY}.html").as_uri())
    row = night_row(results, "odi3")
    wrong = sum(end - start for start, end, _ in page.evaluate("stops")) / 60
    assert wrong == row["missed_minutes"] + row["false_minutes"] > 0
    page.click("#whole")
    page.click("#next")
    assert re.search(r"disagreement 1 of .* odi3", page.inner_text("#readout"))
    assert page.locator("#lanes .lab").count() > 20 < page.locator("#lanes .detected").count()
    assert page.locator("#lanes .asleep").count() > 0
    (tmp_path / f"{STUDY}.html").write_text("mine")
    assert "would be overwritten" in oxisparse(*command)[2]


def test_an_oximeter_that_changes_nothing_loses_nothing_and_a_slow_one_loses_dips(results):
    table = results.table("oximeters").set_index(["oximeter", "method"])
    assert set(table.loc["same"].index) == {*METHODS, "sd"}
    assert (table.loc["same", ["difference", "index_ratio"]] == [0, 1]).all(axis=None)
    slow, before = table.loc["slow", "odi3"], results.table("summary").set_index("method")
    assert slow["index_ratio"] < 0.8
    assert slow["minute_auc"] - slow["difference"] == pytest.approx(
        before.loc["odi3", "minute_auc"], 1e-5
    )


def test_an_oximeter_averages_and_then_samples():
    spo2 = np.r_[np.full(20, 96.0), np.full(20, 88.0)]
    spo2[3] = np.nan
    night = Oximeter(step=4, averaging=8).record_night(ox.Night(spo2))
    assert list(night.spo2[12:32:4]) == [96, 96, 92, 88, 88]
    assert np.isnan(night.spo2[3])


def test_a_learning_curve_trains_on_nested_draws_and_tests_on_the_same_subjects(results):
    roster = read_roster(results.folder / "work/roster.h5")

    def trained(fold):
        return {night.name for night in roster.training(fold)}

    assert [len(trained(f"1@{n}-0")) for n in (2, 4)] == [2, 4]
    assert trained("1@2-0") < trained("1@4-0") < trained("1") == trained("1@99-0")
    assert trained("1@2-0") != trained("1@2-1")
    assert roster.test("1@2-0").entries == roster.test("1").entries
    table = results.table("learning_curve").set_index(["method", "subjects"])["minute_auc"]
    assert list(table.index) == [(name, n) for name in ("sd", "linear") for n in (2, 4, 6)]
    assert table["linear"].nunique() == 3
    assert len(results.figure("learning_curve").axes[0].lines) == 2


def test_nights_from_memory_give_the_tables_of_their_files(cohort):
    files, memory = (ox.evaluate("odi3", nights, CONFIG) for nights in (cohort, cohort[:]))
    for name in set(files.tables) - {"timings"}:
        pd.testing.assert_frame_equal(files.table(name), memory.table(name))


def test_a_sheet_keeps_its_subjects_sites_and_stated_ahis_in_memory(tmp_path):
    nights = {f"n{i}": night for i, night in enumerate(labelled_nights(12, hours=2))}
    write_sheet(tmp_path / "a", nights, [])
    rows = [
        f"n{i},p{i // 2},n{i}.edf,n{i}.xml,{night.reference.low:.1f},{'AB'[i // 6]},{40.5 + i},{'FM'[i % 2]}"
        for i, night in enumerate(nights.values())
    ]
    (tmp_path / "a/sheet.csv").write_text(
        "\n".join(["study,subject,signal,events,ahi,site,age,sex", *rows])
    )
    sheet, config = ox.load_cohort(tmp_path / "a/sheet.csv"), SMALL | {"split": {"by": "site"}}
    files, memory = (ox.evaluate("odi3", each, config) for each in (sheet, list(sheet)))
    for name in ("studies", "nights", "summary", "sites", "participants", "subgroups"):
        pd.testing.assert_frame_equal(files.table(name), memory.table(name))


def test_an_altered_copy_and_a_night_from_arrays_stay_with_their_subject(cohort):
    copies = [replace(night, spo2=night.spo2 - 1) for night in cohort[:4]]
    bare = ox.Night(
        cohort[5].spo2 - 1, events=cohort[5].events, subject=cohort[5].subject, reference=7
    )
    studies = ox.evaluate("sd", [*cohort, *copies, bare], CONFIG).table("studies")
    assert (len(studies), studies["subject"].nunique()) == (17, 12)
    assert studies.groupby("subject")["fold"].nunique().max() == 1
    assert studies["reference_ahi"].iloc[-1] == 7
    with pytest.raises(ox.InputError, match="night-1: pulse must have a value for each second"):
        ox.train("sd", [ox.Night(np.ones(9), pulse=np.ones(3))])


def test_a_model_that_learned_from_test_nights_is_named(results, cohort, oxisparse, tmp_path):
    assert "learned from" not in repr(results)
    model = ox.train("odi3", cohort[:8])
    model.save(tmp_path / "new.h5")
    replace(model, origin=None).save(tmp_path / "old.h5")
    entries = {name: {"model": tmp_path / f"{name}.h5"} for name in ("new", "old")}
    said = repr(ox.evaluate(entries, cohort))
    assert "The model new learned from 8 of the 12 test nights" in said
    assert "The model old learned from" in said
    printed = oxisparse("inspect", tmp_path / "new.h5")[1]
    assert re.search(r"odi3.*8 nights: Simulated cohort.*format 4.*AHI = ", printed, re.DOTALL)


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    """A sheet with no events, from a lab that counts half of what the shipped model does."""
    nights = {
        f"n{i}": replace(night, events=None) for i, night in enumerate(labelled_nights(12, hours=2))
    }
    rows = [f"{name};{name}.edf;;{ox.screen(night).ahi / 2:.1f};" for name, night in nights.items()]
    return Path(write_sheet(tmp_path_factory.mktemp("lab") / "a", nights, rows))


def test_calibrate_fits_the_estimate_to_a_lab_without_events(lab, oxisparse, tmp_path):
    status, printed, _ = oxisparse("calibrate", lab, "--out", tmp_path / "m.h5")
    before, after = map(float, re.findall(r"Error \w+ +([\d.]+)", printed))
    assert (status, after < before / 3) == (0, True)
    unseen = labelled_nights(4, hours=2, seed=1)[3]
    fitted, half = ox.screen(unseen, model=tmp_path / "m.h5"), ox.screen(unseen).ahi / 2
    assert fitted.ahi == pytest.approx(half, rel=0.2)
    assert fitted.ahi_low < half < fitted.ahi_high
    assert "fitted to 12 nights of a lab" in oxisparse("inspect", tmp_path / "m.h5")[1]
    shutil.copy(SHIPPED["shipped"], tmp_path / "trained.h5")
    assert (
        "would be overwritten" in oxisparse("calibrate", lab, "--out", tmp_path / "trained.h5")[2]
    )


def test_a_sheet_with_only_ahis_is_pointed_to_calibrate(lab):
    with pytest.raises(ox.InputError, match="oxisparse calibrate"):
        ox.train("sd", ox.load_cohort(lab))


def test_a_fit_needs_ten_subjects_and_keeps_an_estimate_that_it_cannot_improve():
    estimates = np.linspace(2, 60, 20)
    ahis = estimates + np.resize([1, -1], 20)
    with pytest.raises(ox.InputError, match="but it has 9"):
        LabFit.of(estimates, ahis, [str(i % 9) for i in range(20)], None)
    fit = LabFit.of(estimates, ahis, list(map(str, range(20))), None)
    assert (fit.is_better, fit.ahi(30)) == (False, pytest.approx(30))


def test_twenty_nights_calibrate_a_hospital(real_data):
    table = by_hospital(pd.read_csv(real_data / "dip-rates/nights.csv"))
    ratio = table["error after"] / table["error before"]
    assert table["coverage after"].min() >= 0.85
    assert (ratio["Bengaluru"] <= 0.5, ratio.max() <= 1.1) == (True, True)


def test_calibrate_leaves_out_a_copy_and_refuses_mixed_up_rows(lab, oxisparse, tmp_path):
    shutil.copytree(lab.parent, tmp_path, dirs_exist_ok=True)
    sheet, text = tmp_path / lab.name, lab.read_text(encoding="utf-8")
    shutil.copy(tmp_path / "n3.edf", tmp_path / "copy.edf")
    sheet.write_text(f"{text.rstrip()}\ncopy;copy.edf;;20;\n", encoding="utf-8")
    _, printed, warned = oxisparse("calibrate", sheet, "--out", tmp_path / "m.h5")
    assert ("12, of 12 subjects" in printed, "same recording as n3" in warned) == (True, True)
    by_4 = ox.screen(labelled_nights(4, hours=2)[3], model=tmp_path / "m.h5", rule=4)
    assert "gives no 4% result" in " ".join(by_4.warnings)
    reversed_ahis = re.sub(r";;([\d.]+);", lambda ahi: f";;{80 - float(ahi[1])};", text)
    sheet.write_text(reversed_ahis, encoding="utf-8")
    status, _, error = oxisparse("calibrate", sheet, "--out", tmp_path / "r.h5")
    assert (status, "do not rise" in error, (tmp_path / "r.h5").exists()) == (1, True, False)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"reference": -3}, "AHI of 0 or more"),
        ({"reference": ">25"}, "ReferenceAhi for a range"),
        ({"asleep": np.full(7200, np.nan)}, "True or False"),
        ({"covariates": {"split": "test"}}, "listing="),
        ({"reference": 999}, "up to 250"),
        ({"listing": {"split": "Test"}}, "'train' or 'test'"),
        ({"listing": {"splt": "test"}}, "the key 'splt'"),
        ({"listing": {"fold": 1}}, "as text"),
    ],
)
def test_a_night_in_memory_that_would_be_misread_is_refused(change, cause):
    with pytest.raises(ox.InputError, match=cause):
        ox.evaluate("odi3", [ox.Night(np.full(7200, 95.0), **change)])


def test_a_night_in_memory_can_name_its_side_of_the_split():
    nights = [
        replace(night, name=f"n{i}", listing={"split": "test" if i in (1, 2) else "train"})
        for i, night in enumerate(labelled_nights(12, hours=2))
    ]
    assert set(ox.evaluate("odi3", nights, SMALL).table("nights")["study"]) == {"n1", "n2"}


def test_a_trained_model_must_be_saved_to_be_evaluated(cohort):
    with pytest.raises(ox.InputError, match=r"model\.save"):
        ox.evaluate(read_model(SHIPPED["shipped"]), cohort)


def test_the_readable_nights_of_a_cohort_leave_out_a_damaged_one(lab, tmp_path, caplog):
    shutil.copytree(lab.parent, tmp_path, dirs_exist_ok=True)
    (tmp_path / "n3.edf").write_bytes(b"0       ")
    assert len(list(ox.load_cohort(tmp_path / lab.name).readable())) == 11
    assert "n3 is left out" in caplog.text


def test_calibrate_does_not_count_an_ahi_from_events_without_stages(oxisparse, tmp_path):
    night = labelled_nights(4, hours=2)[3]
    rows = "".join(
        f"{a},{b - a},Hypopnea\n"
        for a, b in zip(night.events.start_s, night.events.end_s, strict=True)
    )
    (tmp_path / "e.csv").write_text(f"onset,duration,type\n{rows}")
    write_table(tmp_path / "a.csv", "time,spo2", "{t},{v}", spo2=night.spo2)
    (tmp_path / "sheet.csv").write_text("signal,events,ahi\na.csv,e.csv,\n")
    status, _, error = oxisparse("calibrate", tmp_path / "sheet.csv", "--out", tmp_path / "m.h5")
    assert (status, "without sleep stages" in error) == (1, True)


def test_the_finding_says_that_only_some_subjects_are_simulated(cohort):
    nights = [*cohort[:6], *(replace(night, listing={}) for night in cohort[6:])]
    assert "12 subjects, some of them simulated" in repr(ox.evaluate("odi3", nights, CONFIG))
