"""Compiled back-propagation through the screening network.

The forward pass computes the same as `TemporalNetwork.logits`, which is its plain reference. To
suit the vector registers, the channels are split into panels of `COLUMNS`, and the last panel is
padded with zeros. A layer's state has the shape (panel, step, column). The sequence is circular, so
a margin at each end holds a copy of the steps at the other end. The kernels index a panel as a flat
array. A name that starts with ``by_`` holds the gradient with respect to that parameter.

A residual layer has three taps, which are its weight matrices for an earlier, the current and a
later step. A tile is the block of a tap that leads from one panel to another.
"""

import math

import numpy as np

from oxisparse.detectors.screen.network import Singles, TemporalNetwork, sigmoid
from oxisparse.numerics.compiling import compiled
from oxisparse.numerics.lanes import aligned
from oxisparse.numerics.tiles import COLUMNS, ROWS, add_product, add_transposed_product

_BLOCK = 128 * COLUMNS  # the values of 128 steps, which fit in the fastest cache


def gradients(
    network: TemporalNetwork, inputs: Singles, targets: Singles, weights: Singles
) -> list[Singles]:
    """Return the gradients of the weighted mean cross-entropy.

    There is an array for each of the network's weights, and then one for each of its biases.
    `weights` holds the weight of each step in the loss.
    """
    depth = len(network.weights) - 2
    width = len(network.biases[0])
    panels = math.ceil(width / COLUMNS)
    margin = 2**depth // 2 + ROWS  # the longest shift, plus the rows that `add_product` may overrun

    def padded(array: Singles, axes: int) -> Singles:
        """Pad each of the last `axes` axes with zeros, and split it into (panel, column)."""
        result = aligned((*array.shape[:-axes], *[panels * COLUMNS] * axes), np.float32)
        result[:] = 0
        result[tuple(map(slice, array.shape))] = array
        return result.reshape(*array.shape[:-axes], *(panels, COLUMNS) * axes)

    # Lay out the parameters in panels. The input layer's bias is the weight of a constant input.
    first = padded(np.vstack([network.weights[0], network.biases[0]]), 1).swapaxes(0, 1)
    taps = padded(np.reshape(network.weights[1:-1], (depth, 3, width, width)), 2)
    biases = np.tile(padded(np.array(network.biases[1:-1]), 1), _BLOCK // COLUMNS)
    last = padded(network.weights[-1][:, 0], 1)
    forward_taps, backward_taps, by_tap = aligned(
        (3, depth, 3, panels, panels, COLUMNS, COLUMNS), np.float32
    )
    forward_taps[:] = taps.swapaxes(3, 4)
    backward_taps[:] = np.moveaxis(taps, 3, 5)  # each tile is transposed
    by_tap[:] = 0
    by_bias = np.zeros_like(biases)
    space = aligned((depth + 3, panels, len(inputs) + 2 * margin, COLUMNS), np.float32)
    states, (errors, gated) = np.split(space, [-2])
    bottom, top, inner_errors = (
        each[:, margin:-margin] for each in (states[0], states[-1], errors)
    )

    # Run the forward pass.
    inputs_and_one = np.vstack([inputs.T, np.ones_like(targets)])
    np.matmul(inputs_and_one.T, first, out=bottom)
    for k in range(depth):
        _forward(states[k], states[k + 1], forward_taps[k], biases[k], 2**k, margin)
    logits = (top @ last[..., None]).sum(axis=0)[:, 0] + network.biases[-1]

    # Run the backward pass.
    error = (sigmoid(logits) - targets) * weights / max(1.0, float(weights.sum()))
    for panel, row in zip(inner_errors, last, strict=True):
        np.dot(error[:, None], row[None], out=panel)
    for k in reversed(range(depth)):
        _backward(
            states[k],
            states[k + 1],
            errors,
            gated,
            backward_taps[k],
            by_tap[k],
            by_bias[k],
            2**k,
            margin,
        )

    # Restore the shapes of the network's parameters.
    by_first = np.hstack(inputs_and_one @ inner_errors)[:, :width]
    by_tap = by_tap.swapaxes(3, 4).reshape(depth, 3, -1, panels * COLUMNS)[..., :width, :width]
    by_bias = by_bias.reshape(depth, panels, -1, COLUMNS).sum(axis=2).reshape(depth, -1)
    by_last = (error @ top).reshape(-1, 1)[:width]
    by_weights = [by_first[:-1], *by_tap.reshape(depth, -1, width), by_last]
    by_biases = [by_first[-1], *by_bias[:, :width], error.sum(keepdims=True)]
    return by_weights + by_biases


@compiled()
def _closed_ring(state: Singles, edge: int) -> Singles:
    """Fill each margin of `edge` values from the panel's other end, and return the flat panels."""
    flat = state.reshape(len(state), -1)
    ring = flat.shape[1] - 2 * edge
    for panel in flat:
        for i in range(edge):
            panel[np.uint64(edge - 1 - i)] = panel[np.uint64(edge - 1 - i + ring)]
            panel[np.uint64(edge + ring + i)] = panel[np.uint64(edge + i)]
    return flat


@compiled(fastmath=True)
def _forward(
    below: Singles, above: Singles, taps: Singles, biases: Singles, shift: int, margin: int
) -> None:
    """Fill `above` with a residual layer's output, given its input `below`.

    The taps are `shift` steps apart, and `biases` are repeated to the length of a block.
    """
    edge = margin * COLUMNS
    inputs, outputs = _closed_ring(below, edge), above.reshape(len(above), -1)
    flat_taps, end = taps.reshape(3, len(inputs), len(inputs), -1), inputs.shape[1] - edge
    for start in range(edge, end, _BLOCK):
        for target in range(len(inputs)):
            old, new = inputs[target, start:], outputs[target, start : min(start + _BLOCK, end)]
            for i in range(len(new)):
                new[i] = biases[target, i]
            for source in range(len(inputs)):
                for tap in range(3):
                    add_product(
                        new,
                        inputs[source, start + (tap - 1) * shift * COLUMNS :],
                        flat_taps[tap, source, target],
                    )
            for i in range(len(new)):
                new[i] = old[i] + max(new[i], np.float32(0))


@compiled(fastmath=True)
def _backward(
    below: Singles,
    above: Singles,
    back: Singles,
    gated: Singles,
    taps: Singles,
    by_tap: Singles,
    by_bias: Singles,
    shift: int,
    margin: int,
) -> None:
    """Propagate the errors in `back` from a layer's output to its input, in place.

    The layer's gradients are added to `by_tap` and `by_bias`. `gated` is scratch space.
    """
    edge, panels = margin * COLUMNS, len(below)
    inputs, outputs = below.reshape(panels, -1), above.reshape(panels, -1)
    errors, passed = back.reshape(panels, -1), gated.reshape(panels, -1)
    flat_taps, sums = taps.reshape(3, panels, panels, -1), by_tap.reshape(3, panels, panels, -1)
    end = inputs.shape[1] - edge
    # Pass the errors through the ReLU, and add up the gradients of the biases and the taps.
    for start in range(edge, end, _BLOCK):
        for target in range(panels):
            old, new, error = (
                inputs[target, start:],
                outputs[target, start:],
                errors[target, start:],
            )
            part = passed[target, start : min(start + _BLOCK, end)]
            for i in range(len(part)):
                part[i] = error[i] * np.float32(new[i] > old[i])  # a ReLU is on where it adds
                by_bias[target, i] += part[i]
            for source in range(panels):
                for tap in range(3):
                    seen = inputs[source, start + (tap - 1) * shift * COLUMNS :]
                    add_transposed_product(sums[tap, source, target], seen, part)
    # Add what flows back through the taps. The residual path's share is in `back` already.
    _closed_ring(gated, edge)
    for start in range(edge, end, _BLOCK):
        for source in range(panels):
            for target in range(panels):
                for tap in range(3):
                    part = passed[target, start - (tap - 1) * shift * COLUMNS :]
                    add_product(
                        errors[source, start : min(start + _BLOCK, end)],
                        part,
                        flat_taps[tap, source, target],
                    )
