"""A listed study to a night with its reference AHI."""

from dataclasses import replace
from pathlib import Path

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError
from oxisparse.night import Kind, Night, ReferenceAhi
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.recognise import read_files


def load_study(study: Study, options: ReadOptions) -> Night:
    """Read the study's files. The AHI is the cohort's own, or else counted from the events."""
    night = read_files(Path(study.signal), Path(study.events) if study.events else None, options)
    if study.ahi_low is not None and study.ahi_high is not None:
        reference = ReferenceAhi(study.ahi_low, study.ahi_high, study.ahi_source)
        return replace(night, reference=reference)
    if night.events is None:
        raise InputError(f"{study.signal}: the study has neither scored events nor an AHI")
    return replace(night, reference=counted_ahi(night))


def counted_ahi(night: Night) -> ReferenceAhi | None:
    """Scored events per hour of sleep, or of recording where there is no hypnogram."""
    if night.events is None or (night.events.kind == Kind.UNTYPED).any():
        return None  # marked epochs are not single events
    hours, basis = night.sleep_hours, "sleep"
    if not hours:
        hours, basis = night.recording_seconds / 3600, "recording"
    ahi = len(night.events) / hours
    return ReferenceAhi(ahi, ahi, f"scored events per hour of {basis}")
