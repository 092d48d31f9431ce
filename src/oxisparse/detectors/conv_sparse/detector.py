"""The method `conv-sparse`, which detects events by convolutional sparse coding.

A few dip-shaped atoms are learned and ranked, and the best are kept. A night is coded as a sum of
shifted copies of them, each of which is called a use. One logistic regression turns the nearby uses
into the probability that a step of 2 s lies in an event. A second one gives the probability that a
dip is a scored event, and the sum of those is the expected number of events.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self, TypedDict

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from oxisparse.arrays import Bools, Floats, Ints, runs
from oxisparse.detectors.base import Detection, Detector, Training, per_valid_hour
from oxisparse.detectors.conv_sparse.parts import STEP_SECONDS, Parts, falls
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.night import Events, Night
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse.measures import MEASURES, best_first, count_activations

# The atoms are learned from a random sample of stretches of the signal, one to a row.
_ROW_STEPS = 512
_MAX_ROWS = 600
# They are ranked by a histogram of their largest coefficient in each minute.
_MINUTE_STEPS = 30
_BIN_WIDTH = 2.0
_PSEUDOCOUNT = 0.5
# The regression of the steps is fitted on a random one in seven, or on fewer in a large cohort.
_EXAMPLE_EVERY = 7
_MAX_EXAMPLES = 300_000
# The regression of the dips looks at the 40 s that lead up to each dip's lowest point.
_BEFORE_NADIR_STEPS = 20
_DIP_PENALTY = 0.001  # on that regression's squared weights, for each example


class ConvSparseSettings(TypedDict):
    """The section ``conv_sparse``."""

    n_atoms: int
    n_kept: int
    measure: str
    atom_seconds: int
    threshold: float
    iterations: int
    penalty: float


@dataclass(frozen=True, eq=False)
class _LabelledSignal:
    """A training night's signal, and for each step whether it is in an event and is labelled."""

    signal: Floats
    positive: Bools
    labelled: Bools


