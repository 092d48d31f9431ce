from collections import Counter

from hypothesis import given
from hypothesis import strategies as st

from oxisparse.evaluation.splits import split_subjects

SHARES = {"test_share": 0.3, "validation_share": 0.25}


def test_the_hold_out_takes_30_percent_of_each_severity():
    strata = {str(i): "abcd"[i % 4] for i in range(40)}
    places = split_subjects(strata, 0, folds=1, **SHARES)
    assert Counter(strata[s] for s in strata if places[s].fold == "test") == dict.fromkeys(
        "abcd", 3
    )
    assert [p.fold for p in places.values() if p.validates] == ["train"] * 7


@given(
    st.lists(st.sampled_from("abc"), min_size=10, max_size=60),
    st.integers(2, 5),
    st.integers(0, 99),
)
def test_folds_share_each_stratum_evenly_whatever_the_order(kinds, folds, seed):
    strata = {str(i): kind for i, kind in enumerate(kinds)}
    places = split_subjects(strata, seed, folds=folds, **SHARES)
    assert places == split_subjects(dict(reversed(strata.items())), seed, folds=folds, **SHARES)
    for kind in set(kinds):
        sizes = Counter(places[s].fold for s in strata if strata[s] == kind)
        assert max(sizes.values()) - min(sizes[str(k + 1)] for k in range(folds)) <= 1
