from math import log

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from sklearn.metrics import mutual_info_score

from oxisparse.sparse.measures import MEASURES, best_first, count_activations, jensen_shannon


def atom(first_class, second_class, pseudocount=0.0):
    codes = csr_array(np.array([[*first_class, *second_class]], dtype=float).T)
    positive = np.arange(codes.shape[0]) < len(first_class)
    return next(count_activations(codes, positive, 0.5, pseudocount))


# Over the bins 0 and 1, the classes have the PMFs (1/4, 3/4) and (1/2, 1/2), and their mean is
# (3/8, 5/8).
@pytest.mark.parametrize(
    ("measure", "by_hand"),
    [
        ("dcaf", 3 / 4 - 1 / 2),
        ("kl", log(1 / 2) / 4 + 3 * log(3 / 2) / 4),
        ("j", log(3) / 4),
        ("js", (log(2 / 3) / 4 + 3 * log(6 / 5) / 4 + log(4 / 3) / 2 + log(4 / 5) / 2) / 2),
        ("fisher", (1 / 4) ** 2 / (3 / 16 + 1 / 4)),
    ],
)
def test_each_measure_matches_its_value_worked_by_hand(measure, by_hand):
    assert MEASURES[measure](atom([0, 1, 1.1, 0.9], [0, 0, 1, 1.2])) == pytest.approx(by_hand)


def test_smoothing_covers_just_the_occupied_bins():
    # Counts (2, 0) and (0, 2) become (2.5, 0.5) and (0.5, 2.5), whatever lies between the bins.
    assert MEASURES["kl"](atom([0, 0], [9, 9], 0.5)) == pytest.approx(2 / 3 * log(5))


def test_a_small_coefficient_is_active_but_falls_in_the_bin_at_zero():
    small = atom([0.1, -0.2], [0, 0])
    assert (MEASURES["dcaf"](small), MEASURES["js"](small)) == (1, 0)


coefficients = st.lists(st.sampled_from([0, 0, 0, -3, -0.5, 0.5, 1, 7]), min_size=1, max_size=30)


@given(coefficients, coefficients)
def test_jensen_shannon_with_prior_weights_is_mutual_information(first, second):
    classes = [0] * len(first) + [1] * len(second)
    expected = mutual_info_score(classes, [str(value) for value in first + second])
    assert jensen_shannon(atom(first, second)) == pytest.approx(expected, abs=1e-12)


@given(coefficients)
def test_equal_classes_have_no_discrepancy(values):
    for measure in MEASURES.values():
        assert measure(atom(values, values, 0.5)) == pytest.approx(0, abs=1e-12)


def test_ties_keep_the_atoms_order():
    assert list(best_first(np.array([1.0, 3, 1, 3]))) == [1, 3, 0, 2]
