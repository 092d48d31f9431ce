"""`conv-sparse`: learn a few atoms, rank them, and classify their activity by a linear model."""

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

_ROW_STEPS, _MAX_ROWS = 512, 600  # the stretches that the atoms are learned from
_EXAMPLE_EVERY = 7  # steps, on average
_MAX_EXAMPLES = 300_000
_SPAN_STEPS, _BIN_WIDTH, _PSEUDOCOUNT = 30, 2.0, 0.5  # atoms are ranked by their use in each minute
_BEFORE_NADIR_STEPS, _DIP_PENALTY = 20, 0.001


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
class _Scored:
    """A training night's signal, and for each step whether it is in an event and is labelled."""

    signal: Floats
    positive: Bools
    labelled: Bools


@dataclass(eq=False)
class ConvSparseDetector(Detector):
    """Each event is one use of one atom. The index is the expected number of events an hour.

    `atoms` come best first, and `ranks` has the measure's value of each. `weights` are those of the
    logistic regression of the steps, and `dip_weights` of that of the dips; each ends with its
    intercept. `windowing` serves only to choose the threshold at which a window counts as positive.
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
        nights, rng = list(_scored(training)), derive_rng(self.seed)
        self.atoms = self._learned(nights, rng)
        ranks = self._ranks(nights)
        best = best_first(ranks)[: self.settings["n_kept"]]
        self.atoms, self.ranks = self.atoms[best], ranks[best]
        self.weights = self._step_weights(nights, rng)
        self.dip_weights = self._dip_weights(nights)
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Score each valid second, with the dropouts cut out; and choose the likeliest uses."""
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
        """Take a night's `falls` apart."""
        return Parts.of(signal.astype(float), self.atoms, self.settings["threshold"])

    def chances(self, parts: Parts) -> Floats:
        """Return each step's chance of lying in a scored event."""
        return _chances(parts.features(), self.weights)

    def events_among(self, parts: Parts, chances: Floats) -> tuple[Ints, float]:
        """Return the uses that are called events, and the expected number of events.

        As many dips are called as their chances add up to, the likeliest first.
        """
        dips = parts.dips()
        own = _chances(_dip_features(parts, dips, chances), self.dip_weights)
        return dips[best_first(own)[: round(own.sum())]], float(own.sum())

    def _learned(self, nights: list[_Scored], rng: np.random.Generator) -> Floats:
        from oxisparse.sparse.convolutional import ConvolutionalDictionary  # scoring does without

        own = self.settings
        rows = np.vstack(
            [
                np.pad(n.signal, (0, -len(n.signal) % _ROW_STEPS)).reshape(-1, _ROW_STEPS)
                for n in nights
            ]
        )
        length = own["atom_seconds"] // STEP_SECONDS
        learner = ConvolutionalDictionary(
            own["n_atoms"],
            atom_length=length,
            threshold=own["threshold"],
            max_iter=own["iterations"],
            init=_dip_shapes(own["n_atoms"], length),
            random_state=self.seed,
        )
        return learner.fit(rows[rng.permutation(len(rows))[:_MAX_ROWS]]).components_

    def _ranks(self, nights: list[_Scored]) -> Floats:
        """The measure of each atom, from its greatest coefficient in each labelled minute."""
        codes, positive = [], []
        for night in nights:
            parts, firsts = self.parts(night.signal), np.arange(0, len(night.signal), _SPAN_STEPS)
            greatest = np.zeros((len(firsts), len(self.atoms)))
            np.maximum.at(
                greatest, (parts.nadirs // _SPAN_STEPS, parts.uses.atoms), parts.uses.amplitudes
            )
            labelled = np.logical_and.reduceat(night.labelled, firsts)
            codes.append(greatest[labelled])
            positive.append(np.logical_or.reduceat(night.positive, firsts)[labelled])
        atoms = count_activations(
            csr_array(np.vstack(codes)), np.hstack(positive), _BIN_WIDTH, _PSEUDOCOUNT
        )
        return np.array([MEASURES[self.settings["measure"]](atom) for atom in atoms])

    def _step_weights(self, nights: list[_Scored], rng: np.random.Generator) -> Floats:
        steps = sum(len(night.signal) for night in nights)
        share = min(1 / _EXAMPLE_EVERY, _MAX_EXAMPLES / steps)
        rows, positive = [], []
        for night in nights:
            drawn = night.labelled & (rng.random(len(night.signal)) < share)
            rows.append(self.parts(night.signal).features()[drawn])
            positive.append(night.positive[drawn])
        return _regression(np.vstack(rows), np.hstack(positive), self.settings["penalty"])

    def _dip_weights(self, nights: list[_Scored]) -> Floats:
        """A dip is of a scored event if any of the time before its lowest point lies in one."""
        rows, positive = [], []
        for night in nights:
            parts = self.parts(night.signal)
            dips = (dips := parts.dips())[night.labelled[parts.nadirs[dips]]]
            rows.append(_dip_features(parts, dips, self.chances(parts)))
            positive.append(night.positive[_before(parts, dips)].any(axis=1))
        return _regression(np.vstack(rows), np.hstack(positive), _DIP_PENALTY)


def _before(parts: Parts, dips: Ints) -> Ints:
    return (parts.nadirs[dips, None] - np.arange(_BEFORE_NADIR_STEPS)).clip(0)


def _dip_features(parts: Parts, dips: Ints, chances: Floats) -> Floats:
    """The logarithms of the greatest chance before it, of its depth, and of its amplitude."""
    depths, amplitudes = -parts.signal[parts.nadirs[dips]], parts.uses.amplitudes[dips]
    return np.log(np.column_stack([chances[_before(parts, dips)].max(axis=1), depths, amplitudes]))


def _regression(inputs: Floats, positive: Bools, penalty: float) -> Floats:
    """The weights of a logistic regression, and then its intercept. One class gives a constant."""
    from sklearn.linear_model import LogisticRegression  # slow to import; scoring does without

    if not has_both_classes(positive):
        return np.r_[
            np.zeros(inputs.shape[1]), np.log((positive.sum() + 1) / ((~positive).sum() + 1))
        ]
    centre, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-9
    model = LogisticRegression(C=1 / (penalty * len(inputs)), solver="newton-cholesky")
    weights = model.fit((inputs - centre) / spread, positive).coef_[0] / spread
    return np.r_[weights, model.intercept_[0] - centre @ weights]


def _chances(inputs: Floats, weights: Floats) -> Floats:
    return expit(inputs @ weights[:-1] + weights[-1])


def _scored(training: Training) -> Iterator[_Scored]:
    """Single precision holds all of SHHS in under a gigabyte."""
    for night in training:
        if (kinds := night.scored_kinds()) is not None and night.valid.any():
            steps = np.flatnonzero(night.valid)[::STEP_SECONDS]
            yield _Scored(
                falls(night)[0].astype(np.float32), kinds[steps] > 0, night.labelled[steps]
            )


def _dip_shapes(count: int, length: int) -> Floats:
    """Falls of 8 to 48 s, each with a quick or a slower recovery."""
    seconds = STEP_SECONDS * (np.arange(length) - length // 2)
    fall, rise = np.geomspace(8, 48, count) / 1.4, np.resize([6, 12], count)
    dips = -np.exp(-((seconds / np.where(seconds < 0, fall[:, None], rise[:, None])) ** 2))
    return dips - dips.mean(axis=1, keepdims=True)


def _as_events(parts: Parts, uses: Ints, night: Night) -> Events:
    """Each lasts while its atom is a quarter as low as it gets, and meets no other and no gap."""
    uses = uses[np.argsort(parts.nadirs[uses])]
    low = parts.atoms <= parts.atoms.min(axis=1, keepdims=True) / 4
    starts, atoms = parts.uses.starts[uses], parts.uses.atoms[uses]
    first = starts + low.argmax(axis=1)[atoms]
    last = starts + low.shape[1] - 1 - low[:, ::-1].argmax(axis=1)[atoms]
    seconds = np.flatnonzero(night.valid)
    steps = np.array([first, parts.nadirs[uses], last])
    begin, nadir, end = seconds[(STEP_SECONDS * steps).clip(0, len(seconds) - 1)]
    valid_from, valid_to = runs(night.valid)
    run = np.searchsorted(valid_from, nadir, "right") - 1
    between = (nadir[1:] + nadir[:-1]) // 2
    begin, end = np.maximum(begin, valid_from[run]), np.minimum(end + 1, valid_to[run])
    begin[1:], end[:-1] = np.maximum(begin[1:], between), np.minimum(end[:-1], between)
    return Events.of(begin, end)


@dataclass(frozen=True)
class ConvSparse(SingleStep):
    """Convolutional sparse coding."""

    conv_sparse: ConvSparseSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return ConvSparseDetector(self.windowing, self.conv_sparse, seed)
