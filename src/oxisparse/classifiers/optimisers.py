"""The two optimisers that the papers train their networks with."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
import scipy.linalg

from oxisparse.arrays import Floats

Loss: TypeAlias = Callable[[Floats], tuple[float, Floats]]  # weights -> value, gradient

_MAX_DAMPING = 1e10  # an optimiser gives up if even this much damping does not lower the loss


def scaled_conjugate_gradient(
    loss: Loss, weights: Floats, steps: int, sigma: float = 5e-5
) -> Floats:
    """Minimise a loss by Møller's (1993) scaled conjugate gradient, and return the weights.

    The method follows conjugate directions, with a damped step in place of a line search. A step
    that fails to lower the loss is retried with more damping, and is not counted. The curvature is
    estimated from the change of the gradient over a distance of `sigma`.
    """
    value, gradient = loss(weights)
    direction = -gradient
    damping = 5e-7
    for _ in range(steps):
        slope = -direction @ gradient
        squared_norm = direction @ direction
        if squared_norm < 1e-24:  # the direction has all but vanished
            break
        probe = sigma / np.sqrt(squared_norm)
        curvature = direction @ (loss(weights + probe * direction)[1] - gradient) / probe
        # Raise the damping if needed, so that the damped curvature is positive.
        damping = max(damping, float(-2 * curvature / squared_norm))
        while True:
            damped = curvature + damping * squared_norm
            trial = weights + slope / damped * direction
            new_value, new_gradient = loss(trial)
            # The actual fall of the loss, divided by the fall that the quadratic model predicts.
            gain_ratio = 2 * damped * (value - new_value) / slope**2
            if gain_ratio < 0.25:
                damping += float(damped * (1 - max(float(gain_ratio), -3)) / squared_norm)
            elif gain_ratio >= 0.75:
                damping /= 4
            if gain_ratio >= 0:
                break
            if not damping < _MAX_DAMPING:
                return weights
        # The next conjugate direction is a multiple of the last one, minus the new gradient.
        direction = new_gradient @ (new_gradient - gradient) / slope * direction - new_gradient
        weights, value, gradient = trial, new_value, new_gradient
    return weights


def levenberg_marquardt(
    loss: Loss, gauss_newton: Callable[[Floats], Floats], weights: Floats
) -> Iterator[Floats]:
    """Yield the weights after each Levenberg-Marquardt step, until no step lowers the loss.

    `gauss_newton` returns the curvature JᵀJ / n at given weights. Only its upper triangle is read.
    """
    value, gradient = loss(weights)
    damping = 1e-1
    while True:
        curvature = gauss_newton(weights)
        while True:
            damped = curvature.copy(order="F")
            damped[np.diag_indices_from(damped)] += damping
            try:
                factor = scipy.linalg.cho_factor(damped, overwrite_a=True, check_finite=False)
                trial = weights - scipy.linalg.cho_solve(factor, gradient, check_finite=False)
            except np.linalg.LinAlgError:  # the curvature's round-off outweighs the damping
                trial = weights
            new_value, new_gradient = loss(trial)
            if new_value < value:
                break
            damping *= 4
            if damping > _MAX_DAMPING:
                return
        weights, value, gradient = trial, new_value, new_gradient
        damping = max(damping / 4, 1e-9)
        yield weights
