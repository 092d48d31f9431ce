"""The compiled loop of orthogonal matching pursuit (OMP), tested against scikit-learn's.

For each signal it keeps `match`, every atom's inner product with the residual. A step takes the
best matching atom, and finds the part of it that is orthogonal to those taken before. The inner
products of that part with every atom are a row of `overlap`, and `match` loses a multiple of that
row. This is an LDLᵀ factorisation of the chosen atoms' Gram matrix, grown by a row in each step,
and the coefficients come from one back-substitution at the end.

Matrices are laid out by `panels`, so that each inner loop reads consecutive memory. `load` and
`store` move `WIDTH` values at once, and index an array as if it were flat.
"""

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled
from oxisparse.numerics.lanes import (
    WIDTH,
    add_scaled,
    keep_largest,
    load,
    place_of_largest,
    store,
    zeros,
)

# A signal is finished once no atom matches more than this share of its ℓ1 norm,
_RESIDUAL_TOLERANCE = 1e-10
# or once the best atom has less than this share of its energy outside the span of those chosen.
_PIVOT_TOLERANCE = 1e-12


@compiled()
def aligned_zeros(size: int) -> Floats:
    """Return zeros that start on a 64-byte cache line.

    A vector that straddles two cache lines costs twice as much to access.
    """
    spare = np.zeros(size + 8)
    skipped = -(np.int64(spare.ctypes.data) // 8) % 8
    return spare[skipped : skipped + size]


def panels(matrix: Floats) -> Floats:
    """Split a matrix into panels of `WIDTH` columns, and pad the last one with zeros.

    The result has the shape (n_panels, n_rows, WIDTH).
    """
    n_rows = len(matrix)
    n_panels = -(-matrix.shape[1] // WIDTH)  # rounded up
    padded = np.pad(matrix, ((0, 0), (0, n_panels * WIDTH - matrix.shape[1])))
    result = aligned_zeros(padded.size).reshape(n_panels, n_rows, WIDTH)
    result[:] = padded.reshape(n_rows, n_panels, WIDTH).transpose(1, 0, 2)
    return result


@compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
def pursue(
    signals: Floats,
    basis: Floats,
    atoms: Floats,
    gram: Floats,
    scales: Floats,
    levels: Ints,
    tolerance: float,
    chosen: Ints,
    values: Floats,
    counts: Ints,
    first: int,
    past: int,
) -> bool:
    """Code ``signals[first:past]`` by OMP, and return False if one holds NaN or infinity.

    `basis` maps a signal to the coordinates of the unit-norm `atoms`, and is empty if the signals
    are already in them. The results are indexed by sparsity, as listed in `levels`, and by signal.
    `counts` receives the number of atoms in a code, `chosen` their indices in rising order, and
    `values` their coefficients multiplied by their `scales`. A signal is finished early once its
    residual's squared norm is at most `tolerance`.
    """
    n_features = signals.shape[1]
    rank = atoms.shape[1]
    n_rows = gram.shape[1]
    n_panels, depth = len(atoms), levels.max()
    padded_depth, mask = -(-depth // WIDTH) * WIDTH, WIDTH - 1
    while mask < n_panels * WIDTH - 1:  # enough bits for any atom's index; see `keep_largest`
        mask = 2 * mask + 1
    coordinates = aligned_zeros(max(n_features, len(basis) * WIDTH))
    match = aligned_zeros(n_panels * WIDTH)
    overlap = aligned_zeros(n_panels * depth * WIDTH)
    lower = aligned_zeros(depth * padded_depth)
    code = aligned_zeros(padded_depth)
    # For each chosen atom, `support` holds its index. Its pivot is the energy of its orthogonal
    # part, and its step is the multiple of that part which the residual loses.
    steps, inverse_pivots = np.zeros(padded_depth), np.zeros(depth)
    support = np.zeros(depth, np.int32)
    for i in range(first, past):
        l1_norm = residual_energy = 0.0
        for f in range(n_features):
            l1_norm += abs(signals[i, f])
            residual_energy += signals[i, f] ** 2
        if not l1_norm < np.inf:
            return False

        # Express the signal in the atoms' coordinates, and match it with every atom.
        for panel in range(len(basis)):
            total = zeros(gram)
            for f in range(n_features):
                total = add_scaled(
                    total, signals[i, f], load(basis, (panel * n_features + f) * WIDTH)
                )
            store(coordinates, panel * WIDTH, total)
        if not len(basis):
            for f in range(n_features):
                coordinates[f] = signals[i, f]
        largest = zeros(gram)
        for panel in range(n_panels):
            total = zeros(gram)
            for f in range(rank):
                total = add_scaled(total, coordinates[f], load(atoms, (panel * rank + f) * WIDTH))
            store(match, panel * WIDTH, total)
            largest = keep_largest(largest, total, panel * WIDTH, mask)

        # Choose one atom at a time. `lower` holds the factor L, negated and without its diagonal.
        n_chosen = 0
        while not residual_energy <= tolerance:
            best = np.uint64(place_of_largest(largest, mask))
            best_panel = np.int64(best) // WIDTH
            best_lane = np.int64(best) % WIDTH
            pivot, row_of_lower = 1.0, np.uint64(n_chosen * padded_depth)
            for j in range(n_chosen):
                product = overlap[np.uint64((best_panel * depth + j) * WIDTH + best_lane)]
                share = product * inverse_pivots[j]
                lower[row_of_lower + np.uint64(j)] = -share
                pivot -= share * product
            if not abs(match[best]) > _RESIDUAL_TOLERANCE * l1_norm or pivot <= _PIVOT_TOLERANCE:
                break
            inverse_pivots[n_chosen] = 1 / pivot
            step = steps[n_chosen] = match[best] * inverse_pivots[n_chosen]
            residual_energy -= step * match[best]
            support[n_chosen] = best
            if n_chosen + 1 == depth:
                n_chosen += 1
                break
            largest = zeros(gram)
            for panel in range(n_panels):
                row = load(gram, (panel * n_rows + np.int64(best)) * WIDTH)
                for j in range(n_chosen):
                    earlier = load(overlap, (panel * depth + j) * WIDTH)
                    row = add_scaled(row, lower[row_of_lower + np.uint64(j)], earlier)
                store(overlap, (panel * depth + n_chosen) * WIDTH, row)
                total = add_scaled(load(match, panel * WIDTH), -step, row)
                store(match, panel * WIDTH, total)
                largest = keep_largest(largest, total, panel * WIDTH, mask)
            n_chosen += 1

        # Back-substitute for the coefficients at each sparsity, and store them in order of atom.
        for level in range(len(levels)):
            used = counts[level, i] = min(n_chosen, levels[level])
            for start in range(0, used, WIDTH):
                store(code, start, load(steps, start))
            for a in range(used - 1, -1, -1):
                coefficient, atom, place = code[a], support[a], 0
                for start in range(0, a, WIDTH):
                    row = load(lower, a * padded_depth + start)
                    store(code, start, add_scaled(load(code, start), coefficient, row))
                # An atom's place in the output is the number of chosen atoms with a lower index.
                for b in range(used):
                    place += support[b] < atom
                chosen[level, i, place] = atom
                values[level, i, place] = coefficient * scales[atom]
    return True


@compiled()
def pack_rows(chosen: Ints, values: Floats, counts: Ints) -> None:
    """Pack the first `counts` entries of each row together in place, as CSR format needs them."""
    flat_chosen = chosen.reshape(-1)
    flat_values = values.reshape(-1)
    end = 0
    for i in range(len(counts)):
        if end < i * chosen.shape[1]:
            for a in range(counts[i]):
                flat_chosen[np.uint64(end + a)] = chosen[i, a]
                flat_values[np.uint64(end + a)] = values[i, a]
        end += counts[i]
