"""The Python interface, on simulated nights."""

import gc
import runpy
import sys
from dataclasses import dataclass
from itertools import count

import numpy as np
import pandas as pd
import pytest
from nights import ROOT, WINDOWING, labelled_nights, write_sheet
from sklearn.ensemble import RandomForestClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.tree import DecisionTreeClassifier
from small import QUICK, SMALL

import oxisparse
from oxisparse import Detection, Detector, InputError
from oxisparse.detectors.model_file import read_model
from oxisparse.nested import merged
from oxisparse.outside.building import fresh
from oxisparse.outside.extras import Extra
from oxisparse.sparse.measures import kullback_leibler

CONFIG = merged(merged(SMALL, QUICK), {"training": {"restarts": 2}, "split": {"folds": 2}})
FIGURES = ["window_auc", "window_accuracy", "minute_auc", "night_auc", "event_f1"]


class OwnSd(Detector):
    """The baseline, written as a user would."""

    def fit(self, training):
        return self

    def detect(self, night):
        windows = WINDOWING.cut(night)
        return Detection.from_scores(windows.starts, 128, windows.signals.std(axis=1))


class Peeker(OwnSd):
    """It looks for anything that tells of a night's labels, and then spoils its signal."""

    def __init__(self, notes):
        self.notes = notes

    def detect(self, night):
        told = night.events, night.asleep, night.reference, night.labelled_seconds, night.name
        with self.notes.open("a") as file:
            print(any(each not in (None, "") for each in told) or bool(night.uncounted), file=file)
        found = super().detect(night)
        night.spo2[:] = 50
        return found


@pytest.fixture(scope="module")
def cohort():
    return oxisparse.load_cohort(config=CONFIG)


@pytest.fixture(scope="module")
def notes(tmp_path_factory):
    return tmp_path_factory.mktemp("peeker") / "notes"


@pytest.fixture(scope="module")
def results(cohort, notes):
    spread = FunctionTransformer(lambda windows: windows.std(axis=1, keepdims=True))
    own = {
        "own-kl": {"measure": kullback_leibler},
        "same": {"like": "dcaf"},
        "svm": {"like": "dcaf", "settings": {"classifier": "svm"}},
        "longer": {"like": "dcaf", "settings": {"windows": {"seconds": 64}}},
        "fewer": {"like": "mdcs-cd", "settings": {"rolon2017": {"n_nonzero": 4}}},
        "tree": DecisionTreeClassifier(max_depth=3, max_features=0.2),
    }
    pipeline = make_pipeline(spread, LogisticRegression(random_state=0))
    return oxisparse.evaluate(
        ["dcaf", "kl", "mdcs-cd", OwnSd(), Peeker(notes), pipeline, own], cohort
    )


@pytest.fixture(scope="module")
def summary(results):
    return results.table("summary").set_index("method")


def test_a_detector_of_scores_alone_gets_the_threshold_events_and_index_of_ours(results, summary):
    pd.testing.assert_series_equal(summary.loc["OwnSd"], summary.loc["sd"], check_names=False)
    indices = results.table("nights").pivot(index="study", columns="method", values="index")
    assert list(indices["OwnSd"]) == list(indices["sd"])


def test_detect_sees_no_labels_and_cannot_spoil_the_night(summary, notes):
    assert len(seen := notes.read_text().split()) > 16
    assert set(seen) == {"False"}
    assert list(summary.loc["Peeker", FIGURES]) == list(summary.loc["sd", FIGURES])


def test_a_pipeline_learns_from_windows_and_is_repeated_only_if_its_seed_is_open(summary):
    auc = summary["window_auc"]
    assert auc["LogisticRegression"] == pytest.approx(auc["sd"], abs=0.02)
    assert list(summary.loc[["LogisticRegression", "tree"], "runs"]) == [1, 2]


def test_a_users_measure_is_treated_as_ours_are(summary):
    assert list(summary.loc["own-kl", FIGURES]) == list(summary.loc["kl", FIGURES])
    assert summary.loc["own-kl", "window_auc"] != summary.loc["dcaf", "window_auc"]


