"""The lasso at a given penalty, solved exactly by an active-set method.

This is Goldfarb and Idnani's (1983) method, applied to the lasso's dual. The atom that breaks the
optimality condition most enters the code, and any atom whose coefficient reaches zero leaves it.
Unlike a gradient method, it does not slow down when atoms are nearly parallel.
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
    gram, correlations = atoms @ atoms.T, signals @ atoms.T
    codes = np.zeros(correlations.shape)
    _solve(gram, correlations, float(penalty), min(atoms.shape), codes)
    if not (worst := violation(signals, atoms, codes, penalty)) <= TOLERANCE:
        raise FloatingPointError(f"the ℓ1 codes miss their optimum by {worst:.2g} of the penalty")
    return codes


def violation(signals: Floats, atoms: Floats, codes: Floats, penalty: float) -> float:
    """Return how far the codes are from optimal, as a share of the penalty.

    At the optimum, the residual's correlation with an atom in use is the penalty times the sign of
    its coefficient, and the correlation with any other atom is no larger than the penalty.
    """
    correlations = (signals - codes @ atoms) @ atoms.T / penalty
    return float((np.abs(correlations - np.sign(codes)) - (codes == 0)).max(initial=0))


@compiled(fastmath={"reassoc", "contract"}, error_model="numpy")
def _solve(gram: Floats, correlations: Floats, penalty: float, rank: int, codes: Floats) -> None:
    """Fill in the codes. `correlations` follows each signal's residual, and is overwritten."""
    n_atoms = len(gram)
    active, inverse = np.empty(rank, np.int64), np.empty((rank, rank))  # of the active atoms' Gram
    share, outside = np.empty(rank), np.empty(n_atoms)
    for row in range(len(codes)):
        code, correlation = codes[row], correlations[row]
        n, new = 0, -1
        for _ in range(_MOVES_PER_ATOM * n_atoms):
            if new < 0:
                new = _most_correlated(correlation, penalty * (1 + TOLERANCE / 10))
                if new < 0:
                    break
            sign = 1.0 if correlation[new] > 0 else -1.0
            _project(gram, new, active, n, inverse, share, outside)

            # The new coefficient grows, and the active ones give way so that they stay optimal.
            # The move ends when the new atom is optimal too, or an active coefficient is zero.
            pivot, step, leaving = outside[new], np.inf, -1
            if n < rank and pivot > 1e-12 * gram[new, new]:
                step = (sign * correlation[new] - penalty) / pivot
            for i in range(n):
                fall = sign * share[i] if code[active[i]] > 0 else -sign * share[i]
                if fall > 0 and abs(code[active[i]]) < step * fall:
                    step, leaving = abs(code[active[i]]) / fall, i
            if not step < np.inf:
                break
            code[new] += sign * step
            for i in range(n):
                code[active[i]] -= sign * step * share[i]
            for j in range(n_atoms):
                correlation[j] -= sign * step * outside[j]

            if leaving < 0:
                _enter(inverse, n, share, pivot)
                active[n], n, new = new, n + 1, -1
            else:
                code[active[leaving]] = 0
                _leave(inverse, n, leaving)
                active[leaving], n = active[n - 1], n - 1


@compiled(inline="always")
def _most_correlated(correlation: Floats, least: float) -> int:
    """The atom whose correlation is largest in magnitude, or -1 if none exceeds `least`."""
    best = -1
    for j in range(len(correlation)):
        if abs(correlation[j]) > least:
            best, least = j, abs(correlation[j])
    return best


@compiled(inline="always")
def _project(
    gram: Floats, new: int, active: Ints, n: int, inverse: Floats, share: Floats, outside: Floats
) -> None:
    """Split an atom into a `share` of each active atom, and a rest that lies outside their span.

    `outside` gets the correlation of that rest with every atom.
    """
    for i in range(n):
        share[i] = 0
    for i in range(n):
        factor = gram[new, active[i]]
        for k in range(n):
            share[k] += factor * inverse[i, k]
    for j in range(len(gram)):
        outside[j] = gram[new, j]
    for i in range(n):
        factor, other = share[i], gram[active[i]]
        for j in range(len(other)):
            outside[j] -= factor * other[j]


@compiled(inline="always")
def _enter(inverse: Floats, n: int, share: Floats, pivot: float) -> None:
    """Give the inverse of the first n atoms' Gram matrix one more row and column."""
    for i in range(n):
        factor = share[i] / pivot
        for k in range(n):
            inverse[i, k] += factor * share[k]
        inverse[i, n] = inverse[n, i] = -factor
    inverse[n, n] = 1 / pivot


@compiled(inline="always")
def _leave(inverse: Floats, n: int, leaving: int) -> None:
    """Take one atom out of that inverse, and move the last atom into its place."""
    for i in range(n):
        if i != leaving:
            factor = inverse[i, leaving] / inverse[leaving, leaving]
            for k in range(n):
                inverse[i, k] -= factor * inverse[leaving, k]
    for i in range(n):
        inverse[leaving, i] = inverse[n - 1, i]
    for i in range(n):
        inverse[i, leaving] = inverse[i, n - 1]
