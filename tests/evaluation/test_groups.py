"""The pooling of sites, the levels of a subgroup, and the search for repeated recordings."""

import numpy as np
import pytest
from nights import DEFAULTS, labelled_nights

from oxisparse.cohorts.layouts import list_cohort
from oxisparse.cohorts.loading import load_study
from oxisparse.evaluation.intervals import ExactShare
from oxisparse.evaluation.meta_analysis import RandomEffects
from oxisparse.evaluation.splits import split_subjects
from oxisparse.evaluation.subgroups import levels_of, subgroup_table
from oxisparse.preprocessing.same_recording import SeenRecordings
from oxisparse.readers.options import ReadOptions


def test_the_pooled_estimate_is_that_of_statsmodels():
    """The values are those of its combine_effects(method_re="iterated"), in version 0.15."""
    found = RandomEffects.of(
        np.array([2.6, 1.7, 3.4, 2.2, 2.9]), np.array([0.02, 0.3, 0.25, 0.05, 0.1])
    )
    assert (found.mean, found.tau**2, found.i2) == pytest.approx((2.5612, 0.1958, 0.5603), abs=1e-4)
    assert found.interval(0.95) == pytest.approx(
        found.mean + 2.776 * found.error * np.r_[-1, 1], abs=1e-3
    )


def test_one_large_site_does_not_make_the_pooled_estimate_sure():
    values = np.array([2.9, 1.9, 2.7, 3.9])
    found = RandomEffects.of(values, np.array([0.01, 1, 1, 1]))
    assert found.tau == 0
    assert found.error == pytest.approx(values.std(ddof=1) / 2)
    assert np.isnan(found.prediction(0.95)).all()


@pytest.mark.parametrize(
    ("values", "edges", "levels"),
    [
        ([30, 40, 50, 60], [], {"< 45": "ab", "≥ 45": "cd"}),
        ([1, 1, 1, 2, 3], [], {"< 2": "abc", "≥ 2": "de"}),
        ([61, 40, 39], [40, 60], {"< 40": "c", "40 to < 60": "b", "≥ 60": "a"}),
        ([1, 0, 1], [], {"0": "b", "1": "ac"}),
        (["m", "f", "m"], [], {"f": "b", "m": "ac"}),
    ],
)
def test_a_number_is_cut_at_its_median_or_its_edges(values, edges, levels):
    found = levels_of(dict(zip("abcde", values, strict=False)), edges)
    assert [(level, "".join(studies)) for level, studies in found.items()] == list(levels.items())


def test_a_difference_of_shares_has_the_limits_that_are_worked_by_hand():
    """9 of 10 has the exact limits 0.5550 and 0.9975, and 6 of 20 has 0.1189 and 0.5428."""
    rows = [
        {"method": "m", "variable": "v", "level": level, "subjects": n}
        | {"night_sensitivity": ExactShare(share, np.empty(0), ((share, n),))}
        for level, share, n in (("a", 0.9, 10), ("b", 0.3, 20))
    ]
    small, large = subgroup_table(rows, 0.95).filter(regex="versus|sensitivity_diff").to_numpy()
    by_hand = [0.6, 0.6 - np.hypot(0.3450, 0.2428), 0.6 + np.hypot(0.0975, 0.1811)]
    assert small[0] == "b"
    assert list(small[1:]) == pytest.approx([*by_hand, *by_hand[1:]], abs=2e-4)
    assert np.isnan(large[1:].astype(float)).all()


def test_given_folds_are_kept_and_each_leaves_subjects_to_fit_and_to_validate_on():
    for given in ({str(i): "ab"[i < 3] for i in range(12)}, {str(i): str(i) for i in range(12)}):
        shares = {"folds": 1, "test_share": 0.3, "validation_share": 0.25}
        places = split_subjects(dict.fromkeys(given, ""), 0, **shares, given=given)
        assert {subject: place.fold for subject, place in places.items()} == given
        for fold in set(given.values()):
            assert {p.validates for p in places.values() if p.fold != fold} == {False, True}


def test_a_recording_is_found_again_when_cut_padded_or_rescaled():
    first, second = (night.spo2 for night in labelled_nights(2, hours=6))
    seen = SeenRecordings()
    assert (seen.add("a", first), seen.add("b", second)) == (None, None)
    for copy in (first, first[1234:-5000], np.r_[np.full(77, np.nan), first], first * 1.001):
        assert seen.add("copy", copy) == "a"
    assert seen.add("short", first[:100] - 1) is None


def test_no_two_real_nights_are_taken_for_one(real_data):
    seen, studies = (
        SeenRecordings(),
        list_cohort(DEFAULTS | {"data": str(real_data / "hugcdn")}).studies,
    )
    nights = {s.name: load_study(s, ReadOptions()).spo2 for s in studies[::2] if s.name != "ND5"}
    assert [seen.add(*each) for each in nights.items()] == [None] * len(nights)
    assert [seen.add("copy", spo2[600:]) for spo2 in nights.values()] == list(nights)
