"""A small temporal convolutional network in NumPy: a logit for each step of a sequence."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]


@dataclass(eq=False)
class TemporalNetwork:
    """Residual layers, each a ReLU of three taps that are twice as far apart as the last one's.

    A sequence is taken as a ring, so a caller pads it by `reach` steps at each end.
    `weights` are the input layer's, then each layer's, then the output's; `biases` match them.
    """

    weights: list[Singles]
    biases: list[Singles]

    @classmethod
    def random(cls, n_inputs: int, width: int, depth: int, rng: np.random.Generator) -> Self:
        """An untrained network."""
        shapes = [(n_inputs, width), *[(3 * width, width)] * depth, (width, 1)]
        gains = [1.0, *[0.5] * depth, 0.1]
        weights = [rng.normal(0, g * s[0] ** -0.5, s) for g, s in zip(gains, shapes, strict=True)]
        return cls(
            [w.astype(np.float32) for w in weights], [np.zeros(s[1], np.float32) for s in shapes]
        )

    @property
    def reach(self) -> int:
        """How many steps to each side a logit depends on."""
        return 2 ** (len(self.weights) - 2) - 1

    def logits(self, inputs: Singles) -> Singles:
        """One for each row."""
        # Here a row is a channel, so that a shift in time is a slice of consecutive memory.
        state = self.weights[0].T @ inputs.T + self.biases[0][:, None]
        for k, bias in enumerate(self.biases[1:-1]):
            taps = self.weights[k + 1].reshape(3, len(bias), len(bias)).transpose(0, 2, 1)
            before, added, after = np.split(taps.reshape(-1, len(bias)) @ state, 3)
            for tap, shift in ((before, 2**k % len(inputs)), (after, -(2**k) % len(inputs))):
                added[:, shift:] += tap[:, : len(inputs) - shift]
                added[:, :shift] += tap[:, len(inputs) - shift :]
            added += bias[:, None]
            state += np.maximum(added, 0, out=added)
        return self.weights[-1][:, 0] @ state + self.biases[-1]


def sigmoid(logits: np.ndarray) -> np.ndarray:
    """The logistic function, in a form that cannot overflow."""
    return (1 + np.tanh(logits / 2)) / 2