def test_a_like_shares_what_its_settings_do_not_touch(results, summary):
    assert list(summary.loc["same", FIGURES]) == list(summary.loc["dcaf", FIGURES])
    models = {
        name: read_model(results.folder / f"models/1/{name}.h5") for name in ("svm", "longer")
    }
    assert type(models["svm"].repetitions[0].classifier).__name__ == "SVMClassifier"
    assert models["longer"].atoms.shape[1] == 64
    assert summary.loc["fewer", "window_auc"] != summary.loc["mdcs-cd", "window_auc"]
    counts = [
        len(list(results.folder.glob(f"work/{each}")))
        for each in ("dictionaries/1/x*", "dictionaries/1/nocica*", "rankings/1/*")
    ]
    assert counts == [2 * 2, 1, 2 * 3]  # two restarts: ours and `longer`; and also `own-kl`


@pytest.mark.parametrize("name", ["dcaf", "mdcs-cd"])
def test_train_leaves_out_the_nights_that_a_sheet_marks_for_testing(name, tmp_path):
    nights = dict(zip("abcdef", labelled_nights(6, hours=1.5), strict=True))
    rows = [f"{n};{n}.edf;{n}.xml;;{'test' if n in 'ef' else 'train'}" for n in nights]
    cohort = oxisparse.load_cohort(write_sheet(tmp_path / "data", nights, rows), CONFIG)
    results = oxisparse.evaluate(name, cohort)
    tested, trained = (
        read_model(results.folder / f"models/test/{name}.h5"),
        oxisparse.train(name, cohort),
    )
    assert trained.calibration.references == tested.calibration.references


def test_results_show_in_a_notebook_and_say_what_is_simulated_and_what_is_the_users(results):
    assert "OwnSd (own)" in results._repr_html_()
    assert "simulated nights" in repr(results)
    figure = results.figure("leaderboard")
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert [text.get_text() for text in figure.texts] == ["Simulated cohort"]
    assert results.figure("rolon2018_atoms").axes
    assert set(results.table("rolon2018_table3")["method"]) == {"dcaf", "kl", "sd"}
    assert {"OwnSd", "svm"} <= set(results.table("comparisons").query("versus == 'dcaf'")["method"])
    with pytest.raises(InputError, match=r"no table 'sumary'; they have .*summary"):
        results.table("sumary")


def test_its_files_are_kept_only_if_asked_for_and_never_over_others(cohort, tmp_path):
    folder = (results := oxisparse.evaluate("odi3", cohort)).folder
    summary = results.table("summary")
    del results
    gc.collect()
    assert not folder.exists()
    oxisparse.evaluate("odi3", cohort, {"results": tmp_path})
    pd.testing.assert_frame_equal(oxisparse.open_results(tmp_path).table("summary"), summary)
    (mine := tmp_path / "models/test/odi4.h5").parent.mkdir(exist_ok=True)
    mine.write_text("mine")
    with pytest.raises(InputError, match=r"did not write:\n.*odi4\.h5"):
        oxisparse.evaluate("odi4", cohort, {"results": tmp_path, "split": {"folds": 1}})
    assert mine.read_text() == "mine"
    pd.testing.assert_frame_equal(oxisparse.open_results(tmp_path).table("summary"), summary)


def test_a_trained_model_has_atoms_screens_a_night_and_can_be_saved(cohort, tmp_path):
    model = oxisparse.train("dcaf", cohort, {"training": {"cell": [1, 12, 1]}})
    assert model.atoms.shape == (12, 128)
    assert len(model.calibration.references) == len(cohort)
    model.save(tmp_path / "a.h5")
    night = cohort[cohort.names[3]]
    result = oxisparse.screen(night, model=model)
    assert result.ahi == oxisparse.screen(night, model=tmp_path / "a.h5").ahi
    assert result.ahi == pytest.approx(night.reference.value, rel=0.5)


def test_a_users_model_screens_but_is_not_saved(cohort, tmp_path):
    model = oxisparse.train(OwnSd(), cohort)
    assert (
        oxisparse.screen(cohort[3], model=model).ahi
        == oxisparse.screen(cohort[3], model=oxisparse.train("sd", cohort)).ahi
    )
    with pytest.raises(InputError, match="only our own methods can be saved"):
        model.save(tmp_path / "a.h5")


