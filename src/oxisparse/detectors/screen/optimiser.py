"""Fits the screening network by AdamW."""

from collections.abc import Iterable

import numpy as np

from oxisparse.detectors.screen.gradients import gradients
from oxisparse.detectors.screen.network import TemporalNetwork
from oxisparse.detectors.screen.training import Batch

_WEIGHT_DECAY = 0.05
_WARM_UP_SHARE = 0.05


def trained(
    start: TemporalNetwork, batches: Iterable[Batch], n_batches: int, learning_rate: float
) -> TemporalNetwork:
    """Return a copy of the network that is trained to minimise the cross-entropy.

    The learning rate rises linearly during a short warm-up, and then falls linearly to zero.
    """
    # The network's arrays are views of one flat vector, which the steps below update in place.
    arrays = [*start.weights, *start.biases]
    parameters = np.concatenate(arrays, axis=None)
    parts = np.split(parameters, np.cumsum([each.size for each in arrays[:-1]]))
    views = [part.reshape(each.shape) for part, each in zip(parts, arrays, strict=True)]
    network = TemporalNetwork(views[: len(start.weights)], views[len(start.weights) :])
    mean, square = np.zeros_like(parameters), np.zeros_like(parameters)
    for step, batch in enumerate(batches, 1):
        done = step / n_batches
        rate = learning_rate * min(done / _WARM_UP_SHARE, (1 - done) / (1 - _WARM_UP_SHARE))
        gradient = np.concatenate(gradients(network, *batch), axis=None)
        # These are Adam's two moments, with β₁ = 0.9 and β₂ = 0.99.
        mean += 0.1 * (gradient - mean)
        square += 0.01 * (gradient**2 - square)
        move = mean / (1 - 0.9**step) / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
        parameters -= rate * (move + _WEIGHT_DECAY * parameters)
        if not np.isfinite(parameters).all():
            raise FloatingPointError("the network's weights diverged; lower screen.learning_rate")
    return network
