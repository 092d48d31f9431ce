"""A network of one hidden layer, tanh throughout (Lestussi, equation 17), and its derivatives."""

from dataclasses import dataclass

import numpy as np

from oxisparse.arrays import Floats


@dataclass(frozen=True)
class Network:
    """The layers' sizes. Weights are one flat vector; each layer's last row is its bias."""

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
        hidden, outputs = self._forward(weights, inputs)
        errors = outputs - targets
        late = errors * (1 - outputs**2) / len(inputs)
        early = late @ self._layers(weights)[1][:-1].T * (1 - hidden**2)
        parts = (inputs.T @ early, early.sum(axis=0), hidden.T @ late, late.sum(axis=0))
        return (errors**2).sum() / (2 * len(inputs)), np.concatenate(parts, axis=None)

    def jacobian(self, weights: Floats, inputs: Floats) -> Floats:
        """The derivative of each output of each row (a row each) by each weight."""
        hidden, outputs = self._forward(weights, inputs)
        late = (1 - outputs**2)[:, :, None] * np.eye(self.n_outputs)
        early = late @ self._layers(weights)[1][:-1].T * (1 - hidden**2)[:, None]
        ones = np.ones((len(inputs), 1))
        parts = [
            np.einsum("ni,noj->noij", np.hstack([below, ones]), above).reshape(outputs.size, -1)
            for below, above in ((inputs, early), (hidden, late))
        ]
        return np.hstack(parts)

    def _layers(self, weights: Floats) -> tuple[Floats, Floats]:
        split = (self.n_inputs + 1) * self.n_hidden
        return weights[:split].reshape(-1, self.n_hidden), weights[split:].reshape(
            -1, self.n_outputs
        )

    def _forward(self, weights: Floats, inputs: Floats) -> tuple[Floats, Floats]:
        first, second = self._layers(weights)
        hidden = np.tanh(inputs @ first[:-1] + first[-1])
        return hidden, np.tanh(hidden @ second[:-1] + second[-1])
