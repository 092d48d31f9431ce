import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse import csr_array
from scipy.special import expit
from sklearn.linear_model import Ridge
from sklearn.svm import SVC

from oxisparse.classifiers import ELMClassifier, MLPClassifier, SVMClassifier
from oxisparse.classifiers.activation import tanh_in_place
from oxisparse.classifiers.elm import pooled_repetitions
from oxisparse.classifiers.network import Network
from oxisparse.classifiers.optimisers import levenberg_marquardt, scaled_conjugate_gradient
from oxisparse.classifiers.sparse_loss import SparseLoss


def ring(n, seed=0):
    """Classes that no line separates, like the codes of strong and weak windows."""
    features = np.random.default_rng(seed).standard_normal((n, 3))
    return features, np.linalg.norm(features, axis=1) > 1.5


@pytest.mark.parametrize("n_outputs", [1, 3])
def test_the_networks_derivatives_match_finite_differences(n_outputs):
    rng, network = np.random.RandomState(0), Network(4, 5, n_outputs)
    weights = network.random_weights(rng) + rng.normal(0, 0.3)
    inputs, targets = rng.standard_normal((7, 4)), rng.choice([-1.0, 1], (7, n_outputs))
    gradient = approx_fprime(weights, lambda w: network.loss(w, inputs, targets)[0])
    np.testing.assert_allclose(network.loss(weights, inputs, targets)[1], gradient, atol=1e-6)
    jacobian = approx_fprime(weights, lambda w: network.outputs(w, inputs).ravel())
    np.testing.assert_allclose(network.jacobian(weights, inputs), jacobian, atol=1e-6)


@pytest.mark.parametrize(("n_hidden", "n_outputs"), [(5, 1), (32, 1), (40, 3)])
def test_the_compiled_loss_of_sparse_rows_equals_the_plain_one(n_hidden, n_outputs):
    rng, network = np.random.RandomState(0), Network(9, n_hidden, n_outputs)
    inputs = rng.standard_normal((200, 9)) * (rng.random((200, 9)) < 0.3)
    targets = rng.choice([-1.0, 1], (200, n_outputs))
    loss = SparseLoss(network, csr_array(inputs), targets)
    for count in (150, 1):
        weights, rows = network.random_weights(rng) + rng.normal(0, 0.3), rng.choice(200, count)
        plain = network.loss(weights, inputs[rows], targets[rows])
        np.testing.assert_allclose(np.r_[loss(weights, rows)], np.r_[plain], atol=2e-5)


def test_conjugate_gradient_solves_a_quadratic_in_as_many_steps_as_unknowns():
    curvature, best = np.diag([1.0, 3, 10, 100]), np.array([1.0, -2, 3, 4])

    def loss(w):
        return (w - best) @ curvature @ (w - best) / 2, curvature @ (w - best)

    np.testing.assert_allclose(scaled_conjugate_gradient(loss, np.zeros(4), 4), best, atol=1e-3)


def test_levenberg_marquardt_finds_the_minimum_of_rosenbrocks_valley():
    def jacobian(w):
        return np.array([[-20 * w[0], 10], [-1, 0]])

    def loss(w):
        errors = np.array([10 * (w[1] - w[0] ** 2), 1 - w[0]])
        return errors @ errors / 2, errors @ jacobian(w)

    *_, last = levenberg_marquardt(loss, lambda w: jacobian(w).T @ jacobian(w), np.array([-1.2, 1]))
    np.testing.assert_allclose(last, [1, 1], atol=1e-6)


def test_the_elm_is_ridge_regression_on_its_sigmoids():
    features, positive = ring(5000)
    elm = ELMClassifier(ridge=1e-4, random_state=0).fit(csr_array(features), positive)
    hidden = expit(features @ elm.hidden_weights_ + elm.hidden_biases_)
    ridge = Ridge(alpha=1e-4 * 5000, fit_intercept=False).fit(hidden, 2.0 * positive - 1)
    assert hidden.shape[1] == 4 * 3
    np.testing.assert_allclose(elm.decision_function(features), ridge.predict(hidden), atol=1e-8)


