"""A compiled float32 version of `Network.loss` for sparse inputs, which is tested against it.

It works on `WIDTH` hidden units at a time, with the vector operations of `numerics.lanes`. `load`
and `store` index an array as if it were flat, so ``i * width + start`` is row i, column `start`.
"""

import numpy as np
from scipy.sparse import csr_array

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.activation import rational_tanh
from oxisparse.classifiers.network import Network
from oxisparse.numerics.compiling import compiled
from oxisparse.numerics.lanes import (
    WIDTH,
    add_scaled,
    add_up,
    aligned,
    load,
    multiply,
    store,
    zeros,
)

_BLOCK = 64  # rows whose hidden outputs stay in the L1 cache


class SparseLoss:
    """A network's loss function on any batch of rows from one sparse training set.

    The hidden layer is padded with zeros to a multiple of `WIDTH` units.
    """

    def __init__(self, network: Network, inputs: csr_array, targets: Floats) -> None:
        self._network = network
        self._data = (
            inputs.indptr.astype(np.uint64),
            inputs.indices.astype(np.uint32),
            inputs.data.astype(np.float32),
            np.ascontiguousarray(targets, np.float32),
        )
        padded = network.n_hidden + -network.n_hidden % WIDTH
        # For each layer, index 0 holds the weights and index 1 holds their gradient.
        self._first = aligned((2, network.n_inputs + 1, padded), np.float32)
        self._second = aligned((2, network.n_outputs, padded), np.float32)
        self._first[:], self._second[:] = 0, 0
        self._hidden = aligned((_BLOCK, padded), np.float32)

    def __call__(self, weights: Floats, rows: Ints) -> tuple[float, Floats]:
        """Return half the mean squared error per row of the batch, and its gradient."""
        first, d_first = self._first
        second, d_second = self._second
        n_hidden = self._network.n_hidden
        hidden_layer, output_layer = self._network.layers(weights)
        first[:, :n_hidden] = hidden_layer
        second[:, :n_hidden] = output_layer[:-1].T
        biases = output_layer[-1]
        d_first[:] = d_second[:] = 0
        d_biases = np.zeros(len(second))
        value = _add_gradients(
            *self._data, rows, self._hidden, first, second, biases, d_first, d_second, d_biases
        )
        parts = d_first[:, :n_hidden], d_second[:, :n_hidden].T, d_biases
        return value, np.concatenate(parts, axis=None, dtype=float)


@compiled(fastmath=True, error_model="numpy")
def _add_gradients(
    bounds: Ints,
    columns: Ints,
    values: Floats,
    targets: Floats,
    rows: Ints,
    hidden: Floats,
    first: Floats,
    second: Floats,
    biases: Floats,
    d_first: Floats,
    d_second: Floats,
    d_biases: Floats,
) -> float:
    """Return the loss on `rows`, and add its gradients to `d_first`, `d_second` and `d_biases`.

    `bounds`, `columns` and `values` are the inputs in CSR form, and `hidden` is scratch space.
    `first` holds the hidden layer's weights, with its biases as the last row. `second` has a row
    of weights for each output, and `biases` holds the outputs' biases.
    """
    width, n_outputs, value = hidden.shape[1], len(second), 0.0
    at_output, bias_row = np.zeros(_BLOCK * n_outputs, np.float32), first.size - width
    for top in range(0, len(rows), _BLOCK):
        block = rows[top : top + _BLOCK]
        # Compute the hidden layer.
        for i, row in enumerate(block):
            for start in range(0, width, WIDTH):
                total = load(first, bias_row + start)
                for at in range(bounds[row], bounds[row + 1]):
                    total = add_scaled(total, values[at], load(first, columns[at] * width + start))
                store(hidden, i * width + start, total)
        rational_tanh(hidden[: len(block)].ravel())
        # Compute the outputs.
        for i in range(len(block)):
            for k in range(n_outputs):
                at_output[i * n_outputs + k] = biases[k]
                for start in range(0, width, WIDTH):
                    parts = load(hidden, i * width + start), load(second, k * width + start)
                    at_output[i * n_outputs + k] += add_up(multiply(*parts))
        rational_tanh(at_output)
        # Sum the squared errors, and replace each output by the loss's derivative before its tanh.
        for i, row in enumerate(block):
            for k in range(n_outputs):
                output = at_output[i * n_outputs + k]
                error = output - targets[row, k]
                value += error * error
                at_output[i * n_outputs + k] = error * (1 - output * output) / len(rows)
                d_biases[k] += at_output[i * n_outputs + k]
        # Propagate those derivatives back to the weights of both layers.
        for i, row in enumerate(block):
            for start in range(0, width, WIDTH):
                activations, delta = load(hidden, i * width + start), zeros(hidden)
                for k in range(n_outputs):
                    share, place = at_output[i * n_outputs + k], k * width + start
                    store(d_second, place, add_scaled(load(d_second, place), share, activations))
                    delta = add_scaled(delta, share, load(second, place))
                # Multiply by the derivative of tanh, which is 1 - activations².
                delta = add_scaled(delta, -1, multiply(delta, multiply(activations, activations)))
                for at in range(bounds[row], bounds[row + 1]):
                    place = columns[at] * width + start
                    store(d_first, place, add_scaled(load(d_first, place), values[at], delta))
                place = bias_row + start
                store(d_first, place, add_scaled(load(d_first, place), 1, delta))
    return value / (2 * len(rows))
