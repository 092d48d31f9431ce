"""The recordings and the scorings of ``../shared/cases``, whose right values are known."""

import pytest

from oxisparse import InputError, read_night

START = "2031-03-19T23:30:00"


@pytest.fixture
def inspected(cases, oxisparse):
    return lambda name: oxisparse("inspect", cases / "recordings" / name, "--json")[1][0]


@pytest.fixture
def scored(cases):
    folder = cases / "annotations"
    return lambda name, **more: read_night(folder / "night.edf", events=[folder / name], **more)


@pytest.mark.parametrize(
    ("name", "start", "seconds", "mean"),
    [
        ("o2ring_s_4s", START, 21600, 95.331),
        ("o2ring_s_renamed.dat", START, 4200, 95.324),
        ("o2ring_s_2byte", START, 4200, 95.324),
        ("o2ring_s_model7", START, 4200, 95.324),
        ("viatom_v6", START, 4200, 95.324),
        ("viatom_doubled", START, 4200, 95.322),
        ("viatom_no_clock", START, 4200, 95.322),
        ("contec_with_pi.SpO2", START, 4200, 95.324),
        ("vihealth_1970_hour.csv", "2031-03-29T23:30:00", 21600, 95.331),
        ("masimo_trend.out", START, 4200, 95.5),
    ],
)
def test_a_recording_gives_its_start_length_and_mean(inspected, name, start, seconds, mean):
    facts = inspected(name)
    assert (facts["start"], facts["mean_spo2"]) == (start, mean)
    assert facts["recording_seconds"] == facts["valid_seconds"] == seconds
    assert bool(facts["warnings"]) == ("1970" in name)


def test_a_ring_at_a_step_of_four_seconds_has_its_true_odi(cases, oxisparse):
    assert oxisparse("screen", cases / "recordings/o2ring_s_4s", "--json")[1][0]["odi3"] == 18


def test_a_wrong_checksum_is_warned_of(inspected):
    assert "checksum is wrong" in inspected("o2ring_s_bad_sum")["warnings"][-1]


def test_a_pod_is_refused_by_name(cases):
    with pytest.raises(InputError, match="Wellue POD2"):
        read_night(cases / "recordings/1931729400000.dat")


def test_resmed_stamps_an_event_at_its_end(cases, scored, oxisparse, tmp_path):
    path = cases / "annotations/20310319_233000_EVE.edf"
    events = scored(path.name).events
    assert (list(events.start_s), list(events.end_s)) == ([1000], [1020])
    with pytest.raises(InputError, match="annotations"):
        read_night(path)
    for each in (path, path.with_name("night.edf")):
        (tmp_path / each.name).symlink_to(each)
    status, results, errors = oxisparse("inspect", tmp_path, "--json")
    assert (status, len(results), errors.startswith("skipped")) == (0, 1, True)


@pytest.mark.parametrize("name", ["hypno_per_second.txt", "hypno_words.txt"])
def test_a_hypnogram_gives_the_sleep_time(scored, name):
    assert scored(name).asleep.sum() == 3300


def test_stage_codes_are_refused_until_they_are_named(scored):
    with pytest.raises(InputError, match=r"reading\.event_names"):
        scored("numeric_stages.tsv")
    assert (
        scored("numeric_stages.tsv", event_names={"0": "wake", "2": "sleep"}).asleep.sum() == 3300
    )


@pytest.mark.parametrize("name", ["remlogic_ms.txt", "remlogic_dots.txt", "epoch_sheet.xlsx"])
def test_a_scoring_gives_its_events_and_sleep_time(scored, name):
    night = scored(name)
    assert (len(night.events), night.asleep.sum()) == (20, 3300)


def test_an_event_export_gives_its_durations(scored):
    events = scored("event_exportdatei.txt").events
    assert list(events.end_s - events.start_s) == pytest.approx([17] * 20)
