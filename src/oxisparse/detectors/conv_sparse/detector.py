"""`conv-sparse`: learn a few atoms, rank them, and classify their activity by a linear model."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Self, TypedDict

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit

from oxisparse.arrays import Bools, Floats, Ints, runs
from oxisparse.detectors.about import Stored
from oxisparse.detectors.base import Detection, Detector, Training, per_valid_hour
from oxisparse.detectors.conv_sparse.parts import STEP_SECONDS, Parts, falls
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.night import Events, Night
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.windows import Windowing
from oxisparse.sparse.measures import MEASURES, best_first, count_activations

_ROW_STEPS, _MAX_ROWS = 512, 600  # the stretches that the atoms are learned from
_EXAMPLE_EVERY = 7  # steps, on average
_MAX_EXAMPLES = 300_000
_SPAN_STEPS, _BIN_WIDTH, _PSEUDOCOUNT = 30, 2.0, 0.5  # atoms are ranked by their use in each minute
_LAGS = np.arange(30)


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

    `atoms` come best first, and `ranks` has the measure's value of each. `lag` is the number of
    steps by which a dip's lowest point most often follows a second of a scored event. `windowing`
    serves only to choose the threshold at which a window counts as positive.
    """

    counts_events = True

    windowing: Windowing
    settings: ConvSparseSettings
    seed: int
    threshold: float = np.inf
    atoms: Floats = field(init=False)
    ranks: Floats = field(init=False)
    weights: Floats = field(init=False)
    intercept: float = field(init=False)
    lag: int = field(init=False)

    def fit(self, training: Training) -> Self:
        """Learn the atoms, keep the best, and fit a logistic regression."""
        nights, rng = list(_scored(training)), derive_rng(self.seed)
        self.atoms = self._learned(nights, rng)
        ranks = self._ranks(nights)
        best = best_first(ranks)[: self.settings["n_kept"]]
        self.atoms, self.ranks = self.atoms[best], ranks[best]
        self._fit_classifier(nights, rng)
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
        return expit(parts.features() @ self.weights + self.intercept)

    def events_among(self, parts: Parts, chances: Floats) -> tuple[Ints, float]:
        """Return the uses that are called events, and the expected number of events.

        A dip's chance is that of `lag` steps before its lowest point, and as many dips are called
        as their chances add up to.
        """
        dips = parts.dips()
        own = chances[(parts.nadirs[dips] - self.lag).clip(0)]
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

    def _fit_classifier(self, nights: list[_Scored], rng: np.random.Generator) -> None:
        from sklearn.linear_model import LogisticRegression  # slow to import; scoring does without

        steps = sum(len(night.signal) for night in nights)
        share = min(1 / _EXAMPLE_EVERY, _MAX_EXAMPLES / steps)
        rows, positive, before_dips = [], [], np.zeros(len(_LAGS))
        for night in nights:
            drawn = night.labelled & (rng.random(len(night.signal)) < share)
            rows.append((parts := self.parts(night.signal)).features()[drawn])
            before = (parts.nadirs[parts.dips(), None] - _LAGS).clip(0)
            before_dips += night.positive[before].sum(axis=0)
            positive.append(night.positive[drawn])
        self.lag, inputs = int(before_dips.argmax()), np.vstack(rows)
        centre, spread = inputs.mean(axis=0), inputs.std(axis=0) + 1e-9
        model = LogisticRegression(
            C=1 / (self.settings["penalty"] * len(inputs)), solver="newton-cholesky"
        )
        model.fit((inputs - centre) / spread, np.hstack(positive))
        self.weights = model.coef_[0] / spread
        self.intercept = float(model.intercept_[0] - centre @ self.weights)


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

    title = "Convolutional sparse coding"
    restarts = True
    stores = Stored(
        "conv-sparse-detector",
        "conv_sparse.detector:ConvSparseDetector",
        "windowing settings seed threshold atoms ranks weights intercept lag",
    )

    conv_sparse: ConvSparseSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return ConvSparseDetector(self.windowing, self.conv_sparse, seed)
