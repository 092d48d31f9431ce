"""Back-propagation through the screening network, compiled. `TemporalNetwork` is its reference.

The channels come in panels of `COLUMNS`, the last one padded with zeros. A panel of a state has a
row for each step, between margins that hold the ring's other end. The loops take it as flat.
"""

import numpy as np

from oxisparse.detectors.screen.network import Singles, TemporalNetwork, sigmoid
from oxisparse.numerics.compiling import compiled
from oxisparse.numerics.lanes import aligned
from oxisparse.numerics.tiles import COLUMNS, ROWS, add_product, add_transposed_product

_BLOCK = 128 * COLUMNS  # so many steps stay in the nearest cache


def gradients(
    network: TemporalNetwork, inputs: Singles, targets: Singles, weights: Singles
) -> list[Singles]:
    """Of the weighted mean cross-entropy, by each of the weights and then each of the biases."""
    depth, width = len(network.weights) - 2, len(network.biases[0])
    panels, margin = -(-width // COLUMNS), 2**depth // 2 + ROWS

    def padded(array: Singles, axes: int) -> Singles:
        result = aligned((*array.shape[:-axes], *[panels * COLUMNS] * axes), np.float32)
        result[:] = 0
        result[tuple(map(slice, array.shape))] = array
        return result.reshape(*array.shape[:-axes], *(panels, COLUMNS) * axes)

    first = padded(np.vstack([network.weights[0], network.biases[0]]), 1).swapaxes(0, 1)
    taps = padded(np.reshape(network.weights[1:-1], (depth, 3, width, width)), 2)
    biases = np.tile(padded(np.array(network.biases[1:-1]), 1), _BLOCK // COLUMNS)
    last = padded(network.weights[-1][:, 0], 1)
    ahead, behind, by_tap = aligned((3, depth, 3, panels, panels, COLUMNS, COLUMNS), np.float32)
    ahead[:], behind[:], by_tap[:] = taps.swapaxes(3, 4), np.moveaxis(taps, 3, 5), 0
    by_bias = np.zeros_like(biases)
    space = aligned((depth + 3, panels, len(inputs) + 2 * margin, COLUMNS), np.float32)
    states, (back, gated) = np.split(space, [-2])
    bottom, top, own_back = (each[:, margin:-margin] for each in (states[0], states[-1], back))

    with_one = np.vstack([inputs.T, np.ones_like(targets)])
    np.matmul(with_one.T, first, out=bottom)
    for k in range(depth):
        _forward(states[k], states[k + 1], ahead[k], biases[k], 2**k, margin)
    logits = (top @ last[..., None]).sum(axis=0)[:, 0] + network.biases[-1]
    error = (sigmoid(logits) - targets) * weights / max(1.0, float(weights.sum()))
    for panel, row in zip(own_back, last, strict=True):
        np.dot(error[:, None], row[None], out=panel)
    for k in reversed(range(depth)):
        layer = behind[k], by_tap[k], by_bias[k]
        _backward(states[k], states[k + 1], back, gated, *layer, 2**k, margin)

    by_first = np.hstack(with_one @ own_back)[:, :width]
    by_tap = by_tap.swapaxes(3, 4).reshape(depth, 3, -1, panels * COLUMNS)[..., :width, :width]
    by_bias = by_bias.reshape(depth, panels, -1, COLUMNS).sum(axis=2).reshape(depth, -1)
    return [
        *(by_first[:-1], *by_tap.reshape(depth, -1, width), (error @ top).reshape(-1, 1)[:width]),
        *(by_first[-1], *by_bias[:, :width], error.sum(keepdims=True)),
    ]


@compiled()
def _closed_ring(state: Singles, edge: int) -> Singles:
    """The flat panels, with their margins filled."""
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
    """Fill `above` with the layer's output. `biases` are repeated to a block's length."""
    edge = margin * COLUMNS
    olds, news = _closed_ring(below, edge), above.reshape(len(above), -1)
    flat_taps, end = taps.reshape(3, len(olds), len(olds), -1), olds.shape[1] - edge
    for a in range(edge, end, _BLOCK):
        for q in range(len(olds)):
            old, new = olds[q, a:], news[q, a : min(a + _BLOCK, end)]
            for i in range(len(new)):
                new[i] = biases[q, i]
            for p in range(len(olds)):
                for tap in range(3):
                    add_product(
                        new, olds[p, a + (tap - 1) * shift * COLUMNS :], flat_taps[tap, p, q]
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
    """Take the error `back` from the layer's output to its input, and add up its gradients."""
    edge, panels = margin * COLUMNS, len(below)
    olds, news = below.reshape(panels, -1), above.reshape(panels, -1)
    errors, passed = back.reshape(panels, -1), gated.reshape(panels, -1)
    flat_taps, sums = taps.reshape(3, panels, panels, -1), by_tap.reshape(3, panels, panels, -1)
    end = olds.shape[1] - edge
    for a in range(edge, end, _BLOCK):
        for q in range(panels):
            old, new, error = olds[q, a:], news[q, a:], errors[q, a:]
            part = passed[q, a : min(a + _BLOCK, end)]
            for i in range(len(part)):
                part[i] = error[i] * np.float32(new[i] > old[i])  # a ReLU is on where it adds
                by_bias[q, i] += part[i]
            for p in range(panels):
                for tap in range(3):
                    seen = olds[p, a + (tap - 1) * shift * COLUMNS :]
                    add_transposed_product(sums[tap, p, q], seen, part)
    _closed_ring(gated, edge)
    for a in range(edge, end, _BLOCK):
        for p in range(panels):
            for q in range(panels):
                for tap in range(3):
                    part = passed[q, a - (tap - 1) * shift * COLUMNS :]
                    add_product(errors[p, a : min(a + _BLOCK, end)], part, flat_taps[tap, p, q])
