"""The files of ``../shared/cases/damaged``, whose right results are known."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oxisparse import read_night


@pytest.fixture
def screened(cases, oxisparse, tmp_path):
    def run(name):
        return oxisparse("screen", cases / "damaged" / name, "--json", "--out", tmp_path)[1][0]

    return run


def said(facts):
    return " ".join(facts["warnings"])


def test_dips_whose_nadirs_are_lost_are_still_counted(screened):
    lost, kept = screened("nadir_lost_12s.csv"), screened("nadir_kept.csv")
    assert (lost["ahi"], kept["ahi"]) == pytest.approx((34, 34), abs=1)
    assert (lost["odi3"], lost["dropout_seconds"]) == (30, 180 * 12)
    assert (lost["quality_causes"], kept["quality"]) == (["gaps in dips"], "good")


def test_a_value_under_the_range_of_a_ring_is_very_low_oxygen(screened):
    facts = screened("viatom_under_61.vld")
    assert (facts["odi4"], facts["severity"], facts["low_oxygen"]) == (30, "severe", True)


def test_a_night_that_froze_with_a_flicker_gets_no_estimate(screened):
    facts = screened("severe_frozen_with_flicker.csv")
    assert (facts["ahi"], facts["quality"]) == (None, "unusable")
    assert facts["valid_seconds"] == pytest.approx(20 * 60, abs=60)
    assert screened("severe_reference.csv")["ahi"] == pytest.approx(45.5, abs=0.1)


def test_frozen_nights_are_shown_and_left_out_of_the_typical_one(cases, oxisparse, tmp_path, page):
    oxisparse("screen", cases / "damaged/frozen_week", "--nights", "--out", tmp_path)
    table = pd.read_csv(tmp_path / "nights.csv")
    assert list(table["quality"]) == ["good", "unusable", "unusable"]
    page.goto((tmp_path / "index.html").as_uri())
    assert "typical night has about 45." in page.inner_text(".finding")
    assert page.inner_text("#nights").count("unusable, left out: frozen signal") == 2
    page.locator("#nights a").nth(1).click()
    assert page.locator("#night .frozen").count() == 1


def test_spikes_are_no_events(screened):
    facts = screened("healthy_spikes.csv")
    assert facts["ahi"] < 2
    assert (facts["severity"], facts["low_oxygen"]) == ("normal", False)


@pytest.mark.parametrize(
    ("name", "is_estimated"),
    [
        ("low_70min_at_75.csv", True),
        ("steady_85.csv", True),
        ("steady_84_step_30.csv", False),
        ("steady_84_50min.csv", False),
    ],
)
def test_low_oxygen_comes_first(cases, screened, oxisparse, name, is_estimated):
    facts = screened(name)
    assert (facts["low_oxygen"], facts["ahi"] is not None) == (True, is_estimated)
    assert "LOW OXYGEN" in oxisparse("screen", cases / "damaged" / name)[1].splitlines()[1]
    text = Path(facts["page"]).read_text(encoding="utf-8")
    assert text.index("Blood oxygen was low") < text.index('id="estimate"')
    lowest = re.search(r'Lowest SpO₂</th><td class="number">(\d+)%</td><td>(.*?)</td>', text)
    assert int(lowest[1]) == np.nanmin(read_night(cases / "damaged" / name).spo2)
    assert lowest[2].startswith("the lowest reading")


def test_swapped_columns_are_named(screened):
    facts = screened("swapped_columns.csv")
    assert (facts["quality"], facts["ahi"], facts["odi3"]) == ("unusable", None, None)
    assert "seem to be swapped" in said(facts)


def test_added_oxygen_and_daytime_are_noted(screened):
    assert "Added oxygen hides the dips" in said(screened("on_oxygen.csv"))
    assert "unless the person was asleep" in said(screened("daytime.csv"))
    assert not screened("severe_reference.csv")["warnings"]


@pytest.mark.parametrize("name", ["calm_called_mild.csv", "calm_with_one_cluster.csv"])
def test_a_calm_night_with_a_moving_pulse_is_not_frozen(screened, name):
    facts = screened(f"../calm/{name}")
    assert (facts["frozen_seconds"], facts["odi3"], facts["quality"]) == (0, 2.5, "good")


def test_an_impossible_recovery_is_a_doubt_and_not_plain_low_oxygen(screened):
    facts = screened("../others/two_plunges.csv")
    assert (facts["low_oxygen"], facts["quality_causes"]) == (False, ["doubtful low readings"])


def test_the_gaps_of_one_dip_count_as_one(screened):
    assert "lost in 30 dips" in said(screened("../others/broken_dips.csv"))
