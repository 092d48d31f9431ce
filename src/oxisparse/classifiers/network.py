"""A network of one hidden layer, tanh throughout (Lestussi, equation 17), and its derivatives."""

from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.classifiers.activation import tanh_in_place


@dataclass(frozen=True)
class Network:
    """The layers' sizes. Weights are one flat vector; each layer's last row is its bias.

    The derivatives are worked out in the precision of the inputs.
    """

    n_inputs: int
    n_hidden: int
    n_outputs: int

    def random_weights(self, rng: np.random.RandomState) -> Floats:
        """Small weights; the hidden biases are spread out, so that even functions are in reach."""
        first = rng.normal(0, 0.5 * self.n_inputs**-0.5, (self.n_inputs + 1, self.n_hidden))
        first[-1] = rng.uniform(-1.5, 1.5, self.n_hidden)
        second = rng.normal(0, 0.1 * self.n_hidden**-0.5, (self.n_hidden + 1, self.n_outputs))
        return np.r_[first.ravel(), second.ravel()]

    def outputs(self, weights: Floats, inputs: Floats) -> Floats:
        """A column per output."""
        return self._forward(weights, inputs)[1]

    def loss(self, weights: Floats, inputs: Floats, targets: Floats) -> tuple[float, Floats]:
        """Half the mean squared error of a row, and its gradient by back-propagation."""
        weights = weights.astype(inputs.dtype, copy=False)
        hidden, outputs = self._forward(weights, inputs)
        errors = outputs - targets
        ones = np.ones(len(inputs), inputs.dtype)
        late = errors * (1 - outputs**2) / len(inputs)
        second = hidden.T @ late
        np.subtract(1, np.square(hidden, out=hidden), out=hidden)
        early = np.dot(late, self.layers(weights)[1][:-1].T)
        early *= hidden
        parts = (inputs.T @ early, ones @ early, second, ones @ late)
        value = np.square(errors).sum(dtype=float) / (2 * len(inputs))
        return value, np.concatenate(parts, axis=None, dtype=float)

    def jacobian(self, weights: Floats, inputs: Floats) -> Floats:
        """The derivative of each output of each row (a row each) by each weight."""
        weights = weights.astype(inputs.dtype, copy=False)
        hidden, outputs = self._forward(weights, inputs)
        late = (1 - outputs**2)[:, :, None] * np.eye(self.n_outputs, dtype=inputs.dtype)
        early = late @ self.layers(weights)[1][:-1].T * (1 - hidden**2)[:, None]
        ones = np.ones((len(inputs), 1), inputs.dtype)
        parts = [
            np.einsum("ni,noj->noij", np.hstack([below, ones]), above).reshape(outputs.size, -1)
            for below, above in ((inputs, early), (hidden, late))
        ]
        return np.hstack(parts)

    def layers(self, weights: Floats) -> tuple[Floats, Floats]:
        """The two layers' weights, as views."""
        split = (self.n_inputs + 1) * self.n_hidden
        first, second = weights[:split], weights[split:]
        return first.reshape(-1, self.n_hidden), second.reshape(-1, self.n_outputs)

    def _forward(self, weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
        first, second = self.layers(weights)
        hidden = inputs @ first[:-1]
        hidden += first[-1]
        tanh_in_place(hidden)
        return hidden, np.tanh(hidden @ second[:-1] + second[-1])
