"""Renders one night's self-contained HTML page, for a patient and a doctor."""

import json
import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from urllib.parse import quote

import numpy as np
from markupsafe import Markup

from oxisparse.ahi import SEVERITIES, SEVERITY_EDGES
from oxisparse.night import hours_and_minutes
from oxisparse.quality import sentences
from oxisparse.quality.assessment import Assessment, SignalState
from oxisparse.quality.oxygen import BANDS
from oxisparse.reporting.night.chart import signal_data, spans_of, static_charts
from oxisparse.reporting.pages import templates
from oxisparse.screening import wording
from oxisparse.screening.one_night import Screening
from oxisparse.version import __version__

_LOST_SIGNAL_LABELS = {
    SignalState.DROPOUT: "No signal",
    SignalState.FROZEN: "Frozen signal",
    SignalState.ARTIFACT: "Spikes",
    SignalState.EXCLUDED: "Left out",
}
_FEWEST_SECONDS_IN_AN_HOUR = 600  # an hour with less usable time has no bar
_INTERACTIVE = re.compile("<!-- charts -->.*<!-- end of charts -->", re.DOTALL)
_BAND_NAMES = (
    f"{BANDS[0]}% or more",
    *(f"{low}–{above - 1}%" for above, low in pairwise(BANDS[:-1])),
    f"under {BANDS[-2]}%",
)


def render_night(
    name: str,
    assessment: Assessment,
    result: Screening,
    model_name: str | None,
    person: str,
    links: Mapping[str, str],
) -> str:
    """Return the page as HTML.

    `name` is the name of the recording's file. `links` has other pages' file names by their labels.
    """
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
            person=person,
            links={label: quote(file) for label, file in links.items()},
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


def printed_sheet(page: Path) -> Markup:
    """Return a night's page, which `render_night` wrote, as a part of a longer document.

    Its charts are drawn in advance, since a month of nights would otherwise hold a million values.
    """
    text = page.read_text(encoding="utf-8")
    sheet = text[text.index("<article") : text.index("</article>")]
    [data] = map(json.loads, re.findall(r'id="data">(.*?)</script>', text))
    sheet = _INTERACTIVE.sub(lambda _: static_charts(data), sheet)
    return Markup(re.sub(r' id="([\w-]+)"', r' data-part="\1"', sheet) + "</article>")


def _chart_data(assessment: Assessment, result: Screening) -> dict[str, object]:
    """Return the data from which the page's script draws its charts."""
    hour_starts = np.arange(0, assessment.recorded.recording_seconds, 3600)
    counted = np.add.reduceat(assessment.repaired.valid, hour_starts, dtype=int)
    counts = np.bincount((result.events.start_s // 3600).astype(int), minlength=len(hour_starts))
    # The estimate allows for what a lab would add to the detected events, and so do the bars.
    scale = 1.0
    if result.severity and result.ahi and len(result.events):
        scale = result.ahi * assessment.repaired.valid_hours / len(result.events)
    return signal_data(assessment) | {
        "events": spans_of(result.events),
        "hours": [
            [int(start), round(scale * 3600 * int(count) / int(seconds), 1)]
            for start, count, seconds in zip(hour_starts, counts, counted, strict=False)
            if seconds >= _FEWEST_SECONDS_IN_AN_HOUR
        ],
    }


def _quotes_nothing(warning: str) -> bool:
    """Return whether a warning quotes no text from the recording's file.

    Labels and annotations in a file may hold a person's name, which the page must not carry.
    """
    return not any(mark in warning for mark in ("'", '"', "not counted"))
