"""Faults of drawn sizes and patterns, added to simulated and to real nights."""

from dataclasses import replace

import numpy as np
import pytest
from damage import frozen, lost_under_baseline, spiked
from damaged_nights import CONTROLS, is_quietly_wrong, real_nights
from hypothesis import given, settings
from hypothesis import strategies as st
from nights import WINDOWING, alive, labelled_nights, night_with_dips
from recordings import write_table
from slow_oximeters import DEVICES, uneven

from oxisparse import Night, biomarkers, screen
from oxisparse.quality.assessment import assess
from oxisparse.quality.swap import looks_swapped

SEEDS = st.integers(0, 10**6)
HEALTHY = alive(night_with_dips([], 6 * 3600))


@pytest.fixture(scope="module")
def real(real_data):
    return real_nights(real_data)


@pytest.fixture(scope="module", params=["simulated", "real"])
def intact(request):
    """Nights, each with its result."""
    if request.param == "real":
        nights = list(request.getfixturevalue("real").values())
    else:
        nights = labelled_nights(8, hours=6)
    return [(night, screen(night)) for night in nights]


def drawn(intact, seed):
    rng = np.random.default_rng(seed)
    return *intact[rng.integers(len(intact))], rng


@given(SEEDS, st.integers(3, 5), st.integers(120, 600), st.floats(0.5, 1))
def test_a_night_that_loses_its_dips_is_never_quietly_wrong(intact, seed, points, seconds, level):
    night, before, _ = drawn(intact, seed)
    after = screen(lost_under_baseline(night, points, seconds, level))
    assert not is_quietly_wrong(before, after)
    assert after.severity != "normal" or before.ahi < 7.5


@given(SEEDS, st.floats(0.55, 0.95), st.sampled_from([None, 1800, 3600]), st.floats(0, 0.6))
def test_a_night_that_is_mostly_frozen_is_flagged(intact, seed, share, period, flicker):
    night, _, rng = drawn(intact, seed)
    after = screen(frozen(night, share, period, flicker, rng))
    assert {"frozen signal", "perhaps frozen"} & set(after.quality_causes)
    assert after.severity != "normal"


@given(SEEDS, st.floats(10, 45), st.integers(4, 15))
def test_spikes_barely_move_the_estimate(intact, seed, per_hour, least):
    night, before, rng = drawn(intact, seed)
    after = screen(spiked(night, per_hour, rng, (least, 30)))
    assert after.ahi == pytest.approx(before.ahi, abs=2.5)
    assert after.artifact_seconds > before.artifact_seconds


def test_intact_real_nights_stay_good_and_no_control_has_low_oxygen(real):
    results = {name: screen(night) for name, night in real.items()}
    assert np.mean([each.quality == "good" for each in results.values()]) >= 0.95
    assert not any(each.low_oxygen for name, each in results.items() if name.startswith(CONTROLS))


@given(SEEDS, st.integers(1, 20), st.integers(2, 60))
def test_gaps_at_random_give_a_healthy_night_no_events(seed, per_hour, seconds):
    spo2 = HEALTHY.spo2.copy()
    for start in np.random.default_rng(seed).integers(0, len(spo2), 6 * per_hour):
        spo2[start : start + seconds] = np.nan
    assert screen(Night(spo2)).ahi < 5


def test_only_a_good_night_is_normal(oxisparse, tmp_path, page):
    assert screen(HEALTHY).severity == "normal"
    spo2 = np.r_[HEALTHY.spo2[: 4 * 3600], np.full(3 * 3600, 96.0)]
    result = screen(Night(spo2))
    assert (result.quality, result.severity, result.severity_range) == ("doubtful", None, None)
    path = write_table(tmp_path / "a.csv", "time,spo2", "{t},{v}", spo2=spo2)
    printed = oxisparse("screen", path, "--out", tmp_path)[1]
    assert "inconclusive" in printed
    assert ": normal" not in printed
    page.goto((tmp_path / "a.html").as_uri())
    assert "inconclusive" in page.inner_text("#estimate")
    assert page.locator(".classes, #rules, #range").count() == 0


@pytest.mark.parametrize(
    ("level", "seconds", "is_low"),
    [(88, 299, False), (88, 300, True), (80, 59, False), (80, 60, True), (89, 3000, False)],
)
def test_low_oxygen_is_judged_by_depth_and_duration(level, seconds, is_low):
    spo2 = HEALTHY.spo2.copy()
    spo2[5000 : 5000 + seconds] = level
    result = screen(Night(spo2))
    assert result.low_oxygen == is_low
    assert result.t88_minutes == pytest.approx(seconds / 60 * (level <= 88))


def test_spikes_set_neither_the_lowest_value_nor_the_pulse(oxisparse, tmp_path):
    spo2, pulse = HEALTHY.spo2.copy(), 60.0 + np.arange(6 * 3600) // 20 % 3
    spo2[1000:1002], pulse[2000:2002] = 60, 180
    found = biomarkers(replace(HEALTHY, spo2=spo2, pulse=pulse))
    assert (found["Min"], found["ODI"], found["pulse_rises"]) == (95, 0, 0)
    assert biomarkers(Night(spo2), signal_quality=False)["Min"] == 60
    path = write_table(tmp_path / "a.csv", "time,spo2", "{t},{v}", spo2=spo2)
    [facts] = oxisparse("inspect", path, "--json")[1]
    assert (facts["min_spo2"], facts["artifact_seconds"]) == (95, 2)


