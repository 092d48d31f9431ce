"""Each rule finds the planted desaturations of a constructed night, and not the near misses."""

from dataclasses import replace

import numpy as np
import pytest
from nights import DEFAULTS, configured, night_with_dips

from oxisparse.markers.dips import find_desaturations
from oxisparse.nested import merged
from oxisparse.night import Night

ONSETS = np.arange(600, 6600, 600)
RULES = ["odi3", "odi4", "chiner", "vazquez", "emd"]


def rule(method, **changes):
    return configured(method, merged(DEFAULTS, changes)).build(DEFAULTS["seed"])


def count(method, night):
    return len(rule(method).detect(night).events)


@pytest.mark.parametrize(
    ("method", "enough", "too_little"),
    [("odi3", 3, 2), ("odi4", 4, 3), ("chiner", 6, 4), ("vazquez", 4, 3)],
)
def test_deep_dips_count_and_shallow_ones_do_not(method, enough, too_little):
    dips = [(t, enough, 20) for t in ONSETS] + [(t + 300, too_little, 20) for t in ONSETS]
    found = rule(method).detect(night_with_dips(dips))
    assert len(found.events) == len(ONSETS)
    assert ((found.events.start_s <= ONSETS + 20) & (found.events.end_s > ONSETS + 20)).all()
    assert found.index == 5


def test_odi_needs_ten_seconds_a_recovery_and_a_fall_within_two_minutes():
    spike, step = np.full(2000, 96.0), np.repeat([96.0, 90], 1000)
    spike[500:505] = 88
    drift = night_with_dips([(300, 5, 900)])
    assert [count("odi3", night) for night in (Night(spike), Night(step), drift)] == [0, 0, 0]


def test_a_desaturations_times_depth_and_area_worked_by_hand():
    found = find_desaturations(Night(np.repeat([96.0, 94, 92, 95, 96], [100, 5, 10, 3, 100])), 3)
    assert [each.tolist() for each in vars(found).values()] == [[99], [105], [118], [4], [53]]


@pytest.mark.parametrize("method", ["odi3", "vazquez"])
def test_shhs_steps_of_100_over_256_count_as_whole_points(method):
    night = night_with_dips([(t, 3 if method == "odi3" else 4, 20) for t in ONSETS])
    assert count(method, Night((night.spo2 * 2.56).round() / 2.56)) == len(ONSETS)


def test_vazquez_needs_three_falls_and_a_rise():
    def night(*levels):
        return Night(np.r_[np.full(400, 96.0), np.repeat(levels, 5), np.full(100, 96.0)])

    assert count("vazquez", night(95, 94, 90)) == 1
    assert count("vazquez", night(94, 90)) == 0
    assert count("vazquez", night(95, 94, 90, np.nan)) == 0


def test_chiners_baseline_follows_the_last_minute():
    assert count("chiner", night_with_dips([(600, 10, 600)])) == 0


def oscillation(amplitude, period):
    return Night(94 + amplitude * np.sin(np.arange(7200) * 2 * np.pi / period))


def test_emd_counts_falls_that_are_both_deep_and_long():
    detector = rule("emd", emd={"modes": [1, 2, 3]})
    counts = [
        len(detector.detect(oscillation(*wave)).events) for wave in [(2, 60), (0.5, 60), (2, 30)]
    ]
    assert counts == [120, 0, 0]


def test_emd_maps_events_back_over_what_it_cut_out():
    whole, detector = oscillation(2, 60), rule("emd", emd={"modes": [1, 2, 3]})
    gappy = replace(whole, spo2=np.where((np.arange(7200) // 600) == 3, np.nan, whole.spo2))
    starts = detector.detect(gappy).events.start_s
    assert list(starts) == [t for t in range(15, 7200, 60) if not 1800 <= t < 2400]


def test_emds_search_leaves_a_bad_start_and_keeps_a_good_one(training):
    searched = rule("emd", emd={"modes": [5, 6], "min_fall": 4, "min_seconds": 30}).fit(training)
    chosen = {
        "modes": searched.modes,
        "min_fall": searched.min_fall,
        "min_seconds": searched.min_seconds,
    }
    indices = {
        side: [searched.detect(n).index for n in training if n.reference.reaches(15) == side]
        for side in (False, True)
    }
    assert searched.surface.shape == (9, 31, 21)
    assert searched.surface.max() == 1 > searched.surface.min()
    assert np.median(indices[True]) > np.max(indices[False])
    again = rule("emd", emd=chosen).fit(training)
    assert (again.modes, again.min_fall, again.min_seconds) == tuple(chosen.values())


@pytest.mark.parametrize("method", RULES)
@pytest.mark.parametrize("spo2", [np.full(4000, 96.0), np.full(4000, np.nan), np.full(3, 96.0)])
def test_a_flat_an_empty_and_a_tiny_night_have_no_events(method, spo2):
    assert count(method, Night(spo2)) == 0


@pytest.mark.parametrize("method", RULES)
def test_a_dip_that_is_no_event_still_scores_by_its_depth(method):
    detector = rule(method, emd={"modes": [1, 2, 3], "min_fall": 99})
    depths = {"odi3": (0, 2), "odi4": (2, 3)}.get(method, (2, 3))
    found = [
        detector.detect(night_with_dips([(t, d, 20) for t in range(90, 7000, 90)])) for d in depths
    ]
    assert [len(each.events) for each in found] == [0, 0]
    assert found[0].scores.mean() < found[1].scores.mean()
