"""Our own detector: a temporal network says how likely each dip is to be a scored event."""

import logging
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self, TypedDict

import numpy as np

from oxisparse.arrays import Bools, Floats
from oxisparse.detectors.base import Detection, Detector, Training, per_valid_hour
from oxisparse.detectors.method import SingleStep
from oxisparse.detectors.screen.inputs import STEP_SECONDS, all_inputs
from oxisparse.detectors.screen.network import TemporalNetwork, sigmoid
from oxisparse.detectors.screen.training import Example, training_batches
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.markers.dips import find_desaturations
from oxisparse.night import Events, Night
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.windows import Windowing

_MIN_DEPTH = 2
_BEFORE_NADIR_SECONDS = 10

logger = logging.getLogger(__name__)


class ScreenSettings(TypedDict):
    """The section ``screen``."""

    networks: int
    width: int
    depth: int
    batches: int
    learning_rate: float


@dataclass(eq=False)
class ScreenDetector(Detector):
    """Its index is the expected number of events an hour: the sum of the dips' probabilities.

    So the scale needs no night with a known AHI. Its events are that many of the likeliest dips.
    `windowing` serves only to choose the threshold at which a window counts as positive.
    """

    counts_events = True

    windowing: Windowing
    settings: ScreenSettings
    seed: int
    threshold: float = np.inf
    uses_pulse: bool = False
    networks: Sequence[TemporalNetwork] = field(init=False)

    def fit(self, training: Training) -> Self:
        """Train each network of the ensemble on the scored nights."""
        from oxisparse.detectors.screen.optimiser import trained  # screening does without numba

        nights = [
            # Half precision holds whole points exactly, and all of SHHS in under a gigabyte.
            Example(
                night.spo2[used].round().astype(np.float16),
                self._pulse(night, used, np.float16),
                scored[used] > 0,
            )
            for night in training
            if (scored := night.scored_kinds()) is not None
            and (used := night.valid & night.labelled).any()
        ]
        # In an order of their own, so that it makes no difference which of them validate.
        nights.sort(key=lambda night: zlib.crc32(night.spo2.tobytes()))
        own = self.settings
        networks = []
        n_inputs = 5 if self.uses_pulse else 3
        for member in range(own["networks"]):
            rng = derive_rng(self.seed, member)
            network = TemporalNetwork.random(n_inputs, own["width"], own["depth"], rng)
            batches = training_batches(nights, own["batches"], rng)
            networks.append(trained(network, batches, own["batches"], own["learning_rate"]))
            logger.info("trained network %d of %d", member + 1, own["networks"])
        self.networks = networks
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Score each valid second, with the dropouts cut out; and weigh each dip."""
        seconds = np.flatnonzero(night.valid)
        scores = self._probabilities(night) if len(seconds) else np.empty(0)
        dips = find_desaturations(night, _MIN_DEPTH)
        chances = scores[np.searchsorted(seconds, dips.nadir_s - _BEFORE_NADIR_SECONDS)]
        likeliest = np.argsort(-chances, kind="stable")[: round(chances.sum())]
        events = Events.of(dips.start_s[likeliest], dips.end_s[likeliest])
        index = per_valid_hour(float(chances.sum()), night)
        return Detection(seconds, 1, scores, events, index, dips=dips, chances=chances)

    def _pulse(self, night: Night, used: Bools, kind: type) -> np.ndarray | None:
        if not self.uses_pulse:
            return None
        return (
            np.full(used.sum(), np.nan, kind)
            if night.pulse is None
            else night.pulse[used].astype(kind)
        )

    def _probabilities(self, night: Night) -> Floats:
        spo2 = night.spo2[night.valid]
        inputs = all_inputs(spo2, self._pulse(night, night.valid, float))
        reach = self.networks[0].reach
        padded = np.pad(inputs, ((reach, reach), (0, 0)), "edge")
        logits = np.mean([network.logits(padded) for network in self.networks], axis=0)
        steps = STEP_SECONDS * np.arange(len(inputs))
        return np.interp(np.arange(len(spo2)), steps, sigmoid(logits[reach:-reach].astype(float)))


@dataclass(frozen=True)
class Screen(SingleStep):
    """From SpO2 alone, as ``oxisparse screen`` ships it."""

    uses_pulse = False

    screen: ScreenSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return ScreenDetector(self.windowing, self.screen, seed, uses_pulse=self.uses_pulse)


class ScreenWithPulse(Screen):
    """The same with the pulse as a further input."""

    uses_pulse = True
