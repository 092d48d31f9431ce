import math

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from oxisparse.detectors.screen.gradients import gradients
from oxisparse.detectors.screen.inputs import all_inputs
from oxisparse.detectors.screen.network import TemporalNetwork
from oxisparse.detectors.screen.optimiser import trained
from oxisparse.detectors.screen.oximeter import Example, Oximeter
from oxisparse.detectors.screen.training import training_batches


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


def test_a_crop_is_what_the_whole_night_would_give(training, monkeypatch):
    night = training.fitting[3]
    whole = Example(night.spo2[night.valid], None, night.scored_kinds()[night.valid] > 0)
    oximeter = Oximeter(pace=1.1, averaging=8, gain=0.05, offset=0.3, step=4)
    monkeypatch.setattr(Oximeter, "random", lambda rng, with_pulse: oximeter)
    expected = all_inputs(oximeter.record(whole, 0, math.ceil(len(whole.spo2) / 1.1)).spo2, None)
    every_crop = sliding_window_view(expected, (1024, 3))[:, 0]
    [(inputs, _, _)] = training_batches([whole], 1, np.random.default_rng(0))
    for crop in inputs.reshape(-1, 1024, 3):
        assert np.abs(every_crop - crop).max(axis=(1, 2)).min() < 1e-5


def test_weights_that_are_no_longer_finite_stop_the_training():
    network = TemporalNetwork.random(1, 4, 2, np.random.default_rng(0))
    ones = np.ones(64, np.float32)
    with pytest.raises(FloatingPointError, match="diverged"):
        trained(network, [(ones[:, None], ones * np.nan, ones)] * 2, 2, 0.006)
