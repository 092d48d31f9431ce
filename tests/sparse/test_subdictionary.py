"""The method of 2018 as a library, on signals that are not SpO2."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nights import ROOT
from scipy.sparse import coo_array, csr_matrix
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression, orthogonal_mp
from sklearn.metrics import mutual_info_score, roc_auc_score

from oxisparse.sparse import (
    KSVD,
    MOD,
    NOCICA,
    ConvolutionalDictionary,
    DiscriminativeKSVD,
    DiscriminativeSubdictionary,
    discrepancy,
    omp,
)
from oxisparse.sparse.joint import joint_order
from oxisparse.sparse.learner import unit_rows
from oxisparse.sparse.measures import count_activations, dcaf, dcaf_by_bins

MEASURES = ("dcaf", "kl", "j", "js", "fisher")


def planted(n_classes=2, n=600, seed=0):
    """Signals of six shared atoms, and of one atom that only their class has."""
    rng = np.random.default_rng(seed)
    atoms = np.linalg.qr(rng.normal(size=(24, 24)))[0][: n_classes + 6]
    y = rng.integers(n_classes, size=n)
    shared = atoms[n_classes + rng.integers(6, size=n)] * rng.normal(size=(n, 1))
    own = atoms[y] * rng.uniform(2, 4, (n, 1))
    return own + shared + rng.normal(0, 0.02, (n, 24)), y, atoms[:n_classes]


def some_codes(seed=0):
    """Only the atom 2 is used differently by the two classes."""
    rng = np.random.default_rng(seed)
    y = rng.random(400) < 0.4
    codes = rng.normal(size=(400, 5)) * (rng.random((400, 5)) < 0.3)
    codes[:, 2] = rng.normal(2, 1, 400) * (rng.random(400) < np.where(y, 0.8, 0.1))
    return codes, y


@pytest.mark.parametrize("measure", MEASURES)
def test_a_measure_finds_the_planted_atom_in_any_units_container_and_labels(measure):
    codes, y = some_codes()
    values = discrepancy(codes, y, measure)
    assert values.argmax() == 2
    for other in (codes * 2.0**-20, csr_matrix(codes), coo_array(codes), codes.tolist()):
        assert discrepancy(other, np.where(y, "sick", "fine"), measure) == pytest.approx(values)


def test_js_is_mutual_information_and_several_classes_give_the_largest_against_the_rest():
    rng = np.random.default_rng(0)
    codes, y = rng.integers(-2, 3, (300, 4)), rng.integers(3, size=300)
    expected = [max(mutual_info_score(y == k, column) for k in range(3)) for column in codes.T]
    assert discrepancy(codes, y, "js", bin_width=1) == pytest.approx(expected)


def test_it_is_a_score_function_also_of_a_learners_own_codes():
    assert SelectKBest(discrepancy, k=1).fit(*some_codes()).get_support(indices=True) == [2]
    X, y, atoms = planted()
    learner = KSVD(8, n_nonzero=2, random_state=0).fit(X)
    best = learner.components_[discrepancy(learner.transform(X), y).argmax()]
    assert np.abs(atoms @ best).max() > 0.9


def test_dcaf_by_equation_11_ignores_uses_within_the_bin_at_zero():
    codes, positive = csr_matrix([[0.1], [3.0], [0.0], [0.0]]), np.array([True, True, False, False])
    [atom] = count_activations(codes, positive, 0.5, 0.5)
    assert (dcaf(atom), dcaf_by_bins(atom)) == (1, 0.5)


@given(st.integers(0, 1000))
def test_each_joint_step_adds_an_atom_that_is_best_by_scikit_learns_auc(seed):
    rng = np.random.default_rng(seed)
    atoms, y = unit_rows(rng.normal(size=(10, 6))), np.arange(120) < 50
    X = rng.normal(size=(120, 6)) * np.where(y[:, None], rng.uniform(0.5, 3, 6), 1)
    order, sizes = joint_order(X, atoms, y), np.abs(X @ atoms.T)
    assert sorted(order) == list(range(10))
    assert joint_order(X * 2.0**-30, atoms, ~y, 3).tolist() == order[:3].tolist()
    for step in (0, 2):
        leads = [
            abs(roc_auc_score(y, sizes[:, [*order[:step], k]].max(axis=1)) - 0.5)
            for k in order[step:]
        ]
        assert leads[0] > max(leads) - 0.005  # sizes are rounded to 2%


def test_joint_selection_passes_over_a_near_copy_of_the_best_atom():
    rng = np.random.default_rng(0)
    atoms = unit_rows(np.array([[1, 0, 0], [1, 0.01, 0], [0, 1, 0], [0, 0, 1]]))
    X, y = rng.normal(0, 0.3, (400, 3)), np.arange(400) < 200
    X[:140, 0] += 3
    X[140:200, 1] += 3
    assert joint_order(X, atoms, y, 2)[1] == 2


@pytest.mark.parametrize("measure", ["dcaf", "js", "fisher", "joint"])
@pytest.mark.parametrize("n_classes", [2, 3])
def test_the_kept_atoms_classify_new_signals_at_the_scale_of_volts(measure, n_classes):
    X, y, _ = planted(n_classes)
    X, y = X * 1e-4, np.array(["a", "b", "c"])[y]
    selector = DiscriminativeSubdictionary(KSVD(4, n_nonzero=1), measure, 6, random_state=0)
    codes = 1e4 * abs(selector.fit(X[:400], y[:400]).transform(X))
    assert selector.dictionary_.shape == (4 * n_classes, 24)
    assert np.array_equal(selector.components_, selector.dictionary_[selector.selected_])
    assert LogisticRegression().fit(codes[:400], y[:400]).score(codes[400:], y[400:]) > 0.95


def test_a_function_ranks_the_atoms_and_a_seed_repeats_a_random_choice():
    X, y, _ = planted()

    def fitted(measure, seed=0):
        return DiscriminativeSubdictionary(KSVD(8, n_nonzero=2), measure, 4, random_state=seed).fit(
            X, y
        )

    assert np.array_equal(fitted(dcaf).components_, fitted("dcaf").components_)
    assert np.array_equal(fitted("random").components_, fitted("random").components_)
    assert set(fitted("random").selected_) != set(fitted("random", 1).selected_)
    with pytest.raises(ValueError, match=r"one of dcaf, .* joint, not 'DCAF'"):
        fitted("DCAF")
    with pytest.raises(ValueError, match="one class"):
        discrepancy(X, np.zeros(len(X)))


def test_a_tolerance_gives_the_codes_of_scikit_learn():
    rng = np.random.default_rng(0)
    atoms, X = unit_rows(rng.normal(size=(40, 20))), rng.normal(size=(50, 20))
    assert omp(X, atoms, tol=2.0).toarray() == pytest.approx(orthogonal_mp(atoms.T, X.T, tol=2.0).T)
    assert omp(X, atoms, 2, tol=1e-6).nnz == 100
    assert omp(X, atoms, tol=1e3).nnz == 0
    with pytest.raises(ValueError, match="n_nonzero or tol"):
        omp(X, atoms)


@pytest.mark.parametrize("learner", [KSVD(16, n_nonzero=8), MOD(16, n_nonzero=8), NOCICA(16, max_iter=2), DiscriminativeKSVD()], ids=lambda each: type(each).__name__)  # fmt: skip
def test_a_learner_rebuilds_its_signals_and_scores_the_share_that_it_explains(learner):
    X, y, _ = planted(n=200)
    codes = learner.set_params(random_state=0).fit(X, y).transform(X)
    rebuilt = learner.inverse_transform(csr_matrix(codes))
    assert rebuilt == pytest.approx(codes @ learner.components_)
    assert learner.score(X) == pytest.approx(1 - ((X - rebuilt) ** 2).sum() / (X**2).sum())
    assert learner.score(X) > 0.9 > learner.score(np.random.default_rng(1).normal(size=(50, 24)))


@pytest.mark.parametrize("length", [8, 9])
def test_a_convolutional_dictionary_rebuilds_planted_bumps_in_their_places(length):
    X = np.zeros((4, 100))
    for row, start in enumerate((5, 30, 50, 85)):
        X[row, start : start + length] = 5 * np.hanning(length)
    learner = ConvolutionalDictionary(1, atom_length=length, threshold=1, random_state=0).fit(X)
    learner.components_ = unit_rows(np.hanning(length)[None])
    assert learner.inverse_transform(learner.transform(X)) == pytest.approx(X)
    assert learner.score(X) == pytest.approx(1)


def test_the_manuals_examples_run_and_print_what_it_says(capsys):
    page = (ROOT / "docs/sparse-library.md").read_text(encoding="utf-8")
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), {})
    stated = re.search(r"accuracy of about (0\.\d+)", page)[1]
    assert float(capsys.readouterr().out) == pytest.approx(float(stated), abs=0.03)
