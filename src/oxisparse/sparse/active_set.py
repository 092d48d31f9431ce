"""Solves the lasso at a given penalty exactly, by an active-set method.

This is Goldfarb and Idnani's (1983) method, applied to the lasso's dual. The atom that breaks the
optimality condition most enters the code, and any atom whose coefficient reaches zero leaves it.
Unlike a gradient method, it does not slow down when atoms are nearly parallel.

The atoms are the rows of Φ, and the active ones are those with a nonzero coefficient.
"""

import numpy as np

from oxisparse.arrays import Floats, Ints
from oxisparse.numerics.compiling import compiled

TOLERANCE = 1e-6  # of the optimality condition, as a share of the penalty
_MOVES_PER_ATOM = 50  # a guard against cycling; real windows need fewer than one


def lasso_at(signals: Floats, atoms: Floats, penalty: float) -> Floats:
    """Return the codes that minimise ½‖x - aΦ‖² + penalty·‖a‖₁, one for each row x.

    Raises
    ------
    FloatingPointError
        If a code misses the optimality condition by more than `TOLERANCE`.
    """
    gram = atoms @ atoms.T
    correlations = signals @ atoms.T
    codes = np.zeros(correlations.shape)
    _solve(gram, correlations, float(penalty), min(atoms.shape), codes)
    worst = violation(signals, atoms, codes, penalty)
    if not worst <= TOLERANCE:  # also true of NaN
        raise FloatingPointError(f"the ℓ1 codes miss their optimum by {worst:.2g} of the penalty")
    return codes


def violation(signals: Floats, atoms: Floats, codes: Floats, penalty: float) -> float:
    """Return how far the codes are from optimal, as a share of the penalty.

    At the optimum, the residual's correlation with an atom in use is the penalty times the sign of
    its coefficient, and the correlation with any other atom is no larger than the penalty.
    """
    correlations = (signals - codes @ atoms) @ atoms.T / penalty
    # This is |correlation - sign| for an atom in use, and |correlation| - 1 for any other.
    return float((np.abs(correlations - np.sign(codes)) - (codes == 0)).max(initial=0))


@compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
def _solve(gram: Floats, correlations: Floats, penalty: float, rank: int, codes: Floats) -> None:
    """Solve the lasso for each signal, and write the solutions into `codes`.

    A row of `correlations` holds each atom's inner product with one signal's residual, and is
    overwritten. `inverse` is the inverse of the active atoms' Gram matrix.
    """
    n_atoms = len(gram)
    active, inverse = np.empty(rank, np.int64), np.empty((rank, rank))
    share, outside = np.empty(rank), np.empty(n_atoms)
    for row in range(len(codes)):
        code, correlation = codes[row], correlations[row]
        n_active, new = 0, -1  # `new` is the atom that is entering the code, or -1 if there is none
        for _ in range(_MOVES_PER_ATOM * n_atoms):
            if new < 0:
                new = _most_correlated(correlation, penalty * (1 + TOLERANCE / 10))
                if new < 0:
                    break
            sign = 1.0 if correlation[new] > 0 else -1.0
            _project(gram, new, active, n_active, inverse, share, outside)

            # The new coefficient grows, and the active ones give way so that they stay optimal.
            # The move ends when the new atom is optimal too, or an active coefficient is zero.
            # `pivot` is the new atom's energy outside the active atoms' span. If that is next to
            # nothing, an active atom must leave first.
            pivot, step, leaving = outside[new], np.inf, -1
            if n_active < rank and pivot > 1e-12 * gram[new, new]:
                step = (sign * correlation[new] - penalty) / pivot
            for i in range(n_active):
                fall = sign * share[i] if code[active[i]] > 0 else -sign * share[i]
                if fall > 0 and abs(code[active[i]]) < step * fall:
                    step, leaving = abs(code[active[i]]) / fall, i
            if not step < np.inf:
                break
            code[new] += sign * step
            for i in range(n_active):
                code[active[i]] -= sign * step * share[i]
            for j in range(n_atoms):
                correlation[j] -= sign * step * outside[j]

            if leaving < 0:
                _enter(inverse, n_active, share, pivot)
                active[n_active], n_active, new = new, n_active + 1, -1
            else:
                code[active[leaving]] = 0
                _leave(inverse, n_active, leaving)
                active[leaving], n_active = active[n_active - 1], n_active - 1


@compiled(inline="always")
def _most_correlated(correlation: Floats, least: float) -> int:
    """Return the atom with the largest absolute correlation, or -1 if none exceeds `least`."""
    best = -1
    for j in range(len(correlation)):
        if abs(correlation[j]) > least:
            best, least = j, abs(correlation[j])
    return best


@compiled(inline="always")
def _project(
    gram: Floats,
    new: int,
    active: Ints,
    n_active: int,
    inverse: Floats,
    share: Floats,
    outside: Floats,
) -> None:
    """Project the atom `new` onto the span of the active atoms.

    `share` receives the projection's coefficient for each active atom. `outside` receives every
    atom's inner product with the part of `new` that lies outside the span.
    """
    for i in range(n_active):
        share[i] = 0
    for i in range(n_active):
        factor = gram[new, active[i]]
        for k in range(n_active):
            share[k] += factor * inverse[i, k]
    for j in range(len(gram)):
        outside[j] = gram[new, j]
    for i in range(n_active):
        factor, other = share[i], gram[active[i]]
        for j in range(len(other)):
            outside[j] -= factor * other[j]


@compiled(inline="always")
def _enter(inverse: Floats, n_active: int, share: Floats, pivot: float) -> None:
    """Add a row and a column for a new atom to the inverse of the active atoms' Gram matrix."""
    for i in range(n_active):
        factor = share[i] / pivot
        for k in range(n_active):
            inverse[i, k] += factor * share[k]
        inverse[i, n_active] = inverse[n_active, i] = -factor
    inverse[n_active, n_active] = 1 / pivot


@compiled(inline="always")
def _leave(inverse: Floats, n_active: int, leaving: int) -> None:
    """Remove an atom from the inverse Gram matrix, and move the last atom into its place."""
    for i in range(n_active):
        if i != leaving:
            factor = inverse[i, leaving] / inverse[leaving, leaving]
            for k in range(n_active):
                inverse[i, k] -= factor * inverse[leaving, k]
    for i in range(n_active):
        inverse[leaving, i] = inverse[n_active - 1, i]
    for i in range(n_active):
        inverse[i, leaving] = inverse[i, n_active - 1]
