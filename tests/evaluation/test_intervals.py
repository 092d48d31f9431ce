"""A short form of benchmarks/interval_coverage.py, at the smallest sizes that get an interval."""

import runpy
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from nights import ROOT
from scipy.stats import binomtest, norm, t

from oxisparse.evaluation.bootstrap import Bootstrap, Estimate
from oxisparse.evaluation.intervals import NightBootstrap

simulation = SimpleNamespace(**runpy.run_path(ROOT / "benchmarks/interval_coverage.py"))


def test_intervals_on_windows_cover_from_ten_subjects_and_fewer_get_none():
    truth = simulation.span_estimates(4000, np.random.default_rng(1), Bootstrap)
    assert simulation.coverage(partial(simulation.span_trial, 10, truth), 200).min() >= 0.9
    assert simulation.coverage(partial(simulation.span_trial, 9, truth), 5).isna().all()


@pytest.mark.parametrize("auc", [0.8, 0.99])
def test_intervals_on_nights_cover_and_eleven_against_one_gets_none(auc):
    assert simulation.coverage(partial(simulation.night_trial, 5, 5, auc), 200).min() >= 0.9
    lopsided = simulation.coverage(partial(simulation.night_trial, 11, 1, auc), 5)
    assert lopsided[["AUC", "difference of AUCs", "specificity, frozen"]].isna().all()


@pytest.mark.parametrize("right", [12, 20])
def test_a_share_of_nights_has_clopper_and_pearsons_limits(right):
    rngs = map(np.random.default_rng, (0, 1))
    found = NightBootstrap(map(str, range(20)), 50, *rngs).mean(
        np.arange(20) < right, np.arange(20)
    )
    assert found.interval(0.95) == pytest.approx(binomtest(right, 20).proportion_ci(), abs=1e-9)


def test_the_spread_of_training_alone_gives_students_interval():
    runs = np.array([0.90, 0.92, 0.93, 0.95])
    found = Estimate(0.925, np.full(50000, 0.925)).with_training_spread(
        runs, np.random.default_rng(0)
    )
    assert found.interval(0.95) == pytest.approx(
        t.interval(0.95, 3, 0.925, runs.std(ddof=1) / 2), abs=0.001
    )


def test_a_joint_interval_is_bonferronis_for_subjects_alone_and_for_trainings_alone():
    rng, runs = np.random.default_rng(0), np.array([0.90, 0.92, 0.93, 0.95])
    subjects = Estimate(0, rng.normal(0, 0.1, 50000))
    assert subjects.joint_interval(0.95, 1) == pytest.approx(subjects.interval(0.95))
    assert subjects.joint_interval(0.95, 10) == pytest.approx(
        norm.interval(0.995, 0, 0.1), rel=0.02
    )
    fixed = Estimate(0, np.zeros(50000))
    trainings = fixed - fixed.with_training_spread(runs, rng)
    expected = t.interval(0.995, 3, 0, runs.std(ddof=1) / 2)
    assert trainings.joint_interval(0.95, 10) == pytest.approx(expected, rel=0.03)


def test_among_24_equal_methods_joint_intervals_rarely_find_a_difference_and_plain_ones_do():
    rng, alarms = np.random.default_rng(0), []
    for _ in range(200):
        gaps = []
        for runs in rng.normal(0, 1, (24, 3)):
            value = runs.mean() + rng.normal()
            gaps.append(Estimate(value, rng.normal(value, 1, 400)).with_training_spread(runs, rng))
        limits = [(gap.interval(0.95), gap.joint_interval(0.95, 24)) for gap in gaps]
        alarms.append((np.prod(limits, axis=2) > 0).any(axis=0))
    plain, joint = np.mean(alarms, axis=0)
    assert joint <= 0.05 < 0.3 < plain
