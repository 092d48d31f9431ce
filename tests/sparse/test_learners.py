import numpy as np
import pytest
from nights import DEFAULTS, WINDOWING
from planted import planted, recovered_share
from scipy.sparse import csr_array
from sklearn.linear_model import Lasso

from oxisparse.sparse import KSVD, MOD, NOCICA, DiscriminativeKSVD
from oxisparse.sparse.discriminative import combined_measure, discriminability
from oxisparse.sparse.nocica import likelihood_gradient, map_codes, prior_curvature


@pytest.mark.parametrize("learner", [KSVD, MOD, NOCICA])
def test_a_planted_dictionary_is_recovered(learner):
    signals, atoms, _ = planted(3000, 20, 30, 3, noise=0.02)
    start, learned = (
        learner(30, n_nonzero=3, max_iter=n, random_state=0).fit(signals) for n in (0, 30)
    )
    assert recovered_share(atoms, start.components_) == 0
    assert recovered_share(atoms, learned.components_) >= 0.85
    np.testing.assert_allclose(np.linalg.norm(learned.components_, axis=1), 1)


@pytest.mark.parametrize("learner", [KSVD, MOD, NOCICA])
def test_atoms_stay_in_the_signals_span_and_zero_signals_seed_none(learner):
    signals = planted(60, 32, 5, 2)[0]
    atoms = (
        learner(12, max_iter=2, random_state=0)
        .fit(np.vstack([np.zeros((500, 32)), signals]))
        .components_
    )
    assert np.isfinite(atoms).all()
    assert np.linalg.matrix_rank(np.vstack([signals, atoms]), rtol=1e-8) == 5


def test_nocicas_codes_are_the_lassos():
    signals, atoms, _ = planted(10, 16, 24, 3, noise=0.1)
    expected = Lasso(alpha=1 / 5 / 16, fit_intercept=False, tol=1e-12).fit(atoms.T, signals.T).coef_
    np.testing.assert_allclose(map_codes(signals, atoms, 5.0), expected, atol=1e-5)
    np.testing.assert_allclose(map_codes(signals, atoms, 5.0, steps=60), expected, atol=1e-5)


def test_nocicas_step_is_equation_2_with_its_hessian_term():
    signals, atoms, _ = planted(4, 6, 9, 2, noise=0.1)
    codes, phi = map_codes(signals, atoms, 5.0), atoms.T
    steps = [
        5 * (np.outer(x - phi @ a, a) - phi @ np.linalg.inv(5 * phi.T @ phi + np.diag(b)))
        for x, a, b in zip(signals, codes, prior_curvature(codes), strict=True)
    ]
    found = likelihood_gradient(signals, atoms, codes, 5.0)
    np.testing.assert_allclose(found, np.mean(steps, axis=0).T, atol=1e-10)


def test_discriminability_worked_by_hand():
    codes = csr_array([[1, 1], [2, 0], [3, 0], [0, 0], [0, -1], [0, 4]])
    # The classes use the first atom with frequencies 1, 1/2, 0, and the second with 1/2, 0, 1.
    expected = [[0.5, -0.5, -1], [-0.5, -1, 0.5]]
    np.testing.assert_allclose(discriminability(codes, np.array([0, 0, 1, 1, 2, 2])), expected)


def test_each_class_keeps_its_own_atom_and_not_the_one_that_all_share():
    rng = np.random.default_rng(0)
    atoms, classes = np.linalg.qr(rng.standard_normal((16, 4)))[0].T, np.repeat([0, 1, 2], 200)
    own = rng.random((600, 1)) < 0.6
    signals = rng.uniform(1, 2, (600, 1)) * np.where(own, atoms[classes], 3 * atoms[3])
    learner = DiscriminativeKSVD(2, n_candidates=6, n_nonzero=1, random_state=0).fit(
        signals, classes
    )
    assert list(np.abs(learner.components_ @ atoms.T).argmax(axis=1)) == [0, 0, 1, 1, 2, 2]


def test_a_class_that_no_atom_favours_is_retried_on_its_own():
    # With one candidate, every signal uses it, and with two the small class's direction is missed.
    signals = np.repeat(np.diag([10.0, 10, 0.1]), [50, 50, 5], axis=0)
    signals[100:, 0] = 0.05
    learner = DiscriminativeKSVD(1, n_candidates=2, n_nonzero=1, random_state=1)
    atoms = learner.fit(signals, np.repeat([0, 1, 2], [50, 50, 5])).components_
    assert list(np.abs(atoms).argmax(axis=1)) == [0, 1, 2]


def test_das_ksvds_measure_worked_by_hand():
    codes, classes = csr_array([[2.0], [4], [1], [0]]), np.array([0, 0, 1, 1])
    # Frequencies 1 and 1/2; mean magnitudes 3 and 1/2; errors without the atom 10 and 25.
    residuals = np.array([[0.0], [0], [7], [0]])
    terms = [combined_measure(codes, residuals, classes, *ab)[0] for ab in ((1, 0), (0, 1), (0, 0))]
    np.testing.assert_allclose(terms, [[1 / 2, 0], [5 / 6, 0], [3 / 5, 0]])


def test_the_rounds_noise_is_in_the_signals_own_units():
    def off_axis(size):
        signals = np.repeat(size * np.eye(8)[:2], 50, axis=0)
        learner = DiscriminativeKSVD(6, n_candidates=2, n_nonzero=1, random_state=0)
        return np.abs(learner.fit(signals, np.repeat([0, 1], 50)).components_[5, 2:]).mean()

    assert off_axis(1000) < 1e-4 < 3e-3 < off_axis(1)


def test_round_off_does_not_grow_at_the_workflows_rate_of_nocica(training):
    signals = np.vstack([WINDOWING.cut(night).signals for night in training])

    def moved(rate):
        learner = NOCICA(128, max_iter=8, learning_rate=rate, random_state=0)
        first, second = (learner.fit(signals * (1 + e)).components_ for e in (0, 1e-7))
        return np.abs(first - second).max()

    assert moved(DEFAULTS["nocica"]["learning_rate"]) < 1e-5 < 1e-3 < moved(0.1)


def test_at_the_signals_rank_round_off_chooses_no_atom(training):
    signals = np.vstack([WINDOWING.cut(night).signals for night in training]).repeat(3, axis=0)
    noise = 1 + 1e-16 * np.random.default_rng(0).standard_normal(signals.shape)
    first, second = (
        KSVD(256, n_nonzero=32, momentum=0, random_state=0).fit(x).components_
        for x in (signals, signals * noise)
    )
    np.testing.assert_allclose(first, second, atol=1e-6)
