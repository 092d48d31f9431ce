"""All of a night's biomarkers, with those that need its scored or its detected events."""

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
    *("hypoxic_burden_scored", "hypoxic_burden_detected"),
    *("pulse_rises", "pulse_response_scored", "pulse_response_detected"),
)
_OF_DIPS = LEVY_NAMES[LEVY_NAMES.index("ODI") : LEVY_NAMES.index("CT")]
# A dip's lowest point follows the end of its event by about this, and an event lasts about as long.
_LAG_SECONDS = 20


class Biomarkers(dict[str, float | None]):
    """Each measure by its name. One that cannot be given is None, and `reasons` says why."""

    def __init__(self, measures: Measures) -> None:
        found = {name: measures[name] for name in NAMES}
        super().__init__(
            {n: None if isinstance(x, Missing) else float(x) for n, x in found.items()}
        )
        self.reasons = {name: x.reason for name, x in found.items() if isinstance(x, Missing)}


def biomarkers(
    night: Night, *, sleep_only: bool = False, signal_quality: bool = True
) -> Biomarkers:
    """The 44 measures of Levy et al. (2021), hypoxic burden, and the pulse's rises and response.

    Parameters
    ----------
    night
        As `read_night` gives it. Dropouts, frozen time and spikes are left out of the levels.
        Dips are found as `screen` finds them, across short gaps.
    sleep_only
        Whether time in wake is left out too. It needs a hypnogram.
    signal_quality
        With False, the night is measured as it was read, as other toolboxes measure it.
    """
    if not isinstance(night, Night):
        raise TypeError("biomarkers takes a Night, such as read_night(path) gives")
    assessed = assess(night) if signal_quality else Assessment.unchecked(night)
    return biomarkers_of(assessed, sleep_only=sleep_only)


def biomarkers_of(assessed: Assessment, *, sleep_only: bool) -> Biomarkers:
    """`biomarkers`, for a caller that reads the assessment too."""
    night = assessed.repaired
    if assessed.is_swapped:
        return Biomarkers(dict.fromkeys(NAMES, Missing("SpO2 and the pulse seem to be swapped")))
    if sleep_only and night.asleep is None:
        return Biomarkers(dict.fromkeys(NAMES, Missing("sleep time needs a hypnogram")))
    asleep = night.valid if night.asleep is None else night.valid & night.asleep
    counted = asleep if sleep_only else night.valid
    unseen = dict.fromkeys(_OF_DIPS, Missing(why)) if (why := too_coarse(night)) else {}
    return Biomarkers(
        {
            **levy_biomarkers(night, counted, assessed.measured.valid),
            **unseen,
            **_responses("scored", night, _scored(night), asleep),
            **_responses("detected", night, _detected(assessed, counted), counted),
            "pulse_rises": pulse_rises(night.pulse, counted),
        }
    )


def _responses(kind: str, night: Night, events: Events | Missing, counted: Bools) -> Measures:
    names = f"hypoxic_burden_{kind}", f"pulse_response_{kind}"
    if isinstance(events, Missing) or not counted.any():
        return dict.fromkeys(
            names, events if isinstance(events, Missing) else Missing("no second is valid")
        )
    found = (
        hypoxic_burden(night.spo2, events, counted.sum() / 3600),
        pulse_response(night.pulse, events),
    )
    return dict(zip(names, found, strict=True))


def _scored(night: Night) -> Events | Missing:
    if (events := night.events_in_sleep()) is None:
        return Missing("the night has no scored events")
    return (
        events if night.labelled_seconds is None else Missing("its labels mark epochs, not events")
    )


def _detected(assessed: Assessment, counted: Bools) -> Events | Missing:
    if obstacles := Quality.of(assessed).obstacles:
        return Missing(f"no events are detected: {obstacles[0].clause}")
    night, dips = assessed.repaired, screen_assessed(assessed).events
    spans = np.column_stack([dips.start_s, dips.end_s]).astype(int)
    lowest = np.array([a + np.nanargmin(night.spo2[a : b + 1]) for a, b in spans if counted[a]])
    return Events.of(lowest - 2 * _LAG_SECONDS, lowest - _LAG_SECONDS)
