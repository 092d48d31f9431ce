"""The method of Rolón 2018 for any signals: class dictionaries, a ranking, and the best atoms.

The workflow's stages call the same functions as the estimator does, one step at a time.
"""

from collections.abc import Callable, Iterable
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array
from sklearn.base import clone
from sklearn.utils import Tags, check_random_state, check_X_y
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import validate_data

from oxisparse.arrays import Bools, Floats, Ints
from oxisparse.sparse.batch_omp import omp
from oxisparse.sparse.joint import joint_order
from oxisparse.sparse.ksvd import KSVD
from oxisparse.sparse.learner import Dictionary
from oxisparse.sparse.measures import MEASURES, Activations, best_first, measure_atoms

Measure = str | Callable[[Activations], float]

_RANKING_SPARSITY = 0.125  # the share of the full dictionary that a code may use, as in the paper


def discrepancy(
    codes: ArrayLike | csr_array,
    y: ArrayLike,
    measure: Measure = "js",
    *,
    bin_width: float | None = None,
    pseudocount: float = 0.5,
) -> Floats:
    """Measure how differently the classes use each atom (Rolón 2018, section 5).

    It can be the ``score_func`` of scikit-learn's ``SelectKBest``.

    Parameters
    ----------
    codes : array or sparse matrix of shape (n_signals, n_atoms)
        The signals' sparse codes.
    y : array of shape (n_signals,)
        The class labels, of any type. Of two classes, the greater is the paper's class 1, which
        matters only to ``"kl"``. With more, an atom gets its largest value for one class against
        the rest.
    measure : {"dcaf", "kl", "j", "js", "fisher"} or callable
        The difference of conditional activation frequency, the Kullback-Leibler, Jeffrey or
        Jensen-Shannon divergence, or the Fisher score. A function receives one atom's histograms,
        as "Your own method" in the manual describes.
    bin_width : float or None
        The width of the histograms' bins, in the units of the codes. By default it is half the
        typical size of a nonzero coefficient, so that the values do not depend on those units.
    pseudocount : float
        The number that ``"kl"`` and ``"j"`` add to each bin that either class occupies.

    Returns
    -------
    array of shape (n_atoms,)
        Each atom's value. A higher one means that the atom tells the classes apart better.

    Examples
    --------
    >>> from oxisparse.sparse import discrepancy
    >>> codes = [[2.0, 1.0], [3.0, 0.0], [0.0, 1.0], [0.0, 0.0]]
    >>> discrepancy(codes, ["event", "event", "normal", "normal"], measure="dcaf")
    array([1., 0.])
    """
    function = _measure_function(measure)
    matrix, labels = check_X_y(codes, y, accept_sparse="csr", dtype=np.float64)
    matrix = csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    if bin_width is None:
        bin_width = _usual_bin_width(matrix.data[matrix.data != 0])
    elif not 0 < bin_width < np.inf:
        raise ValueError(f"bin_width must be a positive number or None, not {bin_width!r}")
    values = [
        measure_atoms(matrix, positive, {"": function}, bin_width, pseudocount)[""]
        for positive in _against_the_rest(labels)
    ]
    return np.max(values, axis=0)


