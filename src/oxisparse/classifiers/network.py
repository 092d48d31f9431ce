"""A network of one hidden layer, tanh throughout (Lestussi, equation 17), and its derivatives."""

from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.classifiers.activation import tanh_in_place


@dataclass(frozen=True)
class Network:
    """The shape of a network, whose weights are passed to each method as one flat vector.

    That vector holds the hidden layer's matrix and then the output layer's. The last row of each
    matrix holds the biases. Derivatives are computed in the precision of the inputs.
    """

    n_inputs: int
    n_hidden: int
    n_outputs: int

    def random_weights(self, rng: np.random.RandomState) -> Floats:
        """Draw small starting weights.

        The hidden biases are spread widely, because without biases tanh units can only represent
        odd functions.
        """
        first = rng.normal(0, 0.5 * self.n_inputs**-0.5, (self.n_inputs + 1, self.n_hidden))
        first[-1] = rng.uniform(-1.5, 1.5, self.n_hidden)
        second = rng.normal(0, 0.1 * self.n_hidden**-0.5, (self.n_hidden + 1, self.n_outputs))
        return np.r_[first.ravel(), second.ravel()]

    def outputs(self, weights: Floats, inputs: Floats) -> Floats:
        """Return the outputs, with a row for each input row and a column for each output."""
        return self._forward(weights, inputs)[1]

    def loss(self, weights: Floats, inputs: Floats, targets: Floats) -> tuple[float, Floats]:
        """Return half the mean squared error per row, and its gradient by back-propagation."""
        weights = weights.astype(inputs.dtype, copy=False)
        hidden, outputs = self._forward(weights, inputs)
        errors = outputs - targets
        ones = np.ones(len(inputs), inputs.dtype)
        output_delta = errors * (1 - outputs**2) / len(inputs)
        second_gradient = hidden.T @ output_delta
        np.subtract(1, np.square(hidden, out=hidden), out=hidden)  # now the derivative of tanh
        hidden_delta = np.dot(output_delta, self.layers(weights)[1][:-1].T)
        hidden_delta *= hidden
        # The gradients of the first layer's weights and biases, and then those of the second.
        parts = (inputs.T @ hidden_delta, ones @ hidden_delta, second_gradient, ones @ output_delta)
        value = np.square(errors).sum(dtype=float) / (2 * len(inputs))
        return value, np.concatenate(parts, axis=None, dtype=float)

    def jacobian(self, weights: Floats, inputs: Floats) -> Floats:
        """Return the Jacobian, with a row per input row and output, and a column per weight."""
        weights = weights.astype(inputs.dtype, copy=False)
        hidden, outputs = self._forward(weights, inputs)
        # A delta is the derivative of each output by each unit's input: (row, output, unit).
        output_delta = (1 - outputs**2)[:, :, None] * np.eye(self.n_outputs, dtype=inputs.dtype)
        hidden_delta = output_delta @ self.layers(weights)[1][:-1].T * (1 - hidden**2)[:, None]
        ones = np.ones((len(inputs), 1), inputs.dtype)
        parts = []
        for layer_inputs, delta in ((inputs, hidden_delta), (hidden, output_delta)):
            products = np.einsum("ni,noj->noij", np.hstack([layer_inputs, ones]), delta)
            parts.append(products.reshape(outputs.size, -1))
        return np.hstack(parts)

    def layers(self, weights: Floats) -> tuple[Floats, Floats]:
        """Return the weight matrices of the hidden and the output layer, as views of `weights`."""
        split = (self.n_inputs + 1) * self.n_hidden
        first, second = weights[:split], weights[split:]
        return first.reshape(-1, self.n_hidden), second.reshape(-1, self.n_outputs)

    def _forward(self, weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
        """Return the activations of the hidden layer and of the output layer."""
        first, second = self.layers(weights)
        hidden = inputs @ first[:-1]
        hidden += first[-1]
        tanh_in_place(hidden)
        return hidden, np.tanh(hidden @ second[:-1] + second[-1])
