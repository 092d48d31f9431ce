"""Clock times as seconds from a night's start."""

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.tables.stamps import DAY, Times


def after_start(times: Times, night: Night) -> Floats:
    """By date where both have one; otherwise by time of day, as near to the night as it can be."""
    if times.midnight and night.start:
        return times.seconds + (times.midnight - night.start).total_seconds()
    if night.clock_s is None:
        raise InputError("its times are clock times, but the signal's file gives no time of day")
    offsets = times.seconds - night.clock_s
    if night.recording_seconds > DAY:
        raise InputError(
            "its times have no dates, so in a recording of over a day they are ambiguous"
        )
    early = (DAY - night.recording_seconds) / 2
    return (offsets + early) % DAY - early