@pytest.mark.parametrize(("low", "minutes", "is_low"), [(70, 19, True), (80, 69, False)])
def test_a_long_gap_between_low_values_is_not_normal(low, minutes, is_low):
    spo2, end = HEALTHY.spo2.copy(), 5040 + 60 * minutes
    spo2[5000:5040], spo2[end : end + 40] = np.linspace(96, low, 40), np.linspace(low, 96, 40)
    spo2[5040:end] = np.nan
    result = screen(Night(spo2.round()))
    assert (result.low_oxygen, result.severity, result.quality) == (is_low, None, "doubtful")


@pytest.mark.parametrize(("points", "seconds", "share"), [(1, 30, 0.3), (2, 1, 0.05), (2, 4, 0.1)])
def test_a_severe_night_that_froze_with_a_slow_or_wide_flicker_is_flagged(points, seconds, share):
    spo2, rng = labelled_nights(4, hours=4)[3].spo2.round(), np.random.default_rng(0)
    moves = rng.choice([-points, 0, points], len(spo2), p=[share / 2, 1 - share, share / 2])
    spo2[3000:] = 95 + moves.repeat(seconds)[3000 : len(spo2)]
    assert "frozen" in " ".join(screen(Night(spo2)).quality_causes)


@pytest.mark.parametrize("period", [150, 300])
def test_a_severe_night_that_freezes_in_short_blocks_is_flagged(period):
    night = frozen(labelled_nights(4, hours=6)[3], 0.7, period, 0, np.random.default_rng(0))
    assert "perhaps frozen" in screen(night).quality_causes


def test_swapped_columns_are_found_in_real_nights_and_never_in_sound_ones(real):
    nights = [each for each in real.values() if each.pulse is not None]
    assert not any(looks_swapped(each.spo2, each.pulse) for each in nights)
    as_read = (np.where((n.pulse >= 50) & (n.pulse <= 100), n.pulse, np.nan) for n in nights)
    assert np.mean(list(map(looks_swapped, as_read, (n.spo2 for n in nights)))) > 0.9


def test_a_window_over_a_bridged_gap_is_scored_but_not_judged():
    night = labelled_nights(1, hours=2)[0]
    spo2 = np.nan_to_num(night.spo2, nan=96)
    spo2[3000:3020] = np.nan
    recorded = replace(night, spo2=spo2)
    repaired = assess(recorded).repaired
    assert len(WINDOWING.cut(repaired).starts) > len(WINDOWING.cut(recorded).starts)
    assert list(WINDOWING.labelled(repaired).starts) == list(WINDOWING.labelled(recorded).starts)


def test_a_suspected_freeze_stays_in_and_the_range_covers_both_readings():
    night = labelled_nights(4, hours=6)[3]
    result = screen(frozen(night, 2 / 3, 3600, 0, np.random.default_rng(0)))
    assert (result.quality_causes, result.frozen_seconds) == (("perhaps frozen",), 0)
    assert result.ahi_low < result.ahi < screen(night).ahi / 2
    assert result.ahi_high > screen(night).ahi


@pytest.mark.parametrize("is_pulse_stuck", [False, True])
def test_the_pulse_decides_whether_still_hours_are_frozen(is_pulse_stuck):
    spo2 = np.nan_to_num(labelled_nights(4, hours=6)[3].spo2, nan=95)
    pulse = 60 + np.round(4 * np.sin(np.arange(len(spo2)) / 9))
    spo2[7200:14400] = 96
    if is_pulse_stuck:
        pulse[7200:14400] = 61
    result = screen(Night(spo2, pulse=pulse))
    assert result.frozen_seconds == pytest.approx(7200 * is_pulse_stuck, abs=30)
    assert (result.quality == "good") != is_pulse_stuck
    assert ("keeps exactly one value for 2 h" in " ".join(result.warnings)) != is_pulse_stuck


@given(SEEDS, st.integers(6, 60))
def test_repeated_samples_give_their_true_step(seed, step):
    night = labelled_nights(4, hours=6)[3]
    spo2 = night.spo2[seed % 60 :: step].repeat(step)[seed % 7 :]
    assert assess(Night(spo2)).recorded.step_seconds == step


@settings(max_examples=15)
@given(SEEDS, st.integers(15, 180), st.integers(0, 4))
def test_samples_that_are_held_for_long_or_uneven_steps_are_never_good(seed, step, jitter):
    held = uneven(step, Night(labelled_nights(4, hours=6)[3].spo2), jitter, seed)
    assert screen(alive(held)).quality != "good"


@pytest.mark.parametrize("device", ["Averaged over 16 s", "A sample every 30 s, interpolated"])
def test_a_slow_oximeter_is_seldom_quietly_wrong_on_real_nights(real, device):
    nights = list(real.values())[::2]
    results = [(screen(night), screen(DEVICES[device](night))) for night in nights]
    assert np.mean([is_quietly_wrong(*pair) for pair in results]) <= 1 / 20
    slow = next(after for _, after in results if "slow oximeter" in after.quality_causes)
    assert "probably too low" in " ".join(slow.warnings)


@pytest.mark.parametrize(("first", "is_doubted"), [(-400, True), (9000, False)])
def test_a_low_stretch_between_dropouts_is_a_doubt_at_the_end_of_a_file(first, is_doubted):
    spo2 = HEALTHY.spo2.copy()
    spo2[first : first + 390] = np.r_[
        np.full(100, np.nan), 75 + np.arange(190) // 20 % 3, np.full(100, np.nan)
    ]
    result = screen(Night(spo2))
    assert ("doubtful low readings" in result.quality_causes) == is_doubted
    assert result.low_oxygen != is_doubted