@dataclass(eq=False)
class ConvSparseDetector(Detector):
    """A detector whose events are uses of atoms. Its index is the expected events per hour.

    Attributes
    ----------
    windowing
        The windows on which `threshold` is chosen. It serves no other purpose.
    atoms, ranks
        The kept atoms, best first, and the measure's value for each.
    weights, dip_weights
        The weights of the logistic regressions of the steps and of the dips, intercept last.
    """

    counts_events = True

    windowing: Windowing
    settings: ConvSparseSettings
    seed: int
    threshold: float = np.inf
    atoms: Floats = field(init=False)
    ranks: Floats = field(init=False)
    weights: Floats = field(init=False)
    dip_weights: Floats = field(init=False)

    def fit(self, training: Training) -> Self:
        """Learn the atoms, keep the best, and fit the logistic regressions."""
        nights = list(_labelled_signals(training))
        rng = derive_rng(self.seed)
        self.atoms = self._learn_atoms(nights, rng)
        ranks = self._ranks(nights)
        best = best_first(ranks)[: self.settings["n_kept"]]
        self.atoms, self.ranks = self.atoms[best], ranks[best]
        self.weights = self._step_weights(nights, rng)
        self.dip_weights = self._dip_weights(nights)
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Score each valid second, and choose the likeliest dips as events."""
        seconds = np.flatnonzero(night.valid)
        if not len(seconds):
            return Detection(seconds, 1, np.empty(0), Events.of([], []), np.nan)
        parts = self.parts(falls(night)[0])
        chances = self.chances(parts)
        chosen, expected = self.events_among(parts, chances)
        scores = np.interp(np.arange(len(seconds)), STEP_SECONDS * np.arange(len(chances)), chances)
        events = _as_events(parts, chosen, night)
        return Detection(seconds, 1, scores, events, per_valid_hour(expected, night))

    def parts(self, signal: Floats) -> Parts:
        """Decompose the signal that `falls` returns into shifted atoms."""
        return Parts.of(signal.astype(float), self.atoms, self.settings["threshold"])

    def chances(self, parts: Parts) -> Floats:
        """Return each step's chance of lying in a scored event."""
        return _chances(parts.features(), self.weights)

    def events_among(self, parts: Parts, chances: Floats) -> tuple[Ints, float]:
        """Return the uses that are called events, and the expected number of events.

        That number is the sum of the dips' probabilities, and so many of the likeliest are chosen.
        """
        dips = parts.dips()
        dip_chances = _chances(_dip_features(parts, dips, chances), self.dip_weights)
        return dips[best_first(dip_chances)[: round(dip_chances.sum())]], float(dip_chances.sum())

    def _learn_atoms(self, nights: list[_LabelledSignal], rng: np.random.Generator) -> Floats:
        """Cut the nights into rows of `_ROW_STEPS`, and learn the atoms from a random sample."""
        from oxisparse.sparse.convolutional import ConvolutionalDictionary  # only for training

        settings = self.settings
        padded = (np.pad(night.signal, (0, -len(night.signal) % _ROW_STEPS)) for night in nights)
        rows = np.vstack([signal.reshape(-1, _ROW_STEPS) for signal in padded])
        length = settings["atom_seconds"] // STEP_SECONDS
        learner = ConvolutionalDictionary(
            settings["n_atoms"],
            atom_length=length,
            threshold=settings["threshold"],
            max_iter=settings["iterations"],
            init=_dip_shapes(settings["n_atoms"], length),
            random_state=self.seed,
        )
        return learner.fit(rows[rng.permutation(len(rows))[:_MAX_ROWS]]).components_

    def _ranks(self, nights: list[_LabelledSignal]) -> Floats:
        """Return each atom's measure, from its greatest coefficient in each labelled minute."""
        codes, positive = [], []
        for night in nights:
            parts = self.parts(night.signal)
            firsts = np.arange(0, len(night.signal), _MINUTE_STEPS)
            greatest = np.zeros((len(firsts), len(self.atoms)))
            np.maximum.at(
                greatest, (parts.nadirs // _MINUTE_STEPS, parts.uses.atoms), parts.uses.amplitudes
            )
            # A minute is labelled if all of its steps are, and positive if any is in an event.
            labelled = np.logical_and.reduceat(night.labelled, firsts)
            codes.append(greatest[labelled])
            positive.append(np.logical_or.reduceat(night.positive, firsts)[labelled])
        activations = count_activations(
            csr_array(np.vstack(codes)), np.hstack(positive), _BIN_WIDTH, _PSEUDOCOUNT
        )
        return np.array([MEASURES[self.settings["measure"]](atom) for atom in activations])

    def _step_weights(self, nights: list[_LabelledSignal], rng: np.random.Generator) -> Floats:
        """Fit the regression that predicts whether a step lies in a scored event."""
        steps = sum(len(night.signal) for night in nights)
        share = min(1 / _EXAMPLE_EVERY, _MAX_EXAMPLES / steps)
        rows, positive = [], []
        for night in nights:
            drawn = night.labelled & (rng.random(len(night.signal)) < share)
            rows.append(self.parts(night.signal).features()[drawn])
            positive.append(night.positive[drawn])
        return _regression(np.vstack(rows), np.hstack(positive), self.settings["penalty"])

    def _dip_weights(self, nights: list[_LabelledSignal]) -> Floats:
        """Fit the regression that predicts whether a scored event leads up to a dip's nadir."""
        rows, positive = [], []
        for night in nights:
            parts = self.parts(night.signal)
            dips = parts.dips()
            dips = dips[night.labelled[parts.nadirs[dips]]]
            rows.append(_dip_features(parts, dips, self.chances(parts)))
            positive.append(night.positive[_before(parts, dips)].any(axis=1))
        return _regression(np.vstack(rows), np.hstack(positive), _DIP_PENALTY)


def _before(parts: Parts, dips: Ints) -> Ints:
    """Return the steps that lead up to each dip's lowest point, with a row for each dip."""
    return (parts.nadirs[dips, None] - np.arange(_BEFORE_NADIR_STEPS)).clip(0)


def _dip_features(parts: Parts, dips: Ints, chances: Floats) -> Floats:
    """Return the logarithms of each dip's highest preceding probability, depth and amplitude."""
    peak_chances = chances[_before(parts, dips)].max(axis=1)
    depths = -parts.signal[parts.nadirs[dips]]
    return np.log(np.column_stack([peak_chances, depths, parts.uses.amplitudes[dips]]))


def _regression(inputs: Floats, positive: Bools, penalty: float) -> Floats:
    """Fit a logistic regression, and return its weights followed by its intercept.

    If there is only one class, the weights are zero and the prediction is a constant.
    """
    from sklearn.linear_model import LogisticRegression  # slow to import, and only for training

    if not has_both_classes(positive):
        log_odds = np.log((positive.sum() + 1) / ((~positive).sum() + 1))
        return np.r_[np.zeros(inputs.shape[1]), log_odds]
    # Fit on standardised inputs, and convert the weights back to the inputs' own units.
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-9
    model = LogisticRegression(C=1 / (penalty * len(inputs)), solver="newton-cholesky")
    weights = model.fit((inputs - centre) / spread, positive).coef_[0] / spread
    return np.r_[weights, model.intercept_[0] - centre @ weights]


def _chances(inputs: Floats, weights: Floats) -> Floats:
    return expit(inputs @ weights[:-1] + weights[-1])


def _labelled_signals(training: Training) -> Iterator[_LabelledSignal]:
    """Yield each scored night's signal and labels."""
    for night in training:
        kinds = night.scored_kinds()
        if kinds is not None and night.valid.any():
            steps = np.flatnonzero(night.valid)[::STEP_SECONDS]
            # Single precision holds all of SHHS in under a gigabyte.
            signal: np.ndarray = falls(night)[0].astype(np.float32)
            yield _LabelledSignal(signal, kinds[steps] > 0, night.labelled[steps])


def _dip_shapes(count: int, length: int) -> Floats:
    """Return the initial atoms: falls of 8 to 48 s, each with a quick or a slower recovery."""
    seconds = STEP_SECONDS * (np.arange(length) - length // 2)
    # A dip is two halves of a Gaussian bell, and these are their widths in seconds.
    fall = np.geomspace(8, 48, count) / 1.4
    rise = np.resize([6, 12], count)
    dips = -np.exp(-((seconds / np.where(seconds < 0, fall[:, None], rise[:, None])) ** 2))
    return dips - dips.mean(axis=1, keepdims=True)


def _as_events(parts: Parts, uses: Ints, night: Night) -> Events:
    """Convert uses of atoms to events, in seconds of the recording.

    An event lasts while its atom is at least a quarter as deep as at its lowest point. It is cut
    short at a dropout, and halfway to the lowest point of a neighbouring event.
    """
    uses = uses[np.argsort(parts.nadirs[uses])]
    low = parts.atoms <= parts.atoms.min(axis=1, keepdims=True) / 4
    starts, atoms = parts.uses.starts[uses], parts.uses.atoms[uses]
    # These are the first and the last step at which each use's atom is that deep.
    first = starts + low.argmax(axis=1)[atoms]
    last = starts + low.shape[1] - 1 - low[:, ::-1].argmax(axis=1)[atoms]
    seconds = np.flatnonzero(night.valid)
    steps = np.array([first, parts.nadirs[uses], last])
    begin, nadir, end = seconds[(STEP_SECONDS * steps).clip(0, len(seconds) - 1)]
    valid_from, valid_to = runs(night.valid)
    # Find the stretch of valid seconds that holds each nadir.
    run = np.searchsorted(valid_from, nadir, "right") - 1
    midpoints = (nadir[1:] + nadir[:-1]) // 2
    begin = np.maximum(begin, valid_from[run])
    end = np.minimum(end + 1, valid_to[run])
    begin[1:] = np.maximum(begin[1:], midpoints)
    end[:-1] = np.minimum(end[:-1], midpoints)
    return Events.of(begin, end)


@dataclass(frozen=True)
class ConvSparse(SingleStep):
    """Convolutional sparse coding."""

    conv_sparse: ConvSparseSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return ConvSparseDetector(self.windowing, self.conv_sparse, seed)
