"""A user's method cannot leak by an ordinary slip, and estimators mean what scikit-learn says."""

import threading

import numpy as np
import pytest
from nights import WINDOWING
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import FixedThresholdClassifier, GridSearchCV, StratifiedKFold
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from small import SMALL

import oxisparse
from oxisparse import Detection, Detector, InputError
from oxisparse.detectors.method import Restarts
from oxisparse.interface import isolation
from oxisparse.outside.building import unfitted
from oxisparse.outside.extras import Extra
from oxisparse.stages.plumbing.config import full_config

UNFORKED = isolation._run_python  # the tests' fixture replaces it later
LOCK = threading.Lock()


def spread(windows):
    return windows.std(axis=1, keepdims=True)


def logistic():
    return make_pipeline(FunctionTransformer(spread), LogisticRegression())


@pytest.fixture(scope="module")
def cohort():
    return oxisparse.load_cohort(config=SMALL | {"split": {"folds": 2, "validation_share": 0}})


def aucs(methods, cohort):
    return oxisparse.evaluate(methods, cohort).table("summary").set_index("method")["window_auc"]


def fitted(estimator, training):
    [detector] = unfitted(Extra("a", "estimator", estimator), full_config(), Restarts(0))
    return detector.fit(training).own


class Hoarder(Detector):
    """It collects its training windows on its class, and scores by the nearest of them."""

    windows, labels = [], []

    def fit(self, training):
        for each in map(WINDOWING.labelled, training):
            self.windows.append(each.signals)
            self.labels.append(each.positive)
        self.nearest = KNeighborsClassifier(1).fit(np.vstack(self.windows), np.hstack(self.labels))
        return self

    def detect(self, night):
        windows = WINDOWING.cut(night)
        return Detection.from_scores(windows.starts, 128, self.nearest.predict(windows.signals))


class Tidy(Hoarder):
    def __init__(self):
        self.windows, self.labels = [], []


def test_what_a_class_collects_in_one_fold_does_not_reach_the_next(cohort, monkeypatch):
    monkeypatch.setattr(isolation, "_run_python", UNFORKED)
    hoarder = aucs(Hoarder(), cohort)["Hoarder"]
    monkeypatch.undo()
    assert hoarder == aucs(Tidy(), cohort)["Tidy"] < 0.95
    assert not Hoarder.windows


def test_a_class_that_already_holds_nights_and_one_that_cannot_be_isolated_are_flagged(cohort, monkeypatch, caplog):  # fmt: skip
    class Locked(Tidy):
        def fit(self, training):
            with LOCK:
                return super().fit(training)

    monkeypatch.setattr(Hoarder, "windows", [np.zeros((1, 128))])
    assert "already holds data in `windows`" in repr(oxisparse.evaluate(Locked(), cohort))
    assert "Locked cannot be pickled" in caplog.text


class Plain:
    """An estimator with no `get_params`."""

    def fit(self, X, y):
        self.model = logistic().fit(X, y)
        return self

    def predict_proba(self, X):
        return self.model.predict_proba(X)


class Memory:
    """The same, and it keeps what it has seen under names that do not tell."""

    def __init__(self):
        self.rows = []

    def fit(self, X, y):
        self.rows += list(X[y == 1].std(axis=1))
        return self

    def decision_function(self, X):
        return X.std(axis=1) - min(self.rows)


def test_a_fitted_estimator_that_cannot_be_cloned_is_refused_or_flagged(cohort):
    rows, labels = np.random.default_rng(0).random((4, 128)), np.array([0, 1, 0, 1])
    for estimator in (Plain().fit(rows, labels), make_pipeline(Plain().fit(rows, labels))):
        with pytest.raises(InputError, match="its Plain is already fitted"):
            oxisparse.evaluate(estimator, cohort)
    results = oxisparse.evaluate({"new": Memory(), "used": Memory().fit(rows, labels)}, cohort)
    assert "used can predict before it is fitted" in repr(results)
    assert "new can predict" not in repr(results)


@pytest.mark.parametrize("threshold", [0.1, 0.9])
def test_an_estimators_own_threshold_decides_its_calls(training, threshold):
    detector = fitted(FixedThresholdClassifier(logistic(), threshold=threshold), training)
    assert detector.threshold == pytest.approx(np.log(threshold / (1 - threshold)), abs=1e-6)


class Reversed(ClassifierMixin, BaseEstimator):
    def __init__(self, claims=(1, 0)):
        self.claims = claims

    def fit(self, X, y):
        self.classes_, self.model_ = np.array(self.claims), logistic().fit(X, y)
        return self

    def predict_proba(self, X):
        return self.model_.predict_proba(X)[:, ::-1]


def test_classes_say_which_column_is_the_event_and_an_inverted_score_gets_a_warning(cohort):
    results = oxisparse.evaluate({"right": Reversed(), "wrong": Reversed((0, 1))}, cohort)
    auc = results.table("summary").set_index("method")["window_auc"]
    assert (
        auc["right"]
        == pytest.approx(1 - auc["wrong"], abs=1e-4)
        == pytest.approx(auc["sd"], abs=0.02)
    )
    assert "The AUC of wrong (own) is far under 0.5" in repr(results)


def test_a_shuffled_cross_validation_repeats(training):
    def search():
        grid = {"logisticregression__C": [0.1, 1]}
        return GridSearchCV(
            logistic(), grid, cv=StratifiedKFold(2, shuffle=True), scoring="neg_log_loss"
        )

    first, second = (fitted(search(), training).estimator.best_score_ for _ in range(2))
    assert first == second


def test_a_search_in_two_processes_can_use_a_class_of_the_users_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "searched.py").write_text(
        "from sklearn.model_selection import GridSearchCV\n"
        "from sklearn.tree import DecisionTreeClassifier\n"
        "class Mine(DecisionTreeClassifier): ...\n"
        "def make(): return GridSearchCV(Mine(), {'max_depth': [2, 3]}, cv=2, n_jobs=2)\n"
    )
    monkeypatch.setattr(isolation, "_run_python", UNFORKED)
    cohort = oxisparse.load_cohort(config=SMALL)
    assert aucs({"mine": {"estimator": "searched.py:make"}}, cohort)["mine"] > 0.6


def test_two_methods_of_one_name_and_an_empty_list_of_cohorts_are_refused(cohort):
    with pytest.raises(InputError, match="two methods have the name 'a'"):
        oxisparse.evaluate([{"a": logistic()}, {"a": Tidy()}], cohort)
    with pytest.raises(InputError, match="no folder or sheet"):
        oxisparse.load_cohort([])
