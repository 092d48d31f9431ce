"""NOCICA's codes are the lasso's, at the settings that ship and on real windows."""

from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st
from nights import DEFAULTS, ROOT, WINDOWING
from sklearn.linear_model import LassoLars

from oxisparse import read_night
from oxisparse.nested import merged
from oxisparse.sparse import NOCICA, nocica
from oxisparse.sparse.active_set import lasso_at
from oxisparse.sparse.learner import unit_rows

HUGCDN = merged(DEFAULTS, yaml.safe_load((ROOT / "config/hugcdn.yaml").read_text()))


def by_scikit_learn(signals, atoms, penalty):
    lasso = LassoLars(penalty / signals.shape[1], fit_intercept=False)
    return lasso.fit(atoms.T, signals.T).coef_


@given(st.integers(0, 10**6), st.integers(2, 12), st.integers(2, 40), st.floats(-3, 0.5))
def test_codes_match_scikit_learn_and_copies_of_atoms_do_not_change_the_cost(seed, n, count, power):
    rng, penalty = np.random.default_rng(seed), 10**power
    atoms, signals = unit_rows(rng.standard_normal((count, n))), rng.standard_normal((5, n))
    signals[0] = 0

    def cost(atoms, codes):
        return np.square(signals - codes @ atoms).sum() / 2 + penalty * np.abs(codes).sum()

    best = cost(atoms, by_scikit_learn(signals, atoms, penalty))
    assert cost(atoms, lasso_at(signals, atoms, penalty)) == pytest.approx(best, rel=1e-6)
    copied = np.vstack([atoms, -atoms, atoms + 1e-9 * rng.standard_normal(atoms.shape)])
    assert cost(copied, lasso_at(signals, copied, penalty)) == pytest.approx(best, rel=1e-6)


def test_codes_that_miss_the_optimum_are_an_error():
    with pytest.raises(FloatingPointError, match="miss their optimum"):
        lasso_at(np.ones((1, 2)), np.array([[1, np.nan]]), 0.1)


@pytest.mark.parametrize(("section", "details"), [("nocica", 3), ("lestussi", 0)])
def test_on_real_windows_the_codes_converge_and_no_atom_is_a_copy(real_data, section, details):
    windowing = replace(WINDOWING, filter=replace(WINDOWING.filter, zeroed_details=details))
    nights = (read_night(real_data / f"hugcdn/SAT/{name}.mat") for name in ("C1", "C3", "C4", "D1"))
    signals = np.vstack([windowing.cut(night).signals for night in nights])
    own = HUGCDN[section]
    learner = NOCICA(
        128, max_iter=own["iterations"], learning_rate=own["learning_rate"], random_state=0
    )
    with patch.object(nocica, "map_codes", wraps=nocica.map_codes) as spy:
        learned = learner.fit(signals).components_
    assert np.triu(np.abs(learned @ learned.T), 1).max() <= 0.99
    batch, atoms, precision = spy.call_args_list[-2].args
    expected = by_scikit_learn(batch, atoms, 1 / precision)
    error = np.linalg.norm(nocica.map_codes(batch, atoms, precision) - expected)
    assert error < 1e-3 * np.linalg.norm(expected)
