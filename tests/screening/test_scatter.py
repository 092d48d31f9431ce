import runpy

import numpy as np
import pandas as pd
import pytest
from nights import ROOT

from oxisparse.screening.estimate import LAB_PER_COUNT
from oxisparse.screening.scatter import LABS, LabScatter, LineScatter

SCRIPT = runpy.run_path(ROOT / "benchmarks/lab_range.py")


@pytest.fixture(scope="module")
def nights(real_data):
    return pd.read_csv(real_data / "dip-rates/nights.csv")


def test_the_constants_are_those_of_the_721_nights(nights):
    assert vars(SCRIPT["fit"](nights)) == pytest.approx(vars(LABS), abs=0.001)
    for rule, hospital in {3: "Athens", 4: "Boston"}.items():
        ratio = SCRIPT["lab_per_count"](nights[nights["hospital"] == hospital])
        assert ratio == pytest.approx(LAB_PER_COUNT[rule], abs=0.005)


def test_the_range_and_the_chance_hold_at_a_hospital_that_was_left_out(nights):
    found = SCRIPT["left_out"](nights)
    assert 0.85 <= found["covered"].mean() <= 0.95
    assert found.groupby("hospital")["covered"].mean()[["Boston", "Athens"]].min() >= 0.8
    assert found["brier"].mean() < found["brier_without_dips"].mean() / 2


def test_a_planted_scatter_is_recovered():
    rng = np.random.default_rng(0)
    estimates = rng.uniform(0, 60, 20000)
    ahis = (estimates + 10) * np.exp(rng.laplace(0, 0.2, 20000)) - 10
    fitted = LabScatter.fit(estimates, ahis)
    assert (fitted.below, fitted.above) == pytest.approx([0.2 * np.log(10)] * 2, rel=0.03)
    chances = [fitted.chance(each, 15) for each in estimates]
    assert np.mean(chances) == pytest.approx((ahis >= 15).mean(), abs=0.005)


@pytest.mark.parametrize("scatter", [LABS, LineScatter(4.0)])
def test_the_chance_agrees_with_the_range(scatter):
    chances = [scatter.chance(20, ahi) for ahi in (*scatter.range(20), 20)]
    assert chances == pytest.approx([0.95, 0.05, 0.5])
