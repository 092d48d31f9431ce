"""Makes the overview of a person's nights: a self-contained page for a doctor, and a table.

A series is a set of nights that are taken to be one person's. Each has its own marker in the
charts, and its own typical night.
"""

import math
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from oxisparse.ahi import SEVERITIES, SEVERITY_EDGES
from oxisparse.night import hours_and_minutes
from oxisparse.reporting.night.page import printed_sheet
from oxisparse.reporting.pages import templates
from oxisparse.reporting.spreadsheet_cells import csv_text
from oxisparse.screening import wording
from oxisparse.screening.many_nights import Nights, cautions, low_oxygen_over, typical_nights
from oxisparse.screening.splitting import evening_of
from oxisparse.version import __version__

_HEADER = (
    "night start recording_seconds valid_seconds ahi ahi_low ahi_high severity rule ahi3 ahi4 "
    "p_ahi15 odi3 odi4 t90_percent mean_spo2 min_spo2 mean_pulse min_pulse max_pulse left_out "
    "series page files warnings quality quality_causes dropout_seconds frozen_seconds "
    "artifact_seconds low_oxygen t88_minutes suspected_frozen_seconds excluded_seconds "
    "response_seconds"
)
COLUMNS = _HEADER.split()
_MAX_DATE_TICKS = 5
# Each chart's y axis reaches at least this far.
_LEAST_TOPS = {"ahi_high": 35, "odi": 15, "t90_percent": 5}


def nights_csv(nights: Nights) -> str:
    """Return the CSV table, with one row per night."""
    rows = (
        {**night, "night": _evening(night), "page": Path(night["page"]).name}
        | {key: "; ".join(night[key]) for key in ("files", "warnings", "quality_causes")}
        for night in nights
    )
    return csv_text(COLUMNS, rows)


def render_overview(nights: Nights, person: str, printout_name: str) -> str:
    """Return the overview as HTML. It links to the document that prints all nights."""
    return _render(nights, person, printout_link=quote(printout_name), sheets=[])


def render_printout(nights: Nights, person: str) -> str:
    """Return one document with the overview and then a sheet for each night, as HTML."""
    sheets = [printed_sheet(Path(night["page"])) for night in nights]
    return _render(nights, person, printout_link="", sheets=sheets)


def _render(nights: Nights, person: str, printout_link: str, sheets: list[Markup]) -> str:
    """Fill the overview's template. Positions in its charts are percentages, to fit any screen."""
    rule = nights[0]["rule"]
    typical = typical_nights(nights)
    days = sorted(filter(None, map(_evening, nights)))
    span = (days[-1] - days[0]).days + 1 if days else 0
    rows = []
    for night in nights:
        day = _evening(night)
        series = list(typical).index(night["series"])
        within_day = (series + 1) / (len(typical) + 1)  # keeps the series' marks apart
        rows.append(
            {
                **night,
                "day": day,
                "x": 100 * ((day - days[0]).days + within_day) / span if day else None,
                "odi": night[f"odi{rule or 3}"],
                "shown": night["ahi"] if night["severity"] else None,
                "mark": series,
                "link": quote(Path(night["page"]).name),
                "name": Path(night["file"]).name,
                "usable": hours_and_minutes(night["valid_seconds"]),
            }
        )
    ticks = range(0, span, max(1, math.ceil(span / _MAX_DATE_TICKS)))
    return (
        templates()
        .get_template("nights.html")
        .render(
            nights=rows,
            person=person,
            printout_link=printout_link,
            sheets=sheets,
            devices=list(
                dict.fromkeys(wording.device(n["format"], n["step_seconds"]) for n in nights)
            ),
            label=lambda night: _evening(night) or Path(night["file"]).name,
            days=days,
            span=span,
            ticks=[(100 * (i + 0.5) / span, days[0] + timedelta(i)) for i in ticks],
            tops={key: _axis_top(rows, key, least) for key, least in _LEAST_TOPS.items()},
            typical=typical,
            low_oxygen=low_oxygen_over(nights),
            cautions=cautions(nights),
            rule=rule,
            classes=list(zip(SEVERITIES, (0, *SEVERITY_EDGES), strict=True)),
            wording=wording,
            version=__version__,
        )
    )


def _evening(night: Mapping[str, Any]) -> date | None:
    """Return the date of the evening on which a night began, if that is known."""
    start = night["chosen_start"]
    return evening_of(datetime.fromisoformat(start)) if start else None


def _axis_top(nights: Nights, key: str, least: int) -> int:
    """Return the top of a y axis: the nights' largest value, rounded up to a multiple of 5."""
    return 5 * math.ceil(max(least, *(night[key] or 0 for night in nights)) / 5)
