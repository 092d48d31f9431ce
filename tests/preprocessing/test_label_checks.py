from dataclasses import replace

import numpy as np
import pytest
from nights import WINDOWING, labelled_nights

from oxisparse import InputError
from oxisparse.cohorts.study import Study
from oxisparse.night import Events, Night
from oxisparse.preprocessing.label_checks import check_scoring

NIGHTS = labelled_nights(8, hours=6)
SEVERE, NONE = NIGHTS[3], Events.of([], [])


def check(night, **study):
    return check_scoring(night, Study("a", "a", "a.edf", **study))


def only(night, kept):
    return replace(night, events=Events(*(column[kept] for column in vars(night.events).values())))


@pytest.mark.parametrize("night", NIGHTS)
def test_a_sound_scoring_passes_with_no_word(night):
    assert check(night, table_ahi=night.reference.value).warnings == ()


@pytest.mark.parametrize(
    ("night", "table_ahi", "cause"),
    [
        (
            replace(SEVERE, events=NONE),
            40,
            "empty: it has 0.0 events an hour, and the cohort's table has 40.0",
        ),
        (replace(SEVERE, events=NONE), None, "empty: with no event, SpO2 dips"),
        (Night(np.full(7200, 96.0), events=NONE), None, "empty: it has no events, sleep stages"),
        (only(SEVERE, slice(None, None, 4)), SEVERE.reference.value, "partial: it has"),
        (only(SEVERE, SEVERE.events.start_s < 7200), None, "partial: after its last event"),
        (only(SEVERE, SEVERE.events.start_s > 14400), None, "partial: before its first event"),
        (replace(SEVERE, asleep=SEVERE.asleep & False), None, "no sleep"),
        (replace(SEVERE, asleep=np.arange(21600) < 3600), None, "lie outside sleep"),
    ],
)
def test_a_wrong_scoring_excludes_the_study_or_leaves_it_only_its_stated_ahi(
    night, table_ahi, cause
):
    with pytest.raises(InputError, match=cause):
        check(night, table_ahi=table_ahi)
    kept = check(
        replace(night, reference=SEVERE.reference), table_ahi=table_ahi, ahi_source="a column"
    )
    assert (kept.events, kept.reference) == (None, SEVERE.reference)
    assert cause in kept.warnings[0]


def test_a_doubt_is_flagged_and_a_healthy_night_is_kept():
    assert "but the table has 3.0" in check(SEVERE, table_ahi=3).warnings[0]
    assert "but the table" in check(SEVERE, table_ahi=1.5 * SEVERE.reference.value).warnings[0]
    assert check(SEVERE, table_ahi=3, table_counts_all=False).warnings == ()
    quiet = Night(np.full(7200, 96.0), events=NONE, asleep=np.ones(7200, bool))
    assert check(quiet, table_ahi=0).warnings == ()
    assert "no table says whether that is right" in check(quiet).warnings[0]


def test_windows_in_wake_are_dropped_from_the_labelled_ones_alone():
    night = Night(np.full(1280, 96.0), events=NONE, asleep=np.arange(1280) >= 640)
    dropped = replace(night, wake_labelled=False)
    assert list(WINDOWING.labelled(dropped).starts) == list(range(608, 1153, 32))
    assert len(WINDOWING.labelled(night).starts) == len(WINDOWING.cut(dropped).starts) == 37


def test_a_stated_range_is_compared_with_the_events_too():
    assert "but the table has 0 to 5" in check(SEVERE, ahi_low=0, ahi_high=5).warnings[0]
    assert check(SEVERE, ahi_low=25, ahi_high=float("inf")).warnings == ()
