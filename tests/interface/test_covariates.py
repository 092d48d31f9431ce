"""Sites, subgroups and covariates, through whole evaluations of simulated nights."""

import json
import shutil
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score
from subgroups import SETTINGS, clear_variables, write_cohort

import oxisparse
from oxisparse.evaluation.scoring import read_scores
from oxisparse.reporting.group_findings import on_sites, on_subgroups


@pytest.fixture(scope="module")
def sheets(tmp_path_factory):
    return {
        planted: write_cohort(tmp_path_factory.mktemp("cohort"), 48, 2, 0, planted=planted)
        for planted in (True, False)
    }


@pytest.fixture(scope="module")
def evaluated(sheets):
    return {
        k: oxisparse.evaluate("odi3", oxisparse.load_cohort(s), SETTINGS) for k, s in sheets.items()
    }


def test_a_planted_difference_is_found_and_none_is_found_without_one(evaluated):
    assert clear_variables(evaluated[True].table("subgroups")) == {"oximeter"}
    assert clear_variables(evaluated[False].table("subgroups")) == set()
    planted, none = (on_subgroups(evaluated[each]._results) for each in (True, False))
    assert "minute AUC is lower in “oximeter: B” than in “oximeter: A”" in planted
    assert "No difference between subgroups" in none
    assert "No difference" not in planted
    assert "cannot say whether its results hold for darker skin" in none


@pytest.mark.parametrize(("black", "warned"), [(3, True), (12, False)])
def test_the_caveat_on_skin_tone_stays_until_two_groups_are_compared(sheets, black, warned):
    sheet, path = pd.read_csv(sheets[False])[:24], sheets[False].with_name(f"race{black}.csv")
    sheet.assign(race=["black"] * black + ["white"] * (24 - black)).to_csv(path, index=False)
    config = {"split": {"folds": 2}, "subgroups": ["race"]}
    results = oxisparse.evaluate("sd", oxisparse.load_cohort(path), config)
    assert set(results.table("subgroups")["variable"]) == {"race"}
    assert ("hold for darker skin" in on_subgroups(results._results)) == warned


def test_a_subgroups_aucs_are_scikit_learns_on_its_own_nights(evaluated, sheets):
    results, sheet = evaluated[True], pd.read_csv(sheets[True])
    women = set(sheet.loc[sheet["sex"] == "F", "study"])
    nights = [
        n for n in read_scores(results.folder / "work/scores/sd.h5")["sd"] if n.study in women
    ]
    row = results.table("subgroups").set_index(["method", "level"]).loc["sd", "female"]
    minutes = [
        np.hstack([getattr(n.minutes, each) for n in nights]) for each in ("positive", "scores")
    ]
    by_night = [n.reference.value >= 15 for n in nights], [n.index for n in nights]
    assert row["subjects"] == len(women)
    assert row["minute_auc"] == pytest.approx(roc_auc_score(minutes[0], minutes[1][0]), abs=1e-5)
    assert row["night_auc"] == pytest.approx(roc_auc_score(*by_night), abs=1e-5)


def test_the_participants_and_the_severity_classes_are_what_pandas_counts(evaluated, sheets):
    results, sheet = evaluated[False], pd.read_csv(sheets[False])
    everyone = (
        results.table("participants").query("group == 'all'").set_index(["variable", "level"])
    )
    assert everyone.loc[("sex", "male"), "n"] == (sheet["sex"] == "M").sum()
    quartiles = everyone.loc[("age", "median"), ["q1", "value", "q3"]]
    assert list(quartiles) == list(sheet["age"].quantile([0.25, 0.5, 0.75]))
    nights = results.table("nights").query("method == 'odi3'")
    classes = [
        np.digitize(nights.round({"estimated_ahi": 1})[each], [5, 15, 30])
        for each in ("reference_ahi", "estimated_ahi")
    ]
    counts = results.table("severity").query("method == 'odi3'")["nights"]
    assert list(counts) == list(np.bincount(4 * classes[0] + classes[1], minlength=16))
    right = results.table("cohorts").set_index("method").loc["odi3", "classes_right"]
    assert counts.to_numpy()[::5].sum() == round(48 * right)