class DiscriminativeSubdictionary(Dictionary):
    """A few atoms that tell classes of signals apart (Rolón et al. 2018).

    `fit` learns a dictionary from each class, joins the dictionaries, codes the signals on all the
    atoms, and keeps the atoms that a measure ranks best. `transform` codes signals on those.

    Parameters
    ----------
    learner : estimator or None
        The dictionary learner, of which a copy is fitted to each class. It must set
        ``components_``. By default it is ``KSVD(64)``.
    measure : {"dcaf", "kl", "j", "js", "fisher", "random", "joint"} or callable
        How the atoms are chosen: by a measure as `discrepancy` takes it, at random, or jointly.
        ``"joint"`` is not in the paper. It adds one atom at a time, each time the one with which
        the size of a code of sparsity 1 best tells the classes apart. With more than two classes,
        they take turns to choose against the rest.
    n_atoms : int
        The number of atoms to keep. If fewer were learned, all are kept.
    n_nonzero : int
        The greatest number of atoms in a code that `transform` gives.
    bin_width : float or None
        As for `discrepancy`. The paper has 0.5, for SpO2 in percent.
    random_state : int or None
        Seeds the random selection, and a learner whose own ``random_state`` is None.

    Attributes
    ----------
    components_ : array of shape (n_atoms, n_features)
        The atoms that were kept, best first.
    dictionary_ : array of shape (n_learned, n_features)
        All atoms, class by class from the greatest label to the least.
    selected_ : array of shape (n_atoms,)
        The rows of `dictionary_` that were kept.

    Examples
    --------
    Short bursts of two frequencies, in noise:

    >>> import numpy as np
    >>> from sklearn.linear_model import LogisticRegression
    >>> from oxisparse.sparse import KSVD, DiscriminativeSubdictionary
    >>> rng = np.random.default_rng(0)
    >>> y = rng.choice([3, 5], 200)
    >>> X = np.sin(np.outer(y, np.linspace(0, 6, 32))) + rng.normal(0, 0.3, (200, 32))
    >>> selector = DiscriminativeSubdictionary(KSVD(8, n_nonzero=1), n_atoms=4, random_state=0)
    >>> codes = selector.fit(X, y).transform(X)
    >>> selector.dictionary_.shape, codes.shape
    ((16, 32), (200, 4))
    >>> LogisticRegression().fit(abs(codes), y).score(abs(codes), y)
    1.0
    """

    def __init__(
        self,
        learner: Any = None,
        measure: Measure = "dcaf",
        n_atoms: int = 12,
        n_nonzero: int = 1,
        *,
        bin_width: float | None = None,
        random_state: int | None = None,
    ) -> None:
        self.learner = learner
        self.measure = measure
        self.n_atoms = n_atoms
        self.n_nonzero = n_nonzero
        self.bin_width = bin_width
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Learn and select the atoms from the rows of X and their classes."""
        signals, labels = validate_data(self, X, y, dtype=np.float64)
        sides = _against_the_rest(labels)
        if self.measure not in ("random", "joint"):
            _measure_function(self.measure, "random", "joint")  # refuses an unknown name early
        for name in ("n_atoms", "n_nonzero"):
            count = getattr(self, name)
            if not isinstance(count, int | np.integer) or count < 1:
                raise ValueError(f"{name} must be a positive integer, not {count!r}")
        rng = check_random_state(self.random_state)
        self.dictionary_ = join_class_dictionaries(
            (self._new_learner(rng), signals[labels == label]) for label in np.unique(labels)[::-1]
        )
        if self.measure == "random":
            order = rng.permutation(len(self.dictionary_))
        elif self.measure == "joint":
            orders = [joint_order(signals, self.dictionary_, side, self.n_atoms) for side in sides]
            order = _in_turns(orders)
        else:
            sparsity = max(1, round(_RANKING_SPARSITY * len(self.dictionary_)))
            codes = omp(signals, self.dictionary_, sparsity)
            order = best_first(discrepancy(codes, labels, self.measure, bin_width=self.bin_width))
        self.selected_ = order[: self.n_atoms]
        self.components_ = self.dictionary_[self.selected_]
        return self

    def _new_learner(self, rng: np.random.RandomState) -> Any:
        learner = KSVD() if self.learner is None else clone(self.learner)
        seed = rng.randint(2**31 - 1)
        if learner.get_params().get("random_state", 0) is None:
            learner.set_params(random_state=seed)
        return learner

    def __sklearn_tags__(self) -> Tags:
        tags: Any = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def join_class_dictionaries(classes: Iterable[tuple[Any, Floats]]) -> Floats:
    """Fit each class's learner to that class's signals, and stack the atoms (section 6.2)."""
    return np.vstack([learner.fit(signals).components_ for learner, signals in classes])


def _measure_function(measure: Measure, *other_choices: str) -> Callable[[Activations], float]:
    if callable(measure):
        return measure
    if measure not in MEASURES:
        choices = ", ".join([*MEASURES, *other_choices])
        raise ValueError(f"measure must be a function or one of {choices}, not {measure!r}")
    return MEASURES[measure]


def _against_the_rest(labels: np.ndarray) -> list[Bools]:
    """Return the signals of each class as a mask. Two classes need only the greater one's."""
    check_classification_targets(labels)
    classes = np.unique(labels)
    if len(classes) < 2:
        raise ValueError("the labels are all of one class, so no atom can tell classes apart")
    return [labels == label for label in (classes[1:] if len(classes) == 2 else classes)]


def _usual_bin_width(coefficients: Floats) -> float:
    """Return half the median size of these coefficients, or half their quartiles' gap if less."""
    if not len(coefficients):
        return 1.0
    size = np.median(np.abs(coefficients))
    lower, upper = np.quantile(coefficients, [0.25, 0.75])
    return float(min(size, upper - lower or size) / 2)


def _in_turns(orders: list[Ints]) -> Ints:
    """Merge several orders of the atoms by taking from each in turn, without repeats."""
    return np.array(list(dict.fromkeys(np.transpose(orders).ravel().tolist())))
