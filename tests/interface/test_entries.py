"""What is wrong with an entry of ``extra_methods`` is named, and before any work if it can be."""

import numpy as np
import pandas as pd
import pytest
from nights import ROOT, night_with_dips

import oxisparse
from oxisparse import InputError, Night
from oxisparse.interface.experiment import Experiment
from oxisparse.outside.building import fresh
from oxisparse.outside.code import load
from oxisparse.outside.score_files import ScoreFiles

RIPPLE, FOREST = f"{ROOT}/examples/ripple.py:Ripple", f"{ROOT}/examples/forest.py:make_forest"


@pytest.fixture
def planned(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "bad.py").write_text("x = 1\nraise KeyError('planted')\n")
    (tmp_path / "half.py").write_text(
        "import oxisparse\nclass Half(oxisparse.Detector):\n  def fit(self, t): ...\nclass Plain: ...\n"
    )
    cohort = oxisparse.load_cohort()
    return lambda **entries: Experiment("sd", cohort, {"extra_methods": entries}, tmp_path / "out")


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"class": "absent.py:Name"}, "absent.py: no such file"),
        ({"class": "absent_module:Name"}, "absent_module: no such module"),
        ({"class": "half.py"}, "neither FILE.py:Name nor"),
        ({"class": "half.py:Halve"}, "defines no Halve; it has Half, Plain"),
        ({"class": "half.py:Half"}, "Half has no method detect"),
        ({"class": "half.py:Plain"}, "not a subclass of oxisparse.Detector"),
        ({"estimator": "half.py:Plain"}, "not a scikit-learn classifier"),
        ({"measure": "bad.py:x"}, r"bad\.py, line 2, in <module>: KeyError: 'planted'"),
        ({"class": RIPPLE, "settings": {"second": 3}}, "'second'; Ripple takes seconds"),
        ({"class": RIPPLE, "like": "dcaf"}, "exactly one of"),
        ({"clas": RIPPLE}, "did you mean 'class'"),
        ({"class": RIPPLE, "resources": {"threads": 0}}, "resources.threads"),
        ({"like": "dcfa"}, "'dcfa' is not one of dcaf"),
        ({"like": "dcaf", "settings": {"classifier": "knn"}}, "settings.classifier: 'knn'"),
        ({"like": "odi3", "settings": {"classifier": "svm"}}, "odi3 reads only seed"),
        ({"like": "dcaf", "settings": {"split": {"folds": 5}}}, "settings.split: dcaf reads only"),
        ({"scores": "absent"}, "absent: no such folder"),
    ],
)
def test_a_wrong_entry_stops_the_run_before_any_work(planned, tmp_path, entry, message):
    with pytest.raises(InputError, match=f"extra_methods.mine.*{message}"):
        planned(mine=entry)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", ["dcaf", "SD", "../up", "a b", "1"])
def test_a_name_is_fit_for_a_file_and_is_none_of_ours(planned, name):
    with pytest.raises(InputError, match="name"):
        planned(**{name: {"like": "dcaf"}})


def test_settings_reach_the_users_code_as_they_were_meant(planned):
    forest = {
        "estimator": "sklearn.ensemble:RandomForestClassifier",
        "settings": {"max_features": 1.0},
    }
    experiment = planned(a=forest, b={"class": RIPPLE, "settings": {"seconds": "60"}})
    assert type(experiment.plan.config["extra_methods"]["a"]["settings"]["max_features"]) is float
    assert fresh(experiment.plan.extras["b"]).seconds == 60


def from_file(folder, starts, ends, scores):
    spo2 = night_with_dips([], 3600).spo2
    spo2[600:630] = np.nan
    pd.DataFrame({"start_s": starts, "end_s": ends, "score": scores}).to_csv(folder / "a.csv")
    return ScoreFiles(folder).detect(Night(spo2, name="a"))


STARTS = np.arange(0, 3600, 60)


def test_a_score_may_be_empty_only_where_the_signal_is(tmp_path):
    found = from_file(
        tmp_path, STARTS[::-1], STARTS[::-1] + 60, np.where(STARTS == 600, np.nan, STARTS)[::-1]
    )
    assert (found.seconds, list(found.starts)) == (60, [t for t in STARTS if t != 600])
    assert list(found.scores) == list(found.starts)


def test_rows_of_several_lengths_give_each_second_their_mean(tmp_path):
    found = from_file(tmp_path, [0, 1000], [2000, 3600], [1, 3])
    assert (found.seconds, list(found.scores[[0, 1500, 3000]])) == (1, [1, 2, 3])


@pytest.mark.parametrize(
    ("starts", "scores", "message"),
    [
        (STARTS, np.where(STARTS == 120, np.nan, 1), "NaN, empty or infinite at start_s 120"),
        (STARTS[:30], 1, "cover only 50%"),
        (STARTS * 2, 1, "run to 7140 s, but the night lasts 3600 s"),
        (STARTS - 60, 1, "a start_s of 0 or more"),
    ],
)
def test_wrong_scores_are_named_with_their_study(tmp_path, starts, scores, message):
    with pytest.raises(InputError, match=rf"a\.csv: .*{message}"):
        from_file(tmp_path, starts, starts + 60, scores)
    with pytest.raises(InputError, match="for 1 used study: b"):
        ScoreFiles(tmp_path).check("ab")


def test_an_edit_to_an_imported_file_takes_effect_in_the_same_process(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "mine.py").write_text("from beside import x")
    for value in (1, 22):
        (tmp_path / "beside.py").write_text(f"x = {value}")
        assert load(f"{tmp_path}/mine.py:x") == value
