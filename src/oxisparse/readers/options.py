"""The choices that reading a signal file leaves open."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """How to read SpO2.

    Attributes
    ----------
    channel
        The channel or column to read, in place of the one recognised by its name.
    min_spo2
        Values under this are dropouts.
    rejected_status
        Values of SHHS's ``OX stat`` channel that make a second invalid.
    allow_truncated
        Whether a file that holds less than its header promises is read, with a warning.
    """

    channel: str | None = None
    min_spo2: float = 50
    rejected_status: Sequence[int] = (2, 3)
    allow_truncated: bool = True
