import numpy as np
import pytest

from oxisparse.detectors.screen.gradients import gradients
from oxisparse.detectors.screen.network import TemporalNetwork


@pytest.mark.parametrize(
    ("steps", "width", "depth"),
    [(40, 3, 3), (301, 18, 2), (21, 16, 7)],
    ids=["narrow", "two panels and three blocks", "a ring shorter than a shift"],
)
def test_gradients_match_finite_differences(steps, width, depth):
    rng = np.random.default_rng(0)
    network = TemporalNetwork.random(2, width, depth, rng)
    for bias in network.biases:
        bias += rng.normal(0, 0.5, bias.shape)
    inputs, targets, weights = (
        rng.standard_normal((steps, 2)),
        rng.random(steps).round(),
        rng.random(steps),
    )
    exact = TemporalNetwork(
        *([a.astype(float) for a in each] for each in (network.weights, network.biases))
    )

    def loss():
        logits = exact.logits(inputs)
        return np.average(np.logaddexp(0, logits) - targets * logits, weights=weights)

    found = gradients(network, *(each.astype(np.float32) for each in (inputs, targets, weights)))
    before = loss()
    for parameter, gradient in zip([*exact.weights, *exact.biases], found, strict=True):
        assert gradient.shape == parameter.shape
        for place in rng.permutation(parameter.size)[:200]:
            parameter.flat[place] += 1e-7
            assert abs((loss() - before) / 1e-7 - gradient.flat[place]) < 1e-6
            parameter.flat[place] -= 1e-7


def test_a_logit_sees_nothing_past_its_reach():
    network, inputs = (
        TemporalNetwork.random(1, 32, 3, np.random.default_rng(0)),
        np.ones((50, 1), np.float32),
    )
    before = network.logits(inputs)
    inputs[25] = 9
    assert list(np.flatnonzero(np.abs(network.logits(inputs) - before) > 1e-6)) == list(
        range(25 - network.reach, 26 + network.reach)
    )
