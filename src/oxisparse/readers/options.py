"""Define the options for reading a night."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from oxisparse.errors import InputError


@dataclass(frozen=True)
class ReadOptions:
    """How to read SpO2 and its annotations.

    Attributes
    ----------
    channel
        The name or number (from 1) of the channel or column, in place of the one recognised.
    min_spo2
        Values under this are dropouts.
    rejected_status
        Values of SHHS's ``OX stat`` channel that make a second invalid.
    upsampling
        How the seconds between a slow device's samples are filled: "hold" or "linear".
    event_names
        Further names of events, each mapped to "apnea", "hypopnea" or "ignore"; and of stages,
        each mapped to "sleep" or "wake".
    allow_truncated
        Whether a file that holds less than its header promises is read, with a warning.
    step
        The seconds between the rows of a table that has no times.
    marks_epochs
        Whether the rows of an events file are runs of marked epochs, and not single events.
    events_offset
        The seconds to add to the times of all annotations.
    """

    channel: str | None = None
    min_spo2: float = 50
    rejected_status: Sequence[int] = (2, 3)
    upsampling: str = "hold"
    event_names: Mapping[str, str] = field(default_factory=dict)
    allow_truncated: bool = True
    step: float | None = None
    marks_epochs: bool = False
    events_offset: float = 0.0

    def truncated(self, cause: str) -> str:
        """Return the warning for a file that is cut off, or raise if that is not allowed."""
        if not self.allow_truncated:
            raise InputError(f"truncated: {cause}")
        return f"truncated: {cause}"
