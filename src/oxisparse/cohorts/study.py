"""Defines `Study` and `Listing`, which describe a cohort before any recording is opened."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from oxisparse.ahi import SEVERITIES, SEVERITY_EDGES

MAX_AHI = 250  # a stated AHI above this is taken for a mistake
COUNTED = "counted"
# The sources of a counted AHI, with and without sleep stages.
PER_SLEEP_HOUR = "scored events per hour of sleep"
PER_RECORDED_HOUR = "scored events per hour of recording"


@dataclass(frozen=True)
class Study:
    """One recording of one subject. All fields are plain values, so Snakemake can track them.

    Attributes
    ----------
    signal, annotations
        The files' paths. A study that was never scored has no annotations.
    ahi_source
        The source of its reference AHI. `COUNTED` means that it is counted from the events.
    ahi_low, ahi_high
        The bounds of that AHI, if the cohort states it. They are equal for an exact value.
    stratum
        The severity that the split balances. It never comes from the events file, so no change
        to a subject's labels can move a subject between training and test.
    split
        "train" or "test", where that is given and not chosen at random.
    channel
        The name of the SpO2 channel, where the cohort gives it.
    event_names
        The kind of event that each of the cohort's special labels stands for.
    rule
        What its lab required of a hypopnea, if known: 3 (a 3% dip or an arousal) or 4 (a 4% dip).
    cohort
        The name of the cohort that it is from.
    table_ahi, table_counts_all
        The AHI in the cohort's table, against which the scoring is checked; and whether that AHI
        counts every scored event, or only those with a dip.
    beside
        Further files that the signal's reader finds for itself, such as HuGCDN's heartbeats.
    fold
        The fold that tests it, where that is given and not chosen at random.
    covariates
        Its cells in the cohort's other columns, such as age and site, as text.
    warnings
        What the cohort's documents say that a user should know of this study.
    marks_epochs
        Whether the rows of its events file are runs of marked epochs, and not single events.
    events_offset
        The seconds to add to the times of its annotations.
    """

    name: str
    subject: str
    signal: str
    annotations: tuple[str, ...] = ()
    ahi_source: str = COUNTED
    ahi_low: float | None = None
    ahi_high: float | None = None
    stratum: str = ""
    split: str = ""
    channel: str | None = None
    event_names: Mapping[str, str] = field(default_factory=dict)
    rule: int | None = None
    cohort: str = ""
    table_ahi: float | None = None
    table_counts_all: bool = True
    beside: tuple[str, ...] = ()
    fold: str = ""
    covariates: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    marks_epochs: bool = False
    events_offset: float = 0.0

    @property
    def files(self) -> list[str]:
        """The paths of all files that the study is read from."""
        signals = [self.signal]
        if self.signal.endswith(".hea"):  # a WFDB header, whose samples are in a second file
            stem = self.signal.removesuffix(".hea")
            signals.append(f"{stem}.mat" if Path(f"{stem}.mat").is_file() else f"{stem}.dat")
        return [*signals, *self.annotations, *self.beside]


class Listing(NamedTuple):
    """The studies at one path.

    Attributes
    ----------
    layout
        The name of the layout that was recognised, such as "hugcdn" or "sheet".
    notes
        Sentences on how the path was understood.
    headings
        The headings of a sheet's unused columns, by their keys in `Study.covariates`.
    has_subjects
        Whether it says which person each study is of.
    warnings
        Sentences on what may be wrong with it.
    """

    layout: str
    studies: list[Study]
    notes: tuple[str, ...] = ()
    headings: Mapping[str, str] = {}
    has_subjects: bool = True
    warnings: tuple[str, ...] = ()


def stratum_of(ahi: float | None) -> str:
    """Return the name of an AHI's severity class, or an empty name if there is no AHI."""
    return "" if ahi is None else SEVERITIES[bisect_right(SEVERITY_EDGES, ahi)]
