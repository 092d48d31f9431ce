"""The multilayer perceptron of Rolón 2017 and of Lestussi."""

import logging
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice

import numpy as np
from scipy.linalg import get_blas_funcs

from oxisparse.arrays import Floats, Ints
from oxisparse.classifiers.network import Network
from oxisparse.classifiers.optimisers import Loss, levenberg_marquardt, scaled_conjugate_gradient
from oxisparse.classifiers.signed import (
    Features,
    SignedClassifier,
    class_members,
    dense,
    mean_square,
)
from oxisparse.classifiers.sparse_loss import SparseLoss

# These apply to the Levenberg-Marquardt solver.
_BLOCK = 4096  # rows whose Jacobian is held at a time
_HELD_OUT_SHARE = 0.15
_PATIENCE = 4  # training stops after this many steps without a lower held-out loss

logger = logging.getLogger(__name__)


class MLPClassifier(SignedClassifier):
    """A multilayer perceptron with one hidden layer, fitted to ±1 targets by least squares.

    Both the hidden units and the outputs use tanh.

    Parameters
    ----------
    hidden_units : int
        The number of units in the hidden layer.
    solver : {"scg", "lm"}
        "scg" is scaled conjugate gradient on balanced batches, as in Rolón 2017. "lm" is
        Levenberg-Marquardt, as in Lestussi. It holds out 15% of the rows, and keeps the weights
        that fit them best.
    batches, batch_size : int
        For "scg": the number of batches and the rows in each. Every batch is drawn afresh, with
        equally many rows of each class.
    steps : int
        The steps on each batch for "scg"; the most steps in all for "lm".
    averaged_share : float
        For "scg": the weights are averaged over this final share of the batches. Without
        averaging they depend heavily on the last batch, and a change in the last digit of an
        input can give very different weights.
    single_precision : bool
        Whether training works in float32, which is several times faster.
    random_state : int or None
        Seeds the starting weights, and the rows drawn.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
        The class labels, in sorted order.

    Examples
    --------
    Learn the exclusive or, which no linear classifier can.

    >>> from oxisparse.classifiers import MLPClassifier
    >>> features = [[-1, -1], [-1, 1], [1, -1], [1, 1]]
    >>> mlp = MLPClassifier(8, batches=20, batch_size=100, random_state=0)
    >>> mlp.fit(features, [0, 1, 1, 0]).predict(features).tolist()
    [0, 1, 1, 0]
    """

    def __init__(
        self,
        hidden_units: int = 32,
        *,
        solver: str = "scg",
        batches: int = 455,
        batch_size: int = 1000,
        steps: int = 4,
        averaged_share: float = 0.0,
        single_precision: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.hidden_units = hidden_units
        self.solver = solver
        self.batches = batches
        self.batch_size = batch_size
        self.steps = steps
        self.averaged_share = averaged_share
        self.single_precision = single_precision
        self.random_state = random_state

    def _fit(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        solvers = {"scg": self._fit_scg, "lm": self._fit_lm}
        if self.solver not in solvers:
            raise ValueError(f"solver must be 'scg' or 'lm', not {self.solver!r}")
        # All inputs share one scale, since scaling each would inflate a rarely used atom.
        self.scale_ = mean_square(features) ** 0.5 or 1.0
        self.network_ = Network(features.shape[1], self.hidden_units, targets.shape[1])
        self.weights_ = self.network_.random_weights(rng)
        dtype = np.float32 if self.single_precision else np.float64
        solvers[self.solver]((features / self.scale_).astype(dtype), targets.astype(dtype), rng)

    def _fit_scg(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        """Train by scaled conjugate gradient, with a few steps on each balanced batch."""
        classes = class_members(targets)
        # The distance over which the optimiser estimates the curvature from two gradients.
        sigma = 5e-3 if self.single_precision else 5e-5
        per_class = max(1, self.batch_size // len(classes))
        loss_of = self._batch_loss(features, targets)
        weights = self.weights_
        recent_weights = deque[Floats](maxlen=max(1, round(self.averaged_share * self.batches)))
        for _ in range(self.batches):
            rows = np.concatenate([rng.choice(members, per_class) for members in classes])
            weights = scaled_conjugate_gradient(loss_of(rows), weights, self.steps, sigma)
            recent_weights.append(weights)
        self.weights_ = np.mean(recent_weights or [weights], axis=0)

    def _batch_loss(self, features: Features, targets: Floats) -> Callable[[Ints], Loss]:
        """Return a function that takes a batch's row indices and returns that batch's loss."""
        if self.single_precision and not isinstance(features, np.ndarray):
            sparse = SparseLoss(self.network_, features, targets)
            return lambda rows: partial(sparse, rows=rows)
        inputs = dense(features)
        return lambda rows: partial(self.network_.loss, inputs=inputs[rows], targets=targets[rows])

    def _fit_lm(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        """Train by Levenberg-Marquardt, and stop early by the loss on held-out rows."""
        features = dense(features)
        n_held = max(1, round(_HELD_OUT_SHARE * len(targets)))
        held, rows = np.split(rng.permutation(len(targets)), [n_held])
        inputs = features[rows]
        network = self.network_

        def gauss_newton(weights: Floats) -> Floats:
            """Return the upper triangle of JᵀJ / n, where J is the Jacobian on the n inputs."""
            total = np.zeros((len(weights), len(weights)), order="F")
            for first in range(0, len(inputs), _BLOCK):
                jacobian = network.jacobian(weights, inputs[first : first + _BLOCK])
                total += get_blas_funcs("syrk", [jacobian])(1 / len(inputs), jacobian.T)
            return total

        loss = partial(network.loss, inputs=inputs, targets=targets[rows])
        path = islice(levenberg_marquardt(loss, gauss_newton, self.weights_), self.steps)
        best_loss, best_step = np.inf, 0
        for step, weights in enumerate(path):
            held_loss = network.loss(weights, features[held], targets[held])[0]
            logger.info("step %d: held-out loss %.4f", step + 1, held_loss)
            if held_loss < best_loss:
                self.weights_, best_loss, best_step = weights, held_loss, step
            elif step - best_step >= _PATIENCE:
                break

    def _outputs(self, features: Features) -> Floats:
        return self.network_.outputs(self.weights_, features / self.scale_)
