"""Stores nights from memory as a cohort in a scratch folder, for the usual stages to read."""

import json
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from oxisparse import storage
from oxisparse.cohorts.covariates import standard_key
from oxisparse.cohorts.listing import MEMORY, NIGHTS_FILE
from oxisparse.cohorts.study import (
    COUNTED,
    MAX_AHI,
    PER_RECORDED_HOUR,
    PER_SLEEP_HOUR,
    Study,
    stratum_of,
)
from oxisparse.errors import InputError
from oxisparse.night import Events, Night, ReferenceAhi
from oxisparse.storage.study_format import STUDY

ENDING = ".night.h5"
# The fields of a `Study` that a night carries in its `listing`.
LISTED_FIELDS = (
    "cohort",
    "stratum",
    "split",
    "fold",
    "rule",
    "ahi_source",
    "table_ahi",
    "table_counts_all",
)
_HIGHEST_SPO2 = 102.5


def write_nights(nights: Iterable[Night], folder: Path) -> Path:
    """Write each night and a list of them all, and return the path of that list."""
    if isinstance(nights, str | Night) or not isinstance(nights, Iterable):
        raise TypeError("it takes a cohort, such as load_cohort(folder) gives, or a list of nights")
    studies: dict[str, Study] = {}
    for number, given in enumerate(nights, 1):
        if not isinstance(given, Night):
            raise TypeError(f"a cohort holds Night objects, and not {type(given).__name__}")
        first_name = name = str(given.name) or f"night-{number}"
        if name.casefold() in studies:  # such as an altered copy, which keeps its subject
            name = f"{name}-{number}"
        night = _checked(given, name)
        path = folder / f"{number}{ENDING}"
        storage.save(
            path, "night", replace(night, covariates={}, listing={}, subject=""), STUDY, {}
        )
        studies[name.casefold()] = _study(night, name, str(night.subject) or first_name, path)
    if not studies:
        raise InputError("cohort: it has no nights")
    path = folder / NIGHTS_FILE
    path.write_text(json.dumps([vars(study) for study in studies.values()]))
    return path


def read_stored_night(path: Path, min_spo2: float) -> Night:
    """Read a night that `write_nights` wrote. As in any file, an impossible value is a dropout."""
    night: Night = storage.load(path, "night", STUDY)
    is_valid = (night.spo2 >= min_spo2 - 0.5) & (night.spo2 <= _HIGHEST_SPO2)
    if not is_valid.any():
        raise InputError(f"it has no SpO2 from {min_spo2:g} to 100; give it in percent")
    return replace(night, spo2=np.where(is_valid, night.spo2, np.nan))


def _checked(night: Night, name: str) -> Night:
    """Return a night with arrays of the right types, or refuse one whose parts do not fit."""
    arrays: dict[str, Any] = {"spo2": np.asarray(night.spo2, dtype=float)}
    if arrays["spo2"].ndim != 1:
        raise InputError(f"{name}: spo2 must be one-dimensional, with a value for each second")
    if night.asleep is not None and not np.isin(night.asleep, (0, 1)).all():
        raise InputError(f"{name}: asleep must be True or False for each second")
    for field, kind in (("pulse", float), ("asleep", bool)):
        if getattr(night, field) is not None:
            arrays[field] = np.asarray(getattr(night, field), dtype=kind)
            if arrays[field].shape != arrays["spo2"].shape:
                raise InputError(f"{name}: {field} must have a value for each second, as spo2 has")
    if night.events is not None and not isinstance(night.events, Events):
        raise InputError(f"{name}: give its events as oxisparse.Events.of(start_s, end_s)")
    if night.events and not (night.events.start_s < night.events.end_s).all():
        raise InputError(f"{name}: each event must end after its start")
    if night.events and night.events.start_s.max() >= len(arrays["spo2"]):
        raise InputError(f"{name}: some events begin after its SpO2 ends; give times in seconds")
    reference: Any = night.reference
    if isinstance(reference, Real):
        reference = ReferenceAhi(float(reference), float(reference), "the nights' own values")
    is_ahi = isinstance(reference, ReferenceAhi) and 0 <= reference.low <= min(
        reference.high, MAX_AHI
    )
    if reference is not None and not is_ahi:
        raise InputError(
            f"{name}: its reference must be an AHI of 0 or more, up to {MAX_AHI}, or an "
            f"oxisparse.ReferenceAhi for a range, and not {night.reference!r}"
        )
    _check_listing(night, name)
    return replace(night, **arrays, reference=reference, uncounted=dict(night.uncounted))


def _check_listing(night: Night, name: str) -> None:
    """Refuse a split or a fold that would be ignored, since the night could then be trained on."""
    for key in ("split", "fold"):
        if key in night.covariates:
            raise InputError(f"{name}: {key} is no covariate; give it as listing={{{key!r}: ...}}")
    for key in night.listing:
        if key not in LISTED_FIELDS:
            raise InputError(
                f"{name}: its listing has the key {key!r}; did you mean split or fold?"
            )
    if night.listing.get("split", "") not in ("", "train", "test"):
        raise InputError(f"{name}: its split must be 'train' or 'test'")
    if not isinstance(night.listing.get("fold", ""), str):
        raise InputError(f"{name}: give its fold as text, such as '1'")


def _study(night: Night, name: str, subject: str, path: Path) -> Study:
    """Return the entry of a night in the list of studies."""
    fields: dict[str, Any] = {"cohort": MEMORY, **night.listing}
    reference = night.reference
    if reference and reference.source not in (PER_SLEEP_HOUR, PER_RECORDED_HOUR):
        stated = {"stratum": stratum_of(reference.low), "table_ahi": reference.value}
        fields = stated | fields | {"ahi_source": reference.source, "rule": reference.rule}
        fields |= {"ahi_low": reference.low, "ahi_high": reference.high}
    elif reference:
        fields["ahi_source"] = COUNTED
    covariates = {
        standard_key(key) or key: str(value).removesuffix(".0")
        if isinstance(value, Real)
        else str(value)
        for key, value in night.covariates.items()
        if value is not None and str(value) != "nan"
    }
    return Study(name, subject, str(path), covariates=covariates, **fields)