def test_the_stored_svm_gives_scikit_learns_outputs():
    features, positive = ring(1500)
    found = SVMClassifier().fit(features, positive).decision_function(features)
    np.testing.assert_allclose(
        found, SVC().fit(features, positive).decision_function(features), atol=1e-9
    )


@pytest.mark.parametrize("options", [{"batches": 40}, {"solver": "lm", "steps": 40}])
def test_the_mlp_learns_a_curved_boundary(options):
    mlp = MLPClassifier(12, **options, random_state=0).fit(*ring(2000))
    assert mlp.score(*ring(1000, seed=1)) > 0.95


def test_balanced_batches_do_not_favour_the_larger_class():
    rng = np.random.default_rng(0)
    positive = rng.random(5000) < 0.05
    mlp = MLPClassifier(4, batches=30, random_state=0).fit(
        (positive + rng.standard_normal(5000))[:, None], positive
    )
    assert list(mlp.predict([[0.2], [0.8]])) == [False, True]


def test_single_precision_is_enough():
    steps = np.linspace(-12, 12, 10001, dtype=np.float32)
    np.testing.assert_allclose(tanh_in_place(steps.copy()), np.tanh(steps), atol=2e-5)
    features, positive = ring(5000)
    codes = csr_array(np.hstack([features, features**3, np.where(features > 1, features, 0)]))
    double, single = (
        ELMClassifier(single_precision=each, random_state=0)
        .fit(codes, positive)
        .decision_function(codes)
        for each in (False, True)
    )
    np.testing.assert_allclose(single, double, atol=5e-3)
    for options in ({"batches": 40}, {"solver": "lm", "steps": 40}):
        mlp = MLPClassifier(12, **options, single_precision=True, random_state=0).fit(*ring(2000))
        assert mlp.score(*ring(1000, seed=1)) > 0.95


def test_long_codes_saturate_the_elm_unless_they_are_scaled():
    features, positive = ring(4000)
    scores = [
        ELMClassifier(8, input_norm=norm, random_state=0)
        .fit(300 * features, positive)
        .score(300 * features, positive)
        for norm in (None, 3)
    ]
    assert scores[0] < 0.6 < 0.85 < scores[1]


def test_elms_that_share_a_pool_do_as_well_on_average_as_separate_ones():
    (features, positive), (unseen, truth) = ring(2000), ring(2000, seed=1)
    apart = [
        ELMClassifier(random_state=i).fit(features, positive).score(unseen, truth)
        for i in range(60)
    ]
    pooled = [
        (pooled_repetitions(ELMClassifier(random_state=i), 20, features, positive, unseen) > 0)
        == truth
        for i in range(8)
    ]
    assert np.mean(pooled) == pytest.approx(np.mean(apart), abs=0.02)
    assert np.std(np.mean(pooled[0], axis=1)) > np.std(apart) / 3


def test_averaged_weights_follow_round_off_less_than_the_last_ones():
    rng = np.random.default_rng(0)
    features = rng.standard_normal((4000, 6))
    positive = np.linalg.norm(features, axis=1) + rng.standard_normal(4000) > 2.4

    def gap(share):
        mlp = MLPClassifier(8, batches=120, batch_size=200, averaged_share=share, random_state=0)
        a, b = (mlp.fit(features + e, positive).decision_function(features) for e in (0, 1e-9))
        return np.abs(a - b).mean()

    assert gap(0.5) < gap(0) / 1.5


def test_wide_elms_share_a_smaller_pool_and_still_do_as_well_as_separate_ones():
    (features, positive), (unseen, truth) = ring(1000), ring(1000, seed=1)
    elms = [ELMClassifier(150, random_state=i) for i in range(6)]
    apart = [elm.fit(features, positive).score(unseen, truth) for elm in elms]
    pooled = pooled_repetitions(elms[0], 20, features, positive, unseen)
    assert np.mean((pooled > 0) == truth) == pytest.approx(np.mean(apart), abs=0.005)
    assert len(np.unique(pooled[:, 0])) == 20
