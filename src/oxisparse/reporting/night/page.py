"""One night's page, for a patient and a doctor. It needs no other file."""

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

_LOST = {
    SignalState.DROPOUT: "No signal",
    SignalState.FROZEN: "Frozen signal",
    SignalState.ARTIFACT: "Spikes",
}
_BAND_NAMES = (
    f"{BANDS[0]}% or more",
    *(f"{low}–{above - 1}%" for above, low in pairwise(BANDS[:-1])),
    f"under {BANDS[-2]}%",
)


def render_night(name: str, found: Assessment, result: Screening, model_name: str | None) -> str:
    """Return the page as HTML. `name` is the name of the recording's file."""
    night, low_oxygen = found.measured, sentences.low_oxygen(found)
    valid = night.spo2[night.valid]
    warnings = [*result.warnings, *filter(_quotes_nothing, night.warnings)]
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
            lost=[
                (mark.name.lower(), label, sentences.duration(seconds))
                for mark, label in _LOST.items()
                if (seconds := found.seconds(mark))
            ],
            bands=dict(
                zip(_BAND_NAMES, map(sentences.duration, found.reported_oxygen.bands), strict=True)
            ),
            data=_chart_data(found, result),
        )
    )


def _chart_data(found: Assessment, result: Screening) -> dict[str, object]:
    """Frozen values are drawn, under their shading, so that a reader can see them stand still."""
    night, pulse = found.recorded, found.measured.pulse
    spans = {
        mark: np.column_stack(runs(found.marks == mark)).tolist() for mark in SignalState if mark
    }
    return {
        "spo2": _whole(
            np.where(found.marks == SignalState.ARTIFACT, found.repaired.spo2, night.spo2)
        ),
        "pulse": None if pulse is None else _whole(pulse),
        "clock": night.clock_s,
        "events": np.column_stack([result.events.start_s, result.events.end_s]).tolist(),
        "dropouts": spans[SignalState.DROPOUT],
        "frozen": spans[SignalState.FROZEN],
        "artifacts": spans[SignalState.ARTIFACT],
        "counted": np.add.reduceat(
            found.repaired.valid, range(0, night.recording_seconds, 3600), dtype=int
        ).tolist(),
    }


def _whole(signal: Floats) -> list[int]:
    return [*np.nan_to_num(signal).round().astype(int).tolist()]


def _quotes_nothing(warning: str) -> bool:
    """Labels and annotations in a file may hold a person's name, which the page must not carry."""
    return not any(mark in warning for mark in ("'", '"', "not counted"))
