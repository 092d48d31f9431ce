import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import planted
from scipy.sparse import csr_array
from sklearn.linear_model import orthogonal_mp

from oxisparse.sparse import omp
from oxisparse.sparse.batch_omp import omp_path
from oxisparse.sparse.learner import unit_rows


def random_problem(seed, n_signals, n_features, n_atoms, rank=None):
    rng = np.random.default_rng(seed)
    space = rng.standard_normal((rank, n_features)) if rank else np.eye(n_features)
    signals, atoms = (rng.standard_normal((n, len(space))) @ space for n in (n_signals, n_atoms))
    return signals, unit_rows(atoms)


@given(st.integers(0, 10**6), st.integers(2, 70), st.integers(8, 70), st.integers(8, 150))
def test_agrees_with_scikit_learn(seed, n_signals, n_features, n_atoms):
    signals, atoms = random_problem(seed, n_signals, n_features, n_atoms)
    n_nonzero = 1 + seed % (min(n_features, n_atoms) - 2)
    expected = orthogonal_mp(atoms.T, signals.T, n_nonzero_coefs=n_nonzero).T
    np.testing.assert_allclose(omp(signals, atoms, n_nonzero).toarray(), expected, atol=1e-7)


@pytest.mark.parametrize(("n_atoms", "n_nonzero", "rank"), [(128, 16, 24), (512, 64, None)])
def test_agrees_with_scikit_learn_at_the_papers_sizes(n_atoms, n_nonzero, rank):
    signals, atoms = random_problem(1, 100, 128, n_atoms, rank)
    expected = orthogonal_mp(atoms.T, signals.T, n_nonzero_coefs=n_nonzero).T
    np.testing.assert_allclose(omp(signals, atoms, n_nonzero).toarray(), expected, atol=1e-7)


def test_finds_planted_codes_and_stops_there():
    signals, atoms, codes = planted(200, 128, 160, 3)
    found = omp(signals, atoms, 20)
    assert isinstance(found, csr_array)
    assert found.nnz == 3 * 200
    np.testing.assert_allclose(found.toarray(), codes, atol=1e-9)


@given(st.integers(0, 10**6), st.integers(2, 24))
def test_stops_at_the_rank_with_an_exact_and_bounded_code(seed, rank):
    signals, atoms = random_problem(seed, 30, 64, 128, rank)
    codes = omp(signals, atoms, 64)
    assert np.diff(codes.indptr).max() <= rank
    np.testing.assert_allclose(codes @ atoms, signals, atol=1e-6)
    assert np.abs(codes.data).max() < 1e3 * np.abs(signals).max()


def test_signals_outside_the_span_of_the_atoms_get_their_projection():
    _, atoms = random_problem(0, 1, 32, 50, rank=5)
    signals = np.random.default_rng(1).standard_normal((20, 32))
    projection = signals @ np.linalg.pinv(atoms, 1e-10) @ atoms
    np.testing.assert_allclose(omp(signals, atoms, 10) @ atoms, projection, atol=1e-9)


def test_zero_signals_zero_atoms_and_repeated_atoms_are_harmless():
    atoms = np.array([[0, 0, 0], [1, 0, 0], [1, 0, 0], [0, 2, 0]])
    codes = omp([[0, 0, 0], [3, 4, 5]], atoms, 4)
    assert list(np.diff(codes.indptr)) == [0, 2]
    np.testing.assert_allclose(codes @ atoms, [[0, 0, 0], [3, 4, 0]], atol=1e-12)
    assert omp(np.empty((0, 3)), atoms, 2).shape == (0, 4)
    assert omp([[1, 2, 3]], np.zeros((2, 3)), 2).nnz == 0


@pytest.mark.parametrize("scale", [1e-100, 1e-12, 1e12, 1e100])
def test_codes_scale_with_the_signals(scale):
    signals, atoms = random_problem(0, 20, 16, 40)
    scaled = omp(scale * signals, atoms, 5).toarray() / scale
    np.testing.assert_allclose(scaled, omp(signals, atoms, 5).toarray(), atol=1e-9)


def test_a_code_does_not_depend_on_the_other_signals():
    signals, atoms = random_problem(0, 9000, 16, 40)
    signals[::7] = 0
    together = omp(signals, atoms, 6).toarray()
    np.testing.assert_allclose(omp(signals[8990:], atoms, 6).toarray(), together[8990:], atol=1e-12)


def test_one_path_gives_every_smaller_sparsity():
    signals, atoms = random_problem(0, 50, 32, 64, rank=10)
    for n_nonzero, codes in zip((1, 7, 20), omp_path(signals, atoms, [1, 7, 20]), strict=True):
        np.testing.assert_allclose(codes.toarray(), omp(signals, atoms, n_nonzero).toarray())


@pytest.mark.parametrize(
    ("signals", "n_nonzero", "cause"),
    [
        (np.ones((2, 4)), 1, "same length"),
        (np.ones(3), 1, "same length"),
        ([[np.nan, 0, 0]], 1, "NaN"),
        ([[0, np.inf, 0]], 1, "infinity"),
        (np.ones((2, 3)), 0, "positive integer"),
    ],
)
def test_bad_arguments_are_refused(signals, n_nonzero, cause):
    with pytest.raises(ValueError, match=cause):
        omp(signals, np.eye(3), n_nonzero)
