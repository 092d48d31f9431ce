"""The method `screen`, in which a network estimates how likely each dip is to be a scored event."""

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
from oxisparse.detectors.screen.oximeter import Example
from oxisparse.detectors.screen.training import training_batches
from oxisparse.detectors.thresholds import fit_window_threshold
from oxisparse.markers.dips import find_desaturations
from oxisparse.night import Events, Night
from oxisparse.numerics.seeds import derive_rng
from oxisparse.preprocessing.windows import Windowing

_MIN_DEPTH = 2  # in points; shallower dips are ignored
_BEFORE_NADIR_SECONDS = 10  # a dip's probability is the score this long before its lowest point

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
    """An ensemble of temporal networks that gives each dip a probability of being an event.

    The sum of the probabilities is the expected number of events, and that many of the likeliest
    dips are called events. The index is that number per hour, so it is on the scale of an AHI
    without any calibration. `windowing` serves only to choose the window threshold.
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
        from oxisparse.detectors.screen.optimiser import trained  # only training needs numba

        nights = []
        for night in training:
            kinds = night.scored_kinds()
            used = night.valid & night.labelled
            if kinds is not None and used.any():
                # Half precision holds whole points exactly, and all of SHHS in under a gigabyte.
                spo2 = night.spo2[used].round().astype(np.float16)
                nights.append(Example(spo2, self._pulse(night, used, np.float16), kinds[used] > 0))
        # Sorting by content makes the result independent of which nights are validation nights.
        nights.sort(key=lambda night: zlib.crc32(night.spo2.tobytes()))
        settings = self.settings
        networks = []
        n_inputs = 5 if self.uses_pulse else 3  # the columns of `all_inputs`
        for member in range(settings["networks"]):
            rng = derive_rng(self.seed, member)
            network = TemporalNetwork.random(n_inputs, settings["width"], settings["depth"], rng)
            batches = training_batches(nights, settings["batches"], rng)
            networks.append(
                trained(network, batches, settings["batches"], settings["learning_rate"])
            )
            logger.info("trained network %d of %d", member + 1, settings["networks"])
        self.networks = networks
        self.threshold = fit_window_threshold(self, training, self.windowing)
        return self

    def detect(self, night: Night) -> Detection:
        """Score each valid second, and give each dip its probability of being a scored event."""
        seconds = np.flatnonzero(night.valid)
        scores = self._probabilities(night) if len(seconds) else np.empty(0)
        dips = find_desaturations(night, _MIN_DEPTH)
        chances = scores[np.searchsorted(seconds, dips.nadir_s - _BEFORE_NADIR_SECONDS)]
        likeliest = np.argsort(-chances, kind="stable")[: round(chances.sum())]
        events = Events.of(dips.start_s[likeliest], dips.end_s[likeliest])
        index = per_valid_hour(float(chances.sum()), night)
        return Detection(seconds, 1, scores, events, index, dips=dips, chances=chances)

    def _pulse(self, night: Night, used: Bools, dtype: type) -> np.ndarray | None:
        """Return the pulse at the `used` seconds, or None if the networks take no pulse."""
        if not self.uses_pulse:
            return None
        if night.pulse is None:
            return np.full(used.sum(), np.nan, dtype)
        return night.pulse[used].astype(dtype)

    def _probabilities(self, night: Night) -> Floats:
        """Return the ensemble's probability for each valid second, with the dropouts cut out."""
        spo2 = night.spo2[night.valid]
        inputs = all_inputs(spo2, self._pulse(night, night.valid, float))
        reach = self.networks[0].reach
        padded = np.pad(inputs, ((reach, reach), (0, 0)), "edge")
        logits = np.mean([network.logits(padded) for network in self.networks], axis=0)
        steps = STEP_SECONDS * np.arange(len(inputs))
        return np.interp(np.arange(len(spo2)), steps, sigmoid(logits[reach:-reach].astype(float)))


@dataclass(frozen=True)
class Screen(SingleStep):
    """The method that uses SpO2 alone, as the model of ``oxisparse screen`` does."""

    uses_pulse = False

    screen: ScreenSettings

    def build(self, seed: int) -> Detector:
        """Return the unfitted detector."""
        return ScreenDetector(self.windowing, self.screen, seed, uses_pulse=self.uses_pulse)


class ScreenWithPulse(Screen):
    """The method that uses the pulse as well as SpO2."""

    uses_pulse = True
