"""Prepares the chart of a night: its data for the script ``night.js``, or a drawing for print."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from oxisparse.arrays import Floats, runs
from oxisparse.night import Events
from oxisparse.quality.assessment import Assessment, SignalState
from oxisparse.reporting.pages import templates

_LEFT, _COLUMNS = 42, 942  # a printed chart is 1000 units wide


def signal_data(assessment: Assessment) -> dict[str, Any]:
    """Return a night's signals and the time that is lost to each cause, as the chart takes them.

    Spikes are drawn as they were repaired. Frozen and excluded values are drawn as they were
    recorded, under their shading, so that a reader can judge them.
    """
    night, measured = assessment.recorded, assessment.measured
    spo2 = np.where(assessment.marks == SignalState.ARTIFACT, assessment.repaired.spo2, night.spo2)
    if assessment.excluded_spo2 is not None:
        spo2 = np.fmax(spo2, assessment.excluded_spo2)

    def spans(state: SignalState) -> list[list[int]]:
        return np.column_stack(runs(assessment.marks == state)).tolist()

    return {
        "spo2": _rounded(spo2),
        "pulse": None if measured.pulse is None else _rounded(measured.pulse),
        "clock": night.clock_s,
        "lowest": int(np.nanargmin(measured.spo2)) if measured.valid.any() else None,
        "dropouts": spans(SignalState.DROPOUT),
        "frozen": spans(SignalState.FROZEN),
        "artifacts": spans(SignalState.ARTIFACT),
        "excluded": spans(SignalState.EXCLUDED),
    }


def spans_of(events: Events) -> list[list[float]]:
    """Return each event's start and end, as the chart takes them."""
    return np.column_stack([events.start_s, events.end_s]).round(1).tolist()


def static_charts(data: Mapping[str, Any]) -> str:
    """Draw the whole night's SpO2, its pulse and its hourly rates as SVG that needs no script."""
    length = len(data["spo2"])
    clock = data["clock"] or 0
    tick_seconds = 3600 * max(1, round(length / 3600 / 10))
    ticks = np.arange(-clock % tick_seconds, length, tick_seconds)
    floor = min(85, 5 * (min(filter(None, data["spo2"]), default=100) // 5))
    rates = list(filter(None, data["pulse"] or ()))
    pulse_range = min(50, min(rates, default=50) // 10 * 10), max(90, max(rates, default=90))
    return (
        templates()
        .get_template("night_on_paper.html")
        .render(
            data=data,
            x=lambda second: round(_LEFT + _COLUMNS * min(second, length) / length, 1),
            ticks=[(tick, f"{int(tick + clock) // 3600 % 24:02}:00") for tick in ticks],
            floor=floor,
            pulse_range=pulse_range,
            trace=_trace,
        )
    )


def _trace(signal: list[int], low: float, high: float, top: float, bottom: float) -> str:
    """Return an SVG path through the highest and the lowest value of each column of the chart."""
    values = np.where(np.array(signal) > 0, signal, np.nan)
    heights = bottom - (values - low) / (high - low) * (bottom - top)
    firsts = np.unique(np.arange(_COLUMNS) * len(values) // _COLUMNS)
    columns = zip(
        _LEFT + _COLUMNS * firsts / len(values),
        np.fmin.reduceat(heights, firsts),
        np.fmax.reduceat(heights, firsts),
        strict=True,
    )
    path, pen = [], "M"
    for x, upper, lower in columns:
        if not np.isnan(upper):
            path.append(f"{pen}{x:.0f} {upper:.0f}V{lower:.0f}")
        pen = "M" if np.isnan(upper) else "L"
    return "".join(path)


def _rounded(signal: Floats) -> list[int]:
    """Return a signal as whole numbers, with 0 for a missing value."""
    return [*np.nan_to_num(signal).round().astype(int).tolist()]
