"""The sparse method of Lestussi and others.

The signal is high-pass filtered and cut into frames, which is the paper's word for windows. Each
frame is coded by matching pursuit on a dictionary learned by noise overcomplete ICA (NOCICA), and a
network classifies the code. A run of high outputs that lasts more than 10 s is an event.
"""

import logging
from dataclasses import dataclass, field, replace
from typing import Self, TypedDict

import numpy as np

from oxisparse.arrays import Bools, Floats, runs, span_sums
from oxisparse.classifiers.mlp import MLPClassifier
from oxisparse.detectors.base import Detection, Detector, Training, per_valid_hour
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.severity_balance import balanced_nights
from oxisparse.errors import InputError
from oxisparse.night import Events, Night
from oxisparse.numerics.roc import has_both_classes
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.windows import Windowing, cut_windows
from oxisparse.sparse.matching_pursuit import matching_pursuit
from oxisparse.sparse.nocica import NOCICA

_MIN_EVENT_SECONDS = 10

logger = logging.getLogger(__name__)


class LestussiSettings(TypedDict):
    """The section ``lestussi``."""

    nights_per_group: int
    frames_per_night: int
    iterations: int
    learning_rate: float
    pursuit_steps: int
    hidden_units: int
    training_steps: int
    hop_seconds: int
    output_threshold: float


@dataclass(eq=False)
class LestussiDetector(Detector):
    """A detector that classifies sliding frames, and calls a long run of high outputs an event."""

    windowing: Windowing
    settings: LestussiSettings
    seed: int
    threshold: float = 0.0
    atoms: Floats = field(init=False)
    network: MLPClassifier = field(init=False)

    def fit(self, training: Training) -> Self:
        """Learn the dictionary and the network from the same frames."""
        settings = self.settings
        rng = derive_rng(self.seed)
        nights = balanced_nights(
            training, lambda night: night.events is not None, settings["nights_per_group"], rng
        )
        by_night = [self._frames(night, rng) for night in nights]
        signals, positive = (np.concatenate(column) for column in zip(*by_night, strict=True))
        if not has_both_classes(positive):
            raise InputError("lestussi: the training frames are all of one class")
        logger.info("%d frames of %d nights", len(signals), len(by_night))
        learner = NOCICA(
            self.windowing.seconds,
            max_iter=settings["iterations"],
            learning_rate=settings["learning_rate"],
            random_state=self.seed,
        )
        self.atoms = learner.fit(signals).components_
        self.network = MLPClassifier(
            settings["hidden_units"],
            solver="lm",
            single_precision=True,
            steps=settings["training_steps"],
            random_state=self.seed,
        ).fit(matching_pursuit(signals, self.atoms, settings["pursuit_steps"]), positive)
        return self

    def detect(self, night: Night) -> Detection:
        """Score every frame that touches no invalid second."""
        frames = cut_windows(night, self.windowing)
        scores = np.empty(0)
        if len(frames.starts):
            codes = matching_pursuit(frames.signals, self.atoms, self.settings["pursuit_steps"])
            scores = self.network.decision_function(codes)
        high = frames.starts[scores > self.settings["output_threshold"]]
        # Each high frame marks its central hop, and consecutive marked seconds form a run.
        starts, ends = runs(self.windowing.middles(high, night.recording_seconds))
        lasting = ends - starts > _MIN_EVENT_SECONDS
        events = Events.of(starts[lasting], ends[lasting])
        # One event makes a run about a frame long, and close events merge, so a run counts as the
        # frames that it spans (section 2.5).
        spanned = np.maximum(1, np.round((events.end_s - events.start_s) / frames.seconds))
        index = per_valid_hour(spanned.sum(), night)
        return Detection(frames.starts, frames.seconds, scores, events, index)

    def _frames(self, night: Night, rng: np.random.Generator) -> tuple[Floats, Bools]:
        """Draw a night's training frames, which do not overlap, and return them with their labels.

        A frame is positive if it holds more than 10 s of event. Positive frames are taken first.
        """
        frames = replace(self.windowing, hop_seconds=self.windowing.seconds).labelled(night)
        scored = night.scored_kinds()
        assert scored is not None
        positive = span_sums(scored > 0, frames.starts, frames.seconds) > _MIN_EVENT_SECONDS
        # Subtracting the label from a random key shuffles the frames, with the positive ones first.
        rows = np.argsort(rng.random(len(positive)) - positive)[: self.settings["frames_per_night"]]
        return frames.signals[rows], positive[rows]


@dataclass(frozen=True)
class Lestussi(SingleStep):
    """The paper's method. Its filter removes only the wavelet approximation, so it is high-pass."""

    lestussi: LestussiSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        high_pass = replace(self.windowing.filter, zeroed_details=0)
        windowing = Windowing(high_pass, self.windowing.seconds, self.lestussi["hop_seconds"])
        return LestussiDetector(windowing, self.lestussi, seed)
