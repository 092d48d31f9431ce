"""Screens one night for ``oxisparse screen``, writes its files and formats its result."""

from argparse import Namespace
from collections.abc import Mapping, Sequence
from datetime import timedelta
from functools import lru_cache
from pathlib import Path

from oxisparse.ahi import RULES
from oxisparse.commands.files import (
    Facts,
    describe,
    labelled,
    pulse_row,
    quality_rows,
)
from oxisparse.commands.outputs import ENDINGS
from oxisparse.detectors.model import Model
from oxisparse.detectors.model_file import read_model
from oxisparse.errors import naming
from oxisparse.night import Night, hours_and_minutes
from oxisparse.quality.assessment import Assessment, SignalState, assess
from oxisparse.screening import wording
from oxisparse.screening.hours import Hours, excluded_seconds
from oxisparse.screening.one_night import Screening, screen_assessed
from oxisparse.storage import write_text

# The fields of a `Screening` that go into a result: metrics are rounded, and the others are not.
_METRICS = (
    "odi3",
    "odi4",
    "desaturation_area",
    "index",
    "ahi",
    "ahi_low",
    "ahi_high",
    "ahi3",
    "ahi4",
    "p_ahi15",
)
_OTHER_FIELDS = ("rule", "severity", "severity_range", "interval_method", "advice")


def screen_night(
    paths: Sequence[Path],
    night: Night,
    stem: Path | None,
    arguments: Namespace,
    links: Mapping[str, str] | None = None,
) -> Facts:
    """Screen a night that was read from `paths`, and write its output files if `stem` is given.

    `stem` is the path that those files share, without their endings. `links` has the file names of
    the pages that this night's page links to, by their labels.
    """
    with naming(paths[0]):
        assessed = assess(night, excluded_seconds(night, *chosen_hours(arguments)))
    result = screen_assessed(assessed, chosen_model(arguments.model), arguments.rule)
    facts = {"file": str(paths[0]), **describe(assessed)}
    for name in _METRICS:
        value = getattr(result, name)
        facts[name] = None if value is None else round(value, 3)
    facts |= {name: getattr(result, name) for name in _OTHER_FIELDS}
    facts |= {
        "detected_events": len(result.events),
        "warnings": [*result.warnings, *assessed.recorded.warnings],
        "chosen_start": _chosen_start(assessed),
    }
    if stem:
        title = ", ".join(path.name for path in paths)
        facts["page"] = _write(stem, title, assessed, result, arguments, links or {})
    return facts


def chosen_hours(arguments: Namespace) -> tuple[list[Hours], list[Hours]]:
    """Parse ``--between`` and ``--exclude``."""
    return list(map(Hours.parse, arguments.between)), list(map(Hours.parse, arguments.exclude))


def _chosen_start(assessed: Assessment) -> str | None:
    """Return the date and time of the first second that was not excluded, if they are known."""
    start = assessed.recorded.start
    first = int((assessed.marks != SignalState.EXCLUDED).argmax())
    return (start + timedelta(seconds=first)).isoformat(timespec="seconds") if start else None


def chosen_model(path: Path | None) -> Model | None:
    """Return the model that ``--model`` names, if any. The file is read only once."""
    if not path:
        return None
    return _read_model(path, path.stat().st_mtime_ns if path.is_file() else 0)


@lru_cache(maxsize=1)
def _read_model(path: Path, modified_ns: int) -> Model:
    """Read a model. The modification time is only there to be a part of the cache's key."""
    return read_model(path)


def _write(
    stem: Path,
    title: str,
    assessed: Assessment,
    result: Screening,
    arguments: Namespace,
    links: Mapping[str, str],
) -> str:
    """Write a night's page, scores and events, and return the path of the page."""
    # Imported here, so that a run without --out starts sooner.
    from oxisparse.reporting.night.files import events_csv, scores_csv, write_events_edf
    from oxisparse.reporting.night.page import render_night

    page, scores, events, annotations = (Path(f"{stem}{end}") for end in ENDINGS)
    model_name = arguments.model.name if arguments.model else None
    write_text(page, render_night(title, assessed, result, model_name, arguments.name, links))
    write_text(scores, scores_csv(assessed.repaired, result))
    write_text(events, events_csv(assessed, result))
    write_events_edf(annotations, assessed.repaired, result)
    return str(page)


def show(facts: Facts) -> list[str]:
    """Return the result as lines for the terminal."""
    rows = {}
    if "files" in facts and facts["start"]:  # only the results of --nights have "files"
        rows["Start"] = facts["start"].replace("T", " ")
    rows |= _estimate_rows(facts)
    valid = hours_and_minutes(facts["valid_seconds"])
    rows["Valid"] = f"{valid} of {hours_and_minutes(facts['recording_seconds'])}"
    rows |= quality_rows(facts)
    if facts["odi3"] is not None:
        rows["Dips"] = (
            f"{facts['odi3']:.1f} an hour of 3 points or more (ODI3), "
            f"{facts['odi4']:.1f} of 4 or more (ODI4); "
            f"area {facts['desaturation_area']:.0f} %·min an hour"
        )
    if facts["valid_seconds"]:
        rows["SpO2"] = f"mean {facts['mean_spo2']:.1f}%, lowest {facts['min_spo2']:.0f}%"
    if facts["t90_percent"] is not None:
        rows["Low SpO2"] = (
            f"under 90% for {facts['t90_percent']:.1f}% of the time (T90), "
            f"at or under 88% for {facts['t88_minutes']:.1f} min"
        )
    rows |= pulse_row(facts)
    if "page" in facts:
        rows["Page"] = facts["page"]
    return labelled(rows)


def _estimate_rows(facts: Facts) -> dict[str, str]:
    """Return the printed rows for the estimate, its range, and the estimate by the other rule."""
    if facts["ahi"] is None:
        return {"Estimate": "none"}
    if facts["severity"] is None:
        why = "few events, but the recording is not good enough to be sure"
        return {"Estimate": f"{wording.INCONCLUSIVE}: {why}"}
    rule = f" by the {facts['rule']}% rule" if facts["rule"] else ""
    rows = {
        "Estimate": f"{facts['ahi']:.1f} events an hour{rule}: {facts['severity']}",
        "Range": (
            f"{facts['ahi_low']:.1f} to {facts['ahi_high']:.1f} ({facts['severity_range']}); "
            f"the chance of 15 or more is {wording.percent(facts['p_ahi15'])}"
        ),
    }
    for other in RULES:
        ahi = facts[f"ahi{other}"]
        if other != facts["rule"] and ahi is not None:
            verdict = wording.verdict(ahi, facts["quality"])
            rows[f"{other}% rule"] = f"{ahi:.1f} events an hour: {verdict}"
    return rows
