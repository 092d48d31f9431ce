"""Labels on the signal's clock: each format's own clock, and the check against the dips."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from label_clock import shifted
from nights import labelled_nights
from recordings import write_table

from oxisparse import InputError, load_cohort, read_night
from oxisparse.night import Events
from oxisparse.quality.label_fit import LabelFit

NIGHT = labelled_nights(4, hours=6)[2]


@pytest.fixture
def inspected(cases, oxisparse):
    def run(folder, signal, events, *more):
        paths = cases / folder / signal, cases / folder / events
        return oxisparse("inspect", paths[0], "--events", paths[1], "--json", *more)[1][0]

    return run


def scored(facts):
    return facts["events"], facts["first_event_s"], facts["last_event_s"], facts["label_fit"]


@pytest.mark.parametrize(
    "case",
    [
        ("label_clock", "sub-01_physio.tsv.gz", "sub-01_events.tsv"),
        ("label_clock", "night.edf", "mne_orig_time.txt"),
        ("label_clock", "clock_change.signal.csv", "clock_change.events.csv"),
        ("event_files", "night.edf", "luna_plus_duration.annot"),
        ("event_files", "night.edf", "luna_no_header.annot"),
        ("event_files", "night.edf", "mne_1970.csv"),
        ("event_files", "night.edf", "snooz_with_elapsed.tsv"),
    ],
)
def test_a_format_is_read_on_its_own_clock(inspected, case):
    assert scored(inspected(*case)) == (61, 1851, 14280, "fits")


@pytest.mark.parametrize(
    ("signal", "events", "offset"),
    [("night.edf", "utc.events.csv", 3600), ("anonymised.edf", "anonymised.events.csv", 1800)],
)
def test_a_shift_is_named_and_undone_only_when_it_is_stated(inspected, signal, events, offset):
    facts = inspected("label_clock", signal, events)
    assert (facts["label_fit"], facts["label_offset_s"]) == ("shifted", offset)
    assert f"offset of +{offset} s" in facts["warnings"][-1]
    assert facts["last_event_s"] == 14280 - offset
    stated = inspected("label_clock", signal, events, "--events-offset", offset)
    assert scored(stated) == (61, 1851, 14280, "fits")


def test_a_change_of_the_clock_in_one_file_alone_is_named(inspected):
    facts = inspected("label_clock", "clock_change.edf", "clock_change.events.csv")
    assert "shifted by an hour in a part of the night" in facts["warnings"][-1]


@pytest.mark.parametrize(
    ("name", "ahi", "valid"),
    [
        ("one_endless_stage.csv", 20.333, 14400),
        ("epochs_of_no_duration.csv", 20.333, 14400),
        ("snooz.tsv", 20.333, 13800),
        ("start_and_label.csv", None, 14400),
        ("../event_files/luna_artifact.annot", 20.333, 13800),
    ],
)
def test_stages_give_the_time_asleep(inspected, name, ahi, valid):
    facts = inspected("stages", "night.edf", name)
    assert (facts["sleep_seconds"], facts["counted_ahi"], facts["valid_seconds"]) == (
        10800,
        ahi,
        valid,
    )


def test_an_event_under_three_channels_is_one(inspected):
    assert inspected("event_files", "night.edf", "listed_three_times.txt")["events"] == 20


@pytest.mark.parametrize(
    ("name", "mean", "notes"),
    [("serial_column.csv", 95.388, 0), ("unit_uV.edf", 95.383, 1), ("fraction.edf", 95.383, 1)],
)
def test_an_odd_recording_is_read(cases, oxisparse, name, mean, notes):
    [facts] = oxisparse("inspect", cases / "others" / name, "--json")[1]
    assert (facts["recording_seconds"], facts["valid_seconds"]) == (14400, 14400)
    assert (facts["mean_spo2"], len(facts["warnings"])) == (mean, notes)


def night_with(tmp_path, name, text, stamp="{t:%Y-%m-%dT%H:%M:%S}", start=None):
    signal = write_table(
        tmp_path / "a.csv",
        "time,spo2",
        stamp + ",{v}",
        spo2=np.full(7200, 96.0),
        start=start or datetime(2031, 3, 19, 23, 30),
    )
    (tmp_path / name).write_text(text)
    return read_night(signal, events=tmp_path / name)


def test_two_time_zones_are_reconciled(tmp_path):
    text = "start,duration,type\n2031-03-19T22:40:00Z,20,apnea\n"
    night = night_with(tmp_path, "e.csv", text, "{t:%Y-%m-%dT%H:%M:%S}+01:00")
    assert list(night.events.start_s) == [600]


def test_luna_gives_times_in_four_ways(tmp_path):
    rows = ["# apnea", "W 0 ...", "N2 600 7200", "apnea 0+00:20:00 +15", "apnea 00:10:00 00:10:20"]
    night = night_with(tmp_path, "e.annot", "\n".join(rows))
    assert (list(night.events.start_s), list(night.events.end_s)) == ([1200, 2400], [1215, 2420])
    assert night.asleep.sum() == 6600
    with pytest.raises(InputError, match="line 2: its start and stop"):
        night_with(tmp_path, "e.annot", "W 0 30\napnea e:3 e:4\n")


def test_events_that_barely_overlap_stay_two(tmp_path):
    text = "onset,duration,type\n100,20,hypopnea\n102,20,apnea\n300,20,apnea\n315,20,apnea\n"
    events = night_with(tmp_path, "e.csv", text).events
    assert (list(events.start_s), events.end_s[0], events.kind[0]) == ([100, 300, 315], 122, 1)


@given(st.integers(120, 7200), st.sampled_from([-1, 1]))
def test_a_planted_shift_is_found_within_20_seconds(seconds, sign):
    fit = LabelFit.of(shifted(NIGHT, sign * seconds))
    assert fit.offset_s == pytest.approx(-sign * seconds, abs=20)


@given(st.integers(0, 10**6))
def test_events_at_random_times_are_neither_accepted_nor_shifted(seed):
    starts = np.random.default_rng(seed).uniform(0, 21000, 100)
    assert LabelFit.of(replace(NIGHT, events=Events.of(starts, starts + 20))).outcome == "unclear"


def test_no_intact_real_scoring_is_rejected(real_data):
    cohort = load_cohort(real_data / "hugcdn")
    outcomes = [LabelFit.of(cohort[name]).outcome for name in cohort.names if name != "ND5"]
    assert "shifted" not in outcomes
    assert outcomes.count("fits") > 40


@pytest.fixture
def scored_with(tmp_path):
    """Reads a night that starts at 22:30 in India, with files of these texts as its scoring."""
    signal = tmp_path / "night.csv"
    start = datetime(2025, 6, 10, 22, 30)
    write_table(signal, "time,spo2", "{t}+05:30,{v}", spo2=NIGHT.spo2[:7200], start=start)

    def read(*texts, **options):
        paths = [tmp_path / f"scoring{i}.txt" for i in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return read_night(signal, events=paths, **options)

    return read


def test_the_zone_of_an_mne_origin_is_reconciled_with_the_signals(scored_with):
    head = "# MNE-Annotations\n# orig_time : 2025-06-10 17:01:00+00:00\n"
    night = scored_with(f"{head}# onset, duration, description\n600.0,23.0,Hypopnea\n")
    assert list(night.events.start_s) == [660]


def test_a_mistyped_duration_swallows_no_other_event(scored_with):
    rows = "".join(f"{600 + 100 * i},{20 if i else 3000},Hypopnea\n" for i in range(9))
    night = scored_with(f"onset,duration,type\n{rows}")
    assert len(night.events) == 9
    assert "the event at 600 s lasts over 10 minutes" in " ".join(night.warnings)


@pytest.mark.parametrize(("first_stage", "is_warned"), [(0, True), (-1800, False)])
def test_an_offset_that_moves_stages_off_the_recording_is_doubted(
    scored_with, first_stage, is_warned
):
    stages = "".join(f"{first_stage + 30 * i},30,N2\n" for i in range(240))
    night = scored_with(f"onset,duration,type\n{stages}100,20,Hypopnea\n", events_offset=1800)
    assert ("moves the sleep stages too" in " ".join(night.warnings)) == is_warned
