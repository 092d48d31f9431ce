"""Renders one night's self-contained HTML page, for a patient and a doctor."""

from itertools import pairwise

import numpy as np

from oxisparse.ahi import SEVERITIES, SEVERITY_EDGES
from oxisparse.arrays import Floats, runs
from oxisparse.night import hours_and_minutes
from oxisparse.quality import sentences
from oxisparse.quality.assessment import Assessment, SignalState
from oxisparse.quality.oxygen import BANDS
from oxisparse.reporting.pages import templates
from oxisparse.screening import wording
from oxisparse.screening.one_night import Screening
from oxisparse.version import __version__

_LOST_SIGNAL_LABELS = {
    SignalState.DROPOUT: "No signal",
    SignalState.FROZEN: "Frozen signal",
    SignalState.ARTIFACT: "Spikes",
}
_BAND_NAMES = (
    f"{BANDS[0]}% or more",
    *(f"{low}–{above - 1}%" for above, low in pairwise(BANDS[:-1])),
    f"under {BANDS[-2]}%",
)


def render_night(
    name: str, assessment: Assessment, result: Screening, model_name: str | None
) -> str:
    """Return the page as HTML. `name` is the name of the recording's file."""
    night = assessment.measured
    low_oxygen = sentences.low_oxygen(assessment)
    valid = night.spo2[night.valid]
    warnings = [*result.warnings, *filter(_quotes_nothing, night.warnings)]
    lost = [
        (state.name.lower(), label, sentences.duration(assessment.seconds(state)))
        for state, label in _LOST_SIGNAL_LABELS.items()
        if assessment.seconds(state)
    ]
    band_durations = map(sentences.duration, assessment.reported_oxygen.bands)
    return (
        templates()
        .get_template("night.html")
        .render(
            name=name,
            night=night,
            result=result,
            model_name=model_name,
            version=__version__,
            wording=wording,
            recorded=hours_and_minutes(night.recording_seconds),
            usable=hours_and_minutes(len(valid)),
            mean=valid.mean() if len(valid) else None,
            rates=night.pulse_rates,
            lowest=valid.min() if len(valid) else None,
            classes=list(
                zip(SEVERITIES, (0, *SEVERITY_EDGES), (*SEVERITY_EDGES, None), strict=True)
            ),
            low_oxygen=low_oxygen,
            warnings=[warning for warning in warnings if warning != low_oxygen],
            lost=lost,
            bands=dict(zip(_BAND_NAMES, band_durations, strict=True)),
            data=_chart_data(assessment, result),
        )
    )


def _chart_data(assessment: Assessment, result: Screening) -> dict[str, object]:
    """Return the data from which the page's script draws its chart.

    Spikes are drawn as they were repaired. Frozen values are drawn as they were recorded, under
    their shading, so that a reader can see them stand still.
    """
    night, pulse = assessment.recorded, assessment.measured.pulse
    spo2 = np.where(assessment.marks == SignalState.ARTIFACT, assessment.repaired.spo2, night.spo2)
    hour_starts = range(0, night.recording_seconds, 3600)

    def spans(state: SignalState) -> list[list[int]]:
        return np.column_stack(runs(assessment.marks == state)).tolist()

    return {
        "spo2": _rounded(spo2),
        "pulse": None if pulse is None else _rounded(pulse),
        "clock": night.clock_s,
        "events": np.column_stack([result.events.start_s, result.events.end_s]).tolist(),
        "dropouts": spans(SignalState.DROPOUT),
        "frozen": spans(SignalState.FROZEN),
        "artifacts": spans(SignalState.ARTIFACT),
        # The valid seconds in each hour of the recording.
        "counted": np.add.reduceat(assessment.repaired.valid, hour_starts, dtype=int).tolist(),
    }


def _rounded(signal: Floats) -> list[int]:
    """Return a signal as whole numbers, with 0 for a missing value."""
    return [*np.nan_to_num(signal).round().astype(int).tolist()]


def _quotes_nothing(warning: str) -> bool:
    """Return whether a warning quotes no text from the recording's file.

    Labels and annotations in a file may hold a person's name, which the page must not carry.
    """
    return not any(mark in warning for mark in ("'", '"', "not counted"))
