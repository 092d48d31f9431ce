"""The extreme learning machine (Huang, Zhu and Siew 2006)."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array
from sklearn.utils import check_random_state

from oxisparse.arrays import Bools, Floats
from oxisparse.classifiers.random_layer import RandomLayer, solve_ridge
from oxisparse.classifiers.signed import Features, SignedClassifier, mean_square

POOLED_LAYERS = 4  # the size of the pool in `pooled_repetitions`, in hidden layers
# An ELM with more hidden units than this gets a pool of only two layers: the cost grows with the
# square of the pool, and such ELMs differ little from each other. benchmarks/grid_cost.py measures
# the error that pooling causes in their mean result.
_WIDE_LAYER = 256


class ELMClassifier(SignedClassifier):
    """An extreme learning machine: random sigmoid units, and least-squares output weights.

    Parameters
    ----------
    hidden_per_feature : int
        Hidden units for each input feature.
    ridge : float
        The penalty on the output weights, per training row. A small one keeps the normal
        equations solvable, where the original method takes a pseudo-inverse.
    scale_features : bool
        Whether to divide each feature by its largest magnitude in training.
    input_norm : float or None
        If `scale_features` is False, all inputs are scaled by one factor so that the training rows
        have this root-mean-square norm. Rows with a large norm saturate the sigmoids, which then
        respond to a row's direction but not to its size.
    single_precision : bool
        Whether training works in float32, which is about twice as fast.
    random_state : int or None
        Seeds the hidden layer: weights uniform in ±1, biases uniform in 0 to 1.

    Attributes
    ----------
    classes_ : array of shape (n_classes,)
        The class labels, in sorted order.

    Examples
    --------
    >>> from oxisparse.classifiers import ELMClassifier
    >>> features = [[0, 0], [0, 1], [1, 0], [1, 1], [3, 3], [3, 4], [4, 3], [4, 4]]
    >>> labels = ["normal"] * 4 + ["event"] * 4
    >>> elm = ELMClassifier(random_state=0).fit(features, labels)
    >>> elm.predict([[0.5, 0.5], [3.5, 3.5]]).tolist()
    ['normal', 'event']
    """

    def __init__(
        self,
        hidden_per_feature: int = 4,
        *,
        ridge: float = 1e-6,
        scale_features: bool = False,
        input_norm: float | None = None,
        single_precision: bool = False,
        random_state: int | None = None,
    ) -> None:
        self.hidden_per_feature = hidden_per_feature
        self.ridge = ridge
        self.scale_features = scale_features
        self.input_norm = input_norm
        self.single_precision = single_precision
        self.random_state = random_state

    def _fit(self, features: Features, targets: Floats, rng: np.random.RandomState) -> None:
        layer = _draw_layer(self, features, 1, rng)
        self.hidden_weights_ = layer.weights
        self.hidden_biases_ = layer.biases
        every_unit = [np.arange(len(layer.biases))]
        self.output_weights_ = _output_weights(layer, features, targets, every_unit, self.ridge)

    def _outputs(self, features: Features) -> Floats:
        # In single precision, a row's score would depend on the other rows that come with it.
        layer = RandomLayer(self.hidden_weights_, self.hidden_biases_, single=False)
        return layer.outputs(features, self.output_weights_)


def pooled_repetitions(
    elm: ELMClassifier, count: int, features: Features, positive: Bools, unseen: Features
) -> Floats:
    """Train `count` ELMs like `elm` in one pass, and return their outputs on `unseen`, a row each.

    Each takes its hidden units at random from a shared pool of a few layers. So each is an ordinary
    ELM and their mean is unbiased, but they vary less than independent ELMs would.
    """
    rng = check_random_state(elm.random_state)
    n_hidden = elm.hidden_per_feature * features.shape[1]
    layer = _draw_layer(elm, features, 2 if n_hidden > _WIDE_LAYER else POOLED_LAYERS, rng)
    pool_size = len(layer.biases)
    unit_sets = [np.sort(rng.permutation(pool_size)[:n_hidden]) for _ in range(count)]
    targets = np.where(positive, 1.0, -1.0)[:, None]
    output_weights = _output_weights(layer, features, targets, unit_sets, elm.ridge)
    return layer.outputs(unseen, output_weights).T


def _draw_layer(
    elm: ELMClassifier, features: Features, layers: int, rng: np.random.RandomState
) -> RandomLayer:
    """Draw the units of `layers` hidden layers, with the input scaling folded into the weights."""
    n_features = features.shape[1]
    n_hidden = layers * elm.hidden_per_feature * n_features
    weights = rng.uniform(-1, 1, (n_features, n_hidden))
    biases = rng.uniform(0, 1, n_hidden)
    if elm.scale_features:
        largest = abs(csr_array(features)).max(axis=0).toarray().reshape(-1, 1)
        weights /= np.where(largest > 0, largest, 1)
    elif elm.input_norm:
        weights *= elm.input_norm / (np.sqrt(n_features * mean_square(features)) or 1)
    return RandomLayer(weights, biases, elm.single_precision)


def _output_weights(
    layer: RandomLayer,
    features: Features,
    targets: Floats,
    unit_sets: list[np.ndarray],
    ridge: float,
) -> Floats:
    """Fit output weights for each set of hidden units, and return them side by side.

    The units outside a set get weights of zero.
    """
    gram, moments = layer.normal_equations(features, targets)
    weights = np.zeros((len(unit_sets), *moments.shape))
    try:
        for set_weights, chosen in zip(weights, unit_sets, strict=True):
            # Take the chosen units' rows and columns; the transposes keep Fortran order.
            part = gram if len(chosen) == len(gram) else gram.T[np.ix_(chosen, chosen)].T
            set_weights[chosen] = solve_ridge(part, moments[chosen], ridge)
    except np.linalg.LinAlgError:
        if not layer.single:
            raise
        # Single precision's round-off outweighed the ridge, so try again in double precision.
        return _output_weights(replace(layer, single=False), features, targets, unit_sets, ridge)
    return np.hstack(list(weights))