def test_a_small_subgroup_gets_nothing_and_the_flow_accounts_for_every_study(sheets):
    sheet, folder = pd.read_csv(sheets[False])[:20], sheets[False].parent
    shutil.copy(folder / "simulated-3.edf", folder / "again.edf")
    sheet.loc[20] = ["again", "again.edf", "simulated-3.xml", "A", "F", 50]
    sheet.loc[21] = ["gone", "gone.edf", "simulated-3.xml", "A", "F", 50]
    sheet.loc[22] = ["spare", "spare.edf", "simulated-3.xml", "A", "F", 50]
    sheet.assign(site=["lyon", "oslo"] * 11 + [""]).to_csv(folder / "few.csv", index=False)
    (folder / "list.txt").write_text("\n".join(sheet["study"][:22]))
    config = {
        "split": {"by": "site"},
        "subgroups": ["oximeter"],
        "subset": {"list": folder / "list.txt"},
    }
    results = oxisparse.evaluate("sd", oxisparse.load_cohort(folder / "few.csv"), config)
    large, small = (row for _, row in results.table("subgroups").iterrows())
    assert (large["subjects"], small["subjects"]) == (12, 8)
    assert large["minute_auc_low"] < large["minute_auc"] < large["minute_auc_high"]
    assert small.filter(regex="auc|sensitivity|specificity|versus").isna().all()
    studies = results.table("studies").set_index("study")
    assert "same recording as simulated-3" in studies.loc["again", "reason"]
    assert (studies["fold"] == studies["site"]).sum() == 20
    flow = results.table("flow")
    assert list(flow["studies"]) == [23, 1, 1, 1, 20, 0, 20]
    assert [word in reason for word, reason in zip(["repeats", "recording"], flow["reason"][2:4], strict=True)] == [True] * 2  # fmt: skip
    assert list(flow["step"][1:4]) == ["not in the subset", "excluded", "excluded"]
    sites, pooled = results.table("sites"), results.table("pooled").iloc[0]
    assert sites["minute_auc"].min() <= pooled["pooled"] <= sites["minute_auc"].max()
    assert (sites["minute_auc_low"] < sites["minute_auc"]).all()


def test_a_detector_sees_only_the_covariates_that_it_asks_for(sheets, tmp_path):
    @dataclass
    class Looks(oxisparse.Detector):
        log: str  # a file, since each fold has its own process

        def note(self, *nights):
            with (tmp_path / self.log).open("a") as file:
                file.writelines(f"{json.dumps(dict(night.covariates))}\n" for night in nights)

        def fit(self, training):
            self.note(*training, training.fitting[:1][0])
            return self

        def detect(self, night):
            self.note(night)
            starts = np.arange(0, night.recording_seconds - 60, 60)
            return oxisparse.Detection.from_scores(starts, 60, -np.nan_to_num(night.spo2[starts]))

    def seen(log):
        return list(map(json.loads, (tmp_path / log).read_text().splitlines()))

    cohort = oxisparse.load_cohort(sheets[False], {"subset": {"count": 8}})
    methods = {"a": {"class": Looks("asks"), "covariates": ["age"]}, "b": Looks("does not")}
    oxisparse.evaluate(methods, cohort)
    assert {tuple(each.items()) for each in seen("asks")} == {
        (("age", night.covariates["age"]),) for night in cohort
    }
    assert seen("does not")
    assert not any(seen("does not"))
    assert cohort[0].covariates["oximeter"] in "AB"
    oxisparse.check_detector(Looks("asks"), covariates={"bmi": 30})
    assert seen("asks")[-1] == {"bmi": 30}


def test_an_unreadable_site_stops_nothing_and_sites_that_share_people_are_not_pooled(sheets):
    sheet, path = pd.read_csv(sheets[False])[:17], sheets[False].with_name("places.csv")
    sheet.loc[16, "signal"] = "gone.edf"
    sheet.assign(site=["lab"] * 8 + ["home"] * 8 + ["lost"]).to_csv(path, index=False)
    results = oxisparse.evaluate("sd", oxisparse.load_cohort(path), {"split": {"by": "site"}})
    assert list(results.table("sites")["site"]) == ["home", "lab"]
    assert len(results.table("pooled"))
    pd.read_csv(path).assign(subject=[*range(8), *range(9)]).to_csv(path, index=False)
    results = oxisparse.evaluate("sd", oxisparse.load_cohort(path), {"split": {"folds": 2}})
    assert results.table("pooled").empty
    assert "not pooled" in on_sites(results._results)
