"""Defines `check_detector`, which tests whether a user's method behaves as `evaluate` expects."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from oxisparse.ahi import SEVERITIES
from oxisparse.cohorts.loading import counted_ahi
from oxisparse.cohorts.simulator import simulate_night
from oxisparse.detectors.base import Detection, Detector, Training
from oxisparse.detectors.method import Restarts
from oxisparse.errors import InputError
from oxisparse.interface.naming import split_methods
from oxisparse.night import Night
from oxisparse.outside.building import unfitted
from oxisparse.outside.code import blamed
from oxisparse.outside.extras import read_extras
from oxisparse.stages.plumbing.config import full_config

_NIGHTS, _HOURS = 8, 2
_FITTING_NIGHTS = 5  # of the others, the last is the test night and the rest are for validation
_GAP = slice(1800, 2400)  # the seconds of a ten-minute dropout


def check_detector(detector: Any, *, covariates: Mapping[str, float | str] | None = None) -> None:
    """Try a `Detector`, or a scikit-learn classifier, on a few simulated nights.

    A copy is fitted, and must then give finite and repeatable scores from the signals alone. It
    must also cope with a night that has gaps, one with no pulse, and one of an odd length.

    Parameters
    ----------
    detector : Detector or classifier
        The method to check. The object itself is not changed.
    covariates : mapping, optional
        The values that every night gets, for a detector that asks for covariates.

    Raises
    ------
    InputError
        If the detector fails a check. The message says what it does wrong.

    Examples
    --------
    This detector scores each valid second by how low SpO2 is. It passes, so nothing is printed:

    >>> import numpy as np
    >>> import oxisparse
    >>> class Low(oxisparse.Detector):
    ...     def fit(self, training):
    ...         return self
    ...
    ...     def detect(self, night):
    ...         seconds = np.flatnonzero(night.valid)
    ...         return oxisparse.Detection.from_scores(seconds, 1, -night.spo2[seconds])
    >>> oxisparse.check_detector(Low())
    """
    _, entries = split_methods([detector])
    # An extra describes a method that the user adds, as the config's `extra_methods` would.
    extras = list(read_extras(entries).values())
    if len(extras) != 1 or extras[0].kind not in ("class", "estimator"):
        raise InputError("check_detector takes a Detector or a scikit-learn classifier")
    values = dict(covariates or {})
    config = full_config()
    extra = replace(extras[0], covariates={name: {} for name in values})
    rng = np.random.default_rng(config["seed"])
    nights = [simulate_night(SEVERITIES[i % 4], _HOURS, rng) for i in range(_NIGHTS)]
    nights = [replace(each, reference=counted_ahi(each), covariates=values) for each in nights]
    night = nights.pop()
    training = Training(nights[:_FITTING_NIGHTS], nights[_FITTING_NIGHTS:])
    # Two unfitted copies with the same seed. Each wraps the user's own detector, `own`.
    first, second = (unfitted(extra, config, Restarts(config["seed"]))[0] for _ in range(2))
    with blamed(extra.name):
        if not isinstance(second.own.fit(training), Detector):
            raise InputError(f"{extra.name}: fit must return the detector itself")
    detection = first.fit(training).detect(replace(night, name="a night without its labels"))
    if not _same_scores(detection, first.detect(night)):
        raise InputError(f"{extra.name}: detect gives the same night other scores the second time")
    if not _same_scores(detection, second.detect(night)):
        raise InputError(
            f"{extra.name}: two trainings on the same nights give other scores. Fix its seed, or "
            "give it a field `seed` that is None, for us to set"
        )
    for name, odd in _odd_nights(night).items():
        first.detect(replace(odd, name=name, covariates=values))


def _same_scores(first: Detection, second: Detection) -> bool:
    """Return whether two detections have the same starts, and scores within about 0.01%."""
    same_steps = np.array_equal(first.starts, second.starts)
    return same_steps and np.allclose(first.scores, second.scores, rtol=1e-4, atol=1e-6)


def _odd_nights(night: Night) -> dict[str, Night]:
    """Return awkward variants of a night, each under the name that an error message gives it."""
    spo2 = night.spo2.copy()
    spo2[:100] = spo2[_GAP] = np.nan
    pulse = None if night.pulse is None else np.where(np.isnan(spo2), np.nan, night.pulse)
    return {
        "a night with gaps": replace(night, spo2=spo2, pulse=pulse),
        "a night with no pulse": replace(night, pulse=None),
        "a night of 3,601 s": Night(night.spo2[:3601]),
    }
