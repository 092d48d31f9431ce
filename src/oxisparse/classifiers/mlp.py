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

_BLOCK = 4096
_HELD_OUT_SHARE = 0.15
_PATIENCE = 4

logger = logging.getLogger(__name__)


class MLPClassifier(SignedClassifier):
    """One hidden layer, tanh throughout, fitted to ±1 targets by least squares.

    Parameters
    ----------
    hidden_units : int
    solver : {"scg", "lm"}
        Scaled conjugate gradient on balanced batches, as in Rolón 2017. Or Levenberg-Marquardt,
        as in Lestussi, which holds out 15% of the rows and keeps the weights that fit them best.
    batches, batch_size : int
        For "scg": how many batches, each drawn afresh with equally many rows of each class.
    steps : int
        The steps on each batch for "scg"; the most steps in all for "lm".
    averaged_share : float
        For "scg": the result is the mean of the weights after each of this last share of the
        batches. The last weights alone follow the last batch, and a change in the last digit of
        an input gives quite other ones.
    single_precision : bool
        Whether training works in float32, which is several times faster.
    random_state : int or None
        Seeds the starting weights, and the rows drawn.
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
        solvers = {"scg": self._fit_batches, "lm": self._fit_whole}
        if self.solver not in solvers:
            raise ValueError(f"solver must be 'scg' or 'lm', not {self.solver!r}")
        # One scale for all inputs: a rarely used atom must not be blown up.
        self.scale_ = mean_square(features) ** 0.5 or 1.0
        self.network_ = Network(features.shape[1], self.hidden_units, targets.shape[1])
        self.weights_ = self.network_.random_weights(rng)
        kind = np.float32 if self.single_precision else np.float64
        solvers[self.solver]((features / self.scale_).astype(kind), targets.astype(kind), rng)

    def _fit_batches(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        classes = class_members(targets)
        sigma = 5e-3 if self.single_precision else 5e-5
        size = max(1, self.batch_size // len(classes))
        weights, loss_of = self.weights_, self._losses(features, targets)
        path = deque[Floats](maxlen=max(1, round(self.averaged_share * self.batches)))
        for _ in range(self.batches):
            rows = np.concatenate([rng.choice(members, size) for members in classes])
            weights = scaled_conjugate_gradient(loss_of(rows), weights, self.steps, sigma)
            path.append(weights)
        self.weights_ = np.mean(path or [weights], axis=0)

    def _losses(self, features: Features, targets: Floats) -> Callable[[Ints], Loss]:
        """From a batch's rows to its loss."""
        if self.single_precision and not isinstance(features, np.ndarray):
            sparse = SparseLoss(self.network_, features, targets)
            return lambda rows: partial(sparse, rows=rows)
        inputs = dense(features)
        return lambda rows: partial(self.network_.loss, inputs=inputs[rows], targets=targets[rows])

    def _fit_whole(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        features = dense(features)
        n_held = max(1, round(_HELD_OUT_SHARE * len(targets)))
        held, rows = np.split(rng.permutation(len(targets)), [n_held])
        inputs, network = features[rows], self.network_

        def gauss_newton(weights: Floats) -> Floats:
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
