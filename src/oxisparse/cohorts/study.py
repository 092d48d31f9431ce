"""A study as a cohort lists it, before any recording is opened."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Study:
    """One recording of one subject. All fields are plain values, so Snakemake can track them.

    Attributes
    ----------
    signal, events
        The files' paths. `events` is None for a study that was never scored.
    ahi_low, ahi_high, ahi_source
        The reference AHI or its bounds, where the cohort states it. Otherwise events are counted.
    stratum
        The severity that the split balances. It never comes from the events file, so no change
        to a subject's labels can move a subject between training and test.
    """

    name: str
    subject: str
    signal: str
    events: str | None = None
    ahi_low: float | None = None
    ahi_high: float | None = None
    ahi_source: str = ""
    stratum: str = ""
