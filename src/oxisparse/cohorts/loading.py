"""Reads a listed study as a night with its reference AHI."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from oxisparse.cohorts.challenge import check_downloaded
from oxisparse.cohorts.from_memory import ENDING, read_stored_night
from oxisparse.cohorts.study import COUNTED, PER_RECORDED_HOUR, PER_SLEEP_HOUR, Study
from oxisparse.night import Night, ReferenceAhi
from oxisparse.readers.options import ReadOptions
from oxisparse.readers.recognise import read_files


def load_study(study: Study, options: ReadOptions) -> Night:
    """Read the study's files. The AHI is the cohort's, or else is counted from the events."""
    options = replace(
        options,
        channel=study.channel or options.channel,
        event_names={**study.event_names, **options.event_names},
        marks_epochs=study.marks_epochs,
        events_offset=study.events_offset,
    )
    check_downloaded(study)
    if study.signal.endswith(ENDING):
        night = read_stored_night(Path(study.signal), options.min_spo2)
    else:
        night = read_files(Path(study.signal), list(map(Path, study.annotations)), options)
    night = replace(night, warnings=(*study.warnings, *night.warnings))
    if night.labelled_seconds is not None:  # time with no label must not count as normal
        labelled = np.arange(night.recording_seconds) < night.labelled_seconds
        night = replace(night, spo2=np.where(labelled, night.spo2, np.nan))
    if study.ahi_low is not None and study.ahi_high is not None:
        return replace(
            night,
            reference=ReferenceAhi(study.ahi_low, study.ahi_high, study.ahi_source, study.rule),
        )
    if study.ahi_source != COUNTED:  # a count in its place would mix two definitions
        return replace(night, warnings=(*night.warnings, f"it has no AHI in {study.ahi_source}"))
    return replace(night, reference=counted_ahi(night, study.rule))


def counted_ahi(night: Night, rule: int | None = None) -> ReferenceAhi | None:
    """Return the AHI as counted from the night's scored events, or None if they give no count.

    It is the events in sleep per hour of sleep. Without a hypnogram it is per recorded hour. `rule`
    says whether the scorers used the 3% or the 4% definition of a hypopnea, and is only passed on.
    """
    events = night.events_in_sleep()
    hours = night.sleep_hours
    source = PER_SLEEP_HOUR
    if events is None or night.labelled_seconds is not None or hours == 0:
        return None  # `labelled_seconds` is set if whole epochs are labelled, and not single events
    if hours is None:
        hours = night.recording_seconds / 3600
        source = PER_RECORDED_HOUR
    ahi = len(events) / hours
    return ReferenceAhi(ahi, ahi, source, rule)
