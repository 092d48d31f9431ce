"""Computes all biomarkers of a night, including those that need scored or detected events."""

import numpy as np

from oxisparse.arrays import Bools
from oxisparse.markers.levy import NAMES as LEVY_NAMES
from oxisparse.markers.levy import levy_biomarkers
from oxisparse.markers.measure import Measures, Missing
from oxisparse.markers.responses import hypoxic_burden, pulse_response, pulse_rises
from oxisparse.night import Events, Night
from oxisparse.quality.assessment import Assessment, assess
from oxisparse.quality.grading import Quality, too_coarse
from oxisparse.screening.one_night import screen_assessed

NAMES = (
    *LEVY_NAMES,
    "hypoxic_burden_scored",
    "hypoxic_burden_detected",
    "pulse_rises",
    "pulse_response_scored",
    "pulse_response_detected",
)
# The biomarkers that describe dips. In `LEVY_NAMES` they run from ODI to just before CT.
_DIP_NAMES = LEVY_NAMES[LEVY_NAMES.index("ODI") : LEVY_NAMES.index("CT")]
# A detected event is assumed to last this long, and to end this long before its dip's lowest point.
_LAG_SECONDS = 20


class Biomarkers(dict[str, float | None]):
    """A dictionary of a night's biomarkers by name, as `biomarkers` returns it.

    The value of a biomarker that cannot be computed is None. docs/biomarkers.md defines the names.

    Attributes
    ----------
    reasons : dict of str to str
        The reason for each value that is None, by the biomarker's name.

    Examples
    --------
    >>> import numpy as np
    >>> import oxisparse
    >>> markers = oxisparse.biomarkers(oxisparse.Night(np.full(600, 96.0)))
    >>> markers["AV"]
    96.0
    >>> markers["pulse_rises"] is None
    True
    >>> markers.reasons["pulse_rises"]
    'the recording has no pulse'
    """

    def __init__(self, measures: Measures) -> None:
        super().__init__()
        self.reasons: dict[str, str] = {}
        for name in NAMES:
            value = measures[name]
            if isinstance(value, Missing):
                self[name] = None
                self.reasons[name] = value.reason
            else:
                self[name] = float(value)


def biomarkers(
    night: Night, *, sleep_only: bool = False, signal_quality: bool = True
) -> Biomarkers:
    """Compute the oximetry biomarkers of a night.

    They are the 44 measures of Levy et al. (2021), the hypoxic burden, and measures of the pulse.

    Parameters
    ----------
    night
        The recording, as `read_night` returns it. Dropouts, frozen time and spikes are left out of
        the oxygen levels. Dips are found as `screen` finds them, across short gaps.
    sleep_only
        Whether to leave out the time awake too. This needs a hypnogram.
    signal_quality
        Whether to check and repair the signal. With False, the night is measured as it was read,
        as other toolboxes measure it.

    Returns
    -------
    Biomarkers
        A dictionary of the values by name. A value that cannot be computed is None, and the
        attribute `reasons` says why.

    Examples
    --------
    This synthetic night of two hours has a dip of 5 points every two minutes.

    >>> import numpy as np
    >>> import oxisparse
    >>> cycle = np.interp(np.arange(120), [60, 85, 100], [96, 91, 96])
    >>> markers = oxisparse.biomarkers(oxisparse.Night(np.tile(cycle, 60)))
    >>> markers["ODI"], markers["Min"]
    (30.0, 91.0)
    """
    if not isinstance(night, Night):
        raise TypeError("biomarkers takes a Night, such as read_night(path) gives")
    assessed = assess(night) if signal_quality else Assessment.unchecked(night)
    return biomarkers_of(assessed, sleep_only=sleep_only)


def biomarkers_of(assessed: Assessment, *, sleep_only: bool) -> Biomarkers:
    """Do the same as `biomarkers`, for a night whose signal quality is already assessed."""
    night = assessed.repaired
    if assessed.is_swapped:
        return Biomarkers(dict.fromkeys(NAMES, Missing("SpO2 and the pulse seem to be swapped")))
    if sleep_only and night.asleep is None:
        return Biomarkers(dict.fromkeys(NAMES, Missing("sleep time needs a hypnogram")))
    asleep = night.valid if night.asleep is None else night.valid & night.asleep
    counted = asleep if sleep_only else night.valid
    why_no_dips = too_coarse(night)
    missing_dips = dict.fromkeys(_DIP_NAMES, Missing(why_no_dips)) if why_no_dips else {}
    return Biomarkers(
        {
            **levy_biomarkers(night, counted, assessed.measured.valid),
            **missing_dips,
            **_responses("scored", night, _scored_events(night), asleep),
            **_responses("detected", night, _detected_events(assessed, counted), counted),
            "pulse_rises": pulse_rises(night.pulse, counted),
        }
    )


def _responses(kind: str, night: Night, events: Events | Missing, counted: Bools) -> Measures:
    """Return the hypoxic burden and the pulse response of the scored or the detected events."""
    burden, response = f"hypoxic_burden_{kind}", f"pulse_response_{kind}"
    if isinstance(events, Missing):
        return dict.fromkeys((burden, response), events)
    if not counted.any():
        return dict.fromkeys((burden, response), Missing("no second is valid"))
    return {
        burden: hypoxic_burden(night.spo2, events, counted.sum() / 3600),
        response: pulse_response(night.pulse, events),
    }


def _scored_events(night: Night) -> Events | Missing:
    events = night.events_in_sleep()
    if events is None:
        return Missing("the night has no scored events")
    if night.labelled_seconds is not None:
        return Missing("its labels mark epochs, not events")
    return events


def _detected_events(assessed: Assessment, counted: Bools) -> Events | Missing:
    """Return an event before each dip that `screen` detects and that begins in counted time."""
    obstacles = Quality.of(assessed).obstacles
    if obstacles:
        return Missing(f"no events are detected: {obstacles[0].clause}")
    spo2 = assessed.repaired.spo2
    dips = screen_assessed(assessed).events
    spans = np.column_stack([dips.start_s, dips.end_s]).astype(int)
    lowest = np.array(
        [start + np.nanargmin(spo2[start : end + 1]) for start, end in spans if counted[start]]
    )
    return Events.of(lowest - 2 * _LAG_SECONDS, lowest - _LAG_SECONDS)
