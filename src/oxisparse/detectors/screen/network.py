"""A small temporal convolutional network in NumPy, which gives a logit for each step."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]


@dataclass(eq=False)
class TemporalNetwork:
    """A stack of residual layers, each a dilated convolution with three taps and a ReLU.

    The distance between the taps doubles from layer to layer. The convolutions are circular, so a
    caller pads a sequence by `reach` steps at each end. `weights` and `biases` hold the parameters
    of the input layer, of each residual layer, and of the output layer, in that order.
    """

    weights: list[Singles]
    biases: list[Singles]

    @classmethod
    def random(cls, n_inputs: int, width: int, depth: int, rng: np.random.Generator) -> Self:
        """Return an untrained network with random weights."""
        # A residual layer stacks the matrices of its taps: the earlier, current and later step.
        shapes = [(n_inputs, width), *[(3 * width, width)] * depth, (width, 1)]
        gains = [1.0, *[0.5] * depth, 0.1]
        weights = [
            rng.normal(0, gain * shape[0] ** -0.5, shape).astype(np.float32)
            for gain, shape in zip(gains, shapes, strict=True)
        ]
        return cls(weights, [np.zeros(n_outputs, np.float32) for _, n_outputs in shapes])

    @property
    def reach(self) -> int:
        """The number of steps to each side on which a logit depends."""
        return 2 ** (len(self.weights) - 2) - 1

    def logits(self, inputs: Singles) -> Singles:
        """Return a logit for each step, given a row of inputs for each step."""
        # Here a row is a channel, so that a shift in time is a slice of consecutive memory.
        state = self.weights[0].T @ inputs.T + self.biases[0][:, None]
        for k, bias in enumerate(self.biases[1:-1]):
            taps = self.weights[k + 1].reshape(3, len(bias), len(bias)).transpose(0, 2, 1)
            # Each tap gives channels × steps. The outer two are shifted and added to the centre's.
            before, added, after = np.split(taps.reshape(-1, len(bias)) @ state, 3)
            for tap, shift in ((before, 2**k % len(inputs)), (after, -(2**k) % len(inputs))):
                # These two lines are `added += np.roll(tap, shift, axis=1)`, without the copy.
                added[:, shift:] += tap[:, : len(inputs) - shift]
                added[:, :shift] += tap[:, len(inputs) - shift :]
            added += bias[:, None]
            state += np.maximum(added, 0, out=added)
        return self.weights[-1][:, 0] @ state + self.biases[-1]


def sigmoid(logits: np.ndarray) -> np.ndarray:
    """Return the logistic function of the logits, in a form that cannot overflow."""
    return (1 + np.tanh(logits / 2)) / 2
