"""The network's loss on sparse rows, compiled, in float32. `Network.loss` is its reference."""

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

_BLOCK = 64  # rows whose hidden outputs stay in the nearest cache


class SparseLoss:
    """The loss of any of these rows. Its layers are padded to a multiple of `WIDTH` units."""

    def __init__(self, network: Network, inputs: csr_array, targets: Floats) -> None:
        self._network = network
        self._data = (
            inputs.indptr.astype(np.uint64),
            inputs.indices.astype(np.uint32),
            inputs.data.astype(np.float32),
            np.ascontiguousarray(targets, np.float32),
        )
        padded = network.n_hidden + -network.n_hidden % WIDTH
        self._first = aligned((2, network.n_inputs + 1, padded), np.float32)
        self._second = aligned((2, network.n_outputs, padded), np.float32)
        self._first[:], self._second[:] = 0, 0
        self._hidden = aligned((_BLOCK, padded), np.float32)

    def __call__(self, weights: Floats, rows: Ints) -> tuple[float, Floats]:
        """Half the mean squared error of a row, and its gradient."""
        (first, by_first), (second, by_second) = self._first, self._second
        given, units = self._network.layers(weights), self._network.n_hidden
        first[:, :units], second[:, :units] = given[0], given[1][:-1].T
        by_first[:], by_second[:], by_bias = 0, 0, np.zeros(len(second))
        layers = first, second, given[1][-1], by_first, by_second, by_bias
        value = _add_gradients(*self._data, rows, self._hidden, *layers)
        parts = by_first[:, :units], by_second[:, :units].T, by_bias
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
    by_first: Floats,
    by_second: Floats,
    by_bias: Floats,
) -> float:
    """The loss. `second` has a row for each output, and `first` ends in its biases."""
    width, n_outputs, value = hidden.shape[1], len(second), 0.0
    late, bias_row = np.zeros(_BLOCK * n_outputs, np.float32), first.size - width
    for top in range(0, len(rows), _BLOCK):
        block = rows[top : top + _BLOCK]
        for i, row in enumerate(block):
            for start in range(0, width, WIDTH):
                total = load(first, bias_row + start)
                for at in range(bounds[row], bounds[row + 1]):
                    total = add_scaled(total, values[at], load(first, columns[at] * width + start))
                store(hidden, i * width + start, total)
        rational_tanh(hidden[: len(block)].ravel())
        for i in range(len(block)):
            for k in range(n_outputs):
                late[i * n_outputs + k] = biases[k]
                for start in range(0, width, WIDTH):
                    parts = load(hidden, i * width + start), load(second, k * width + start)
                    late[i * n_outputs + k] += add_up(multiply(*parts))
        rational_tanh(late)
        for i, row in enumerate(block):
            for k in range(n_outputs):
                output = late[i * n_outputs + k]
                error = output - targets[row, k]
                value += error * error
                late[i * n_outputs + k] = error * (1 - output * output) / len(rows)
                by_bias[k] += late[i * n_outputs + k]
        for i, row in enumerate(block):
            for start in range(0, width, WIDTH):
                outputs, early = load(hidden, i * width + start), zeros(hidden)
                for k in range(n_outputs):
                    share, place = late[i * n_outputs + k], k * width + start
                    store(by_second, place, add_scaled(load(by_second, place), share, outputs))
                    early = add_scaled(early, share, load(second, place))
                early = add_scaled(early, -1, multiply(early, multiply(outputs, outputs)))
                for at in range(bounds[row], bounds[row + 1]):
                    place = columns[at] * width + start
                    store(by_first, place, add_scaled(load(by_first, place), values[at], early))
                place = bias_row + start
                store(by_first, place, add_scaled(load(by_first, place), 1, early))
    return value / (2 * len(rows))