def test_a_cohort_reads_a_night_only_when_it_is_asked_for(tmp_path):
    (tmp_path / "sheet.csv").write_text(
        "study,signal\n" + "".join(f"{n},{n}.csv\n" for n in "abcd")
    )
    for name in "abcd":
        (tmp_path / f"{name}.csv").write_text("no recording")
    cohort = oxisparse.load_cohort(tmp_path / "sheet.csv")
    assert cohort.names == list("abcd")
    with pytest.raises(InputError, match=r"b\.csv"):
        cohort["b"]


def test_the_paper_of_2018_runs_step_by_step(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setattr(sys, "argv", ["rolon2018.py"])
    found = runpy.run_path(str(ROOT / "examples/rolon2018.py"))
    assert found["curve"].roc_auc > 0.8
    assert sorted(path.name for path in tmp_path.iterdir()) == ["atoms.png", "roc.png"]


TRAININGS = count()


@dataclass
class Broken(OwnSd):
    fault: str

    def fit(self, training):
        self.offset = next(TRAININGS) if self.fault == "unseeded" else 0
        return None if self.fault == "fit" else self

    def detect(self, night):
        starts = np.arange(0, len(night.spo2) - 30, 30)
        scores = np.nan_to_num(night.spo2[starts]) + self.offset
        match self.fault:
            case "labels":
                scores += len(night.events)
            case "pulse":
                scores += len(night.pulse)
            case "nan":
                scores = night.spo2[starts]
            case "length":
                scores = scores[1:]
            case "order":
                starts = starts[::-1]
            case "milliseconds":
                starts = starts * 1000
            case "minutes":
                starts, scores = starts[::2] // 60, scores[::2]
            case "events":
                return Detection(starts, 30, scores, [(10, 20)], 1.0)
            case "type":
                return scores
        return Detection.from_scores(starts, 30, scores)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("fit", "fit must return the detector"),
        ("unseeded", "two trainings on the same nights"),
        (
            "labels",
            r"test_evaluate\.py, line \d+, in detect: TypeError.*\n +scores \+= len\(night\.events\)",
        ),
        ("pulse", "on a night with no pulse"),
        ("nan", "scores are NaN"),
        ("length", "one score for each start"),
        ("order", "rising order"),
        ("milliseconds", "in a night of 7200 s"),
        ("minutes", "span only 2% of the night"),
        ("events", "its events must be"),
        ("type", "detect gave a ndarray"),
    ],
)
def test_the_check_of_a_detector_names_what_it_does_wrong(fault, message):
    with pytest.raises(InputError, match=message):
        oxisparse.check_detector(Broken(fault))


def test_the_check_passes_sound_methods():
    for method in (Broken(""), OwnSd, DecisionTreeClassifier(max_depth=2)):
        assert oxisparse.check_detector(method) is None


def test_a_fault_in_an_evaluation_is_named_with_its_study(cohort):
    with pytest.raises(InputError, match=r"Broken, on simulated-\d+: it needs one score"):
        oxisparse.evaluate(Broken("length"), cohort)


def test_what_was_fitted_before_is_forgotten_or_refused(cohort):
    forest = RandomForestClassifier(3, warm_start=True).fit(np.eye(4, 128), [0, 1, 0, 1])
    assert not hasattr(fresh(Extra("a", "estimator", lambda: forest)), "estimators_")
    with pytest.raises(InputError, match="stays fitted"):
        oxisparse.evaluate(FrozenEstimator(forest), cohort)


def test_a_setting_named_threshold_and_tiny_scores_change_nothing(cohort):
    @dataclass(slots=True)
    class Odd(Detector):
        threshold: float = 90
        scale: float = 1
        seed: int | None = None

        def fit(self, training):
            assert self.seed is not None
            return self

        def detect(self, night):
            found = OwnSd().detect(night)
            return Detection.from_scores(found.starts, 128, self.scale * found.scores)

    summary = oxisparse.evaluate([Odd(), Odd(scale=1e-12)], cohort).table("summary")
    np.testing.assert_allclose(summary[FIGURES], summary.loc[[0] * 3, FIGURES], atol=1e-4)


def test_the_cohort_that_is_passed_wins_over_a_configs_data(cohort, tmp_path):
    results = oxisparse.evaluate("odi3", cohort, {"data": tmp_path, "extra_methods": None})
    assert set(results.table("studies")["study"]) == set(cohort.names)
