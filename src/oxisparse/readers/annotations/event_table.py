"""Read a table of events, such as an export of Noxturnal or RemLogic.

Each row has an onset, a duration or an end, and perhaps a type. Times are clock times or seconds
from the start. If no column gives a type, every row is an event. The rows may also be epochs with
their sleep stages. Each row becomes a *mark*: a name with an onset and a duration in seconds.
"""

import re
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night
from oxisparse.readers.annotations.alignment import after_start, check_date, in_zone_of, shift_of
from oxisparse.readers.annotations.hypnogram import SHEET_COLUMNS, read_epoch_sheet
from oxisparse.readers.annotations.scoring import UNTYPED, Mark, Scoring, names_event, names_stage
from oxisparse.readers.annotations.stage_codes import is_code, translated, unknown_codes
from oxisparse.readers.channels import normalise_name
from oxisparse.readers.tables.dates import readings
from oxisparse.readers.tables.named import MissingColumnsError, NamedTable, read_named_table
from oxisparse.readers.tables.numbers import is_missing, large_numbers, numbers
from oxisparse.readers.tables.numeric_times import stated_unit
from oxisparse.readers.tables.stamps import DAY, read_times, stamp

# What may follow a column's name, as in "Onset (s)" or "Start time [hh:mm:ss]".
_UNIT = "(time|clock|elapsed)?(in)?(m?s|m?secs?|(milli)?seconds|min|minutes|hhmmss(x+|f+|ms)?)?"
# The names of each column in several languages, in lower case and without punctuation.
_COLUMNS = {
    "onset": f"(event)?(onset|start|begin|time(stamp)?|elapsed|clock){_UNIT}"
    "|(heurede)?debut|(start|anfangs)zeit|beginn|(horade)?inicio|(oradi)?inizio|(start|begin)tijd"
    "|((uhr)?zeit|heure|temps|h?ora(rio)?|ti?empo|tijd|tid|aika|czas)hhmmssx*",
    "duration": f"(event)?(duration|dur|length|duree|dauer|duracion|durata|duur){_UNIT}",
    "end": f"(event)?(end|stop|offset){_UNIT}"
    "|(heurede|horade|oradi)?fin(e|al)?|end(e|zeit)|eind(e|tijd)",
    "date": "(start)?date",
}
# Snooz may repeat the onset in a further column, and numbers the stages in its group "stage".
_SNOOZ_HEADER = "group\tname\tstart_sec\tduration_sec"
_SNOOZ_COLUMNS = {"onset": "startsec", "duration": "durationsec", "group": "group"}
_SNOOZ_SLEEP = ("1", "2", "3", "4", "5")
# MNE-Python's text files name the moment from which their onsets count. Its CSV files give onsets
# as dates, which count from 1970 if that moment is not known.
_MNE_ORIGIN = re.compile(r"#\s*orig_time\s*:\s*(\d.*)")
_MNE_NO_DATE = datetime(1970, 1, 1)
_TYPE = re.compile(
    "(event|trial)?(type|name|label|kind|description|annotation)s?|event[so]?|evenement|ereignis"
)
_BIDS_EVENTS = re.compile(r"events\.tsv(\.gz)?$")
_NO_TYPE = "(no type)"
_RECORDING_DATE = re.compile(r"recording date\W*(.*)", re.IGNORECASE)
_STAGE = re.compile("stage|hypno")
# A time with points for colons, such as "23.10.04" or "11.10.04 PM".
_DOTTED_TIME = re.compile(r"(?<![\d.])([0-2]?\d)\.([0-5]\d)\.([0-5]\d)(?=([.,]\d+)?( ?[AP]M)?$)")


def read_event_table(
    path: Path, head: str, night: Night, event_names: Mapping[str, str]
) -> Scoring:
    """Read a table of events, or a sheet with one row per epoch if no column gives onsets.

    `head` is the start of the file's text.
    """
    columns = _SNOOZ_COLUMNS if head.startswith(_SNOOZ_HEADER) else _COLUMNS
    try:
        table = read_named_table(path, columns, ["onset"], keep_others=True)
    except MissingColumnsError as no_onset:
        try:
            sheet = read_named_table(path, SHEET_COLUMNS, ["epoch", "stage"], has_notes=True)
        except MissingColumnsError:
            raise no_onset from None
        return read_epoch_sheet(sheet, night, event_names)
    if columns is _SNOOZ_COLUMNS:
        _name_snooz_stages(table)
    for name, cells in table.others.items():
        if _STAGE.search(normalise_name(name)) or _TYPE.fullmatch(normalise_name(name)):
            table.others[name] = translated(cells, event_names)
    return _read_timed(table, path.name, night)


def _read_timed(table: NamedTable, path_name: str, night: Night) -> Scoring:
    """Turn the rows of a table with onsets into marks."""
    if not {"duration", "end"} & set(table.columns) and not _lists_only_stages(table):
        raise InputError("it needs a duration column, or an end column")
    for match in filter(None, map(_RECORDING_DATE.match, table.preamble)):
        check_date(readings(match[1]).values(), night)
    if not table.lines:
        return Scoring([])
    starts = _times(table, "onset", night)
    durations = _durations(table, starts, night)
    names = _row_names(table, starts, durations)
    shift, shift_warnings = _origin(table, path_name, night)
    starts = starts + shift
    marks, warnings = [], list(shift_warnings)
    for (line, row), name, start, duration in zip(
        table.records(), names, starts, durations, strict=True
    ):
        if not np.isnan(start):
            marks.append(Mark(name or _NO_TYPE, start, duration))
        elif sum(not is_missing(cell) for cell in row.values()) > 1:
            raise InputError(f"line {line}: the onset {row['onset']!r} is not a time")
        else:
            warnings.append(f"line {line} of the events file is not an event, and was left out")
    # A table of epochs may give each one's stage beside its event.
    if _are_contiguous(starts, durations):
        stages = max(
            table.others.values(), key=lambda cells: sum(map(names_stage, cells)), default=[]
        )
        if stages is not names and any(map(names_stage, stages)):
            marks = [mark for mark in marks if mark.name != _NO_TYPE]
            marks += [Mark(*each) for each in zip(stages, starts, durations, strict=True)]
    is_hypnogram = any(map(names_stage, set(names)))  # if it has events too, they still count
    return Scoring(marks, lists_events=not is_hypnogram, warnings=tuple(warnings[:3]))


def _name_snooz_stages(table: NamedTable) -> None:
    """Replace the numbers of Snooz's stages with "sleep" or "wake"."""
    names = table.others["name"]
    for row, group in enumerate(table.columns["group"]):
        if group == "stage" and is_code(names[row]):
            names[row] = "sleep" if names[row] in _SNOOZ_SLEEP else "wake"


def _lists_only_stages(table: NamedTable) -> bool:
    """Return whether a column names a sleep stage in nearly every row, and none names an event."""
    columns = table.others.values()
    has_stages = any(sum(map(names_stage, cells)) > 0.9 * len(cells) for cells in columns)
    return has_stages and not any(names_event(cell) for cells in columns for cell in set(cells))


def _origin(table: NamedTable, file_name: str, night: Night) -> tuple[float, tuple[str, ...]]:
    """Return the second of the night from which the onsets count, and a warning if it is not 0."""
    for match in filter(None, map(_MNE_ORIGIN.match, table.preamble)):
        origin = in_zone_of(night, read_times([match[1]]))
        return shift_of(origin.midnight and origin.midnight.date(), origin.seconds[0], night)
    if night.clock and night.clock.origin_s and _BIDS_EVENTS.search(file_name):
        start_s = night.clock.origin_s
        return -start_s, (
            f"the signal's StartTime is {start_s:g} s; the events were aligned by it",
        )
    return 0.0, ()


def _durations(table: NamedTable, starts: Floats, night: Night) -> Floats:
    """Return each row's duration in seconds, from the column of durations or else that of ends."""
    if "duration" in table.columns:
        cells = table.columns["duration"]
        has_colons = any(":" in cell for cell in cells)
        return _elapsed(cells) if has_colons else _seconds(table, "duration")
    if "end" not in table.columns:
        return np.zeros(len(starts))  # each stage lasts until the next
    durations = _times(table, "end", night) - starts
    if night.clock and night.clock.changes:  # onset and end may be placed in different hours
        durations %= 3600
    if "date" in table.columns:
        durations %= DAY  # the date is the onset's, and the end may be past midnight
    return durations


def _row_names(table: NamedTable, starts: Floats, durations: Floats) -> list[str]:
    """Return the name of each row's event or stage.

    The names come from the column with the most known events, or else from a hypnogram, or else
    from the column that is named as the type. A column of stages is a hypnogram only if the rows
    are epochs. Otherwise it says in which stage each event lies.
    """
    others = table.others
    type_columns = [name for name in others if _TYPE.fullmatch(normalise_name(name))]
    # The rows are epochs if all last a multiple of 30 s, or over a third end where the next begins.
    n_contiguous = (np.abs(np.diff(starts) - durations[:-1]) < 1).sum()
    are_epochs = (durations % 30 == 0).all() or n_contiguous > len(starts) / 3
    for is_known in (names_event, names_stage) if are_epochs else (names_event,):
        counts = {name: sum(map(is_known, others[name])) for name in (*type_columns, *others)}
        if any(counts.values()):
            return others[max(counts, key=counts.__getitem__)]
    if type_columns:
        return others[type_columns[0]]
    for name, cells in others.items():
        if any(map(names_stage, cells)):
            continue
        if are_epochs and _STAGE.search(normalise_name(name)) and any(map(is_code, cells)):
            raise unknown_codes(set(cells))
        if _STAGE.search(normalise_name(name)) or (any(cells) and np.isnan(numbers(cells)).all()):
            raise InputError(
                f"its column {name!r} holds no known event or stage, so it is unclear which rows "
                "are events; give each row's name in a column 'type'"
            )
    return [UNTYPED] * len(table.lines)


def _are_contiguous(starts: Floats, durations: Floats) -> bool:
    """Return whether each row begins where the one before it ends, as epochs do."""
    return len(starts) > 1 and bool((np.abs(np.diff(starts) - durations[:-1]) < 1).all())


def _seconds(table: NamedTable, column: str) -> Floats:
    """Parse a numeric column, and convert it to seconds from the unit in its name."""
    return large_numbers(table.columns[column]) * (stated_unit(table.names[column]) or 1)


def _elapsed(cells: list[str]) -> Floats:
    """Parse lengths of time that are written as hh:mm:ss or mm:ss into seconds."""
    stamps = (stamp(cell if cell.count(":") > 1 else f"0:{cell}") for cell in cells)
    return np.array([time.clock_s if time else np.nan for time in stamps])


def _times(table: NamedTable, column: str, night: Night) -> Floats:
    """Return a column of onsets or ends as seconds from the start of the night."""
    cells = [_DOTTED_TIME.sub(r"\1:\2:\3", cell) for cell in table.columns[column]]
    if 2 * sum(":" in cell for cell in cells) < len(cells):  # most cells are plain numbers
        return _seconds(table, column)
    if "elapsed" in table.names[column].lower():
        return _elapsed(cells)
    if "date" in table.columns and not any(time and time.date_text for time in map(stamp, cells)):
        cells = [f"{day} {cell}" for day, cell in zip(table.columns["date"], cells, strict=True)]
    times = read_times(cells, night.start.date() if night.start else None)
    if times.midnight == _MNE_NO_DATE and not (night.start and night.start.year == 1970):
        return times.seconds
    try:
        seconds = after_start(times, night)
    except InputError as error:
        raise InputError(
            f"{error}; if they count from its start, name the column 'elapsed'"
        ) from None
    # Times without dates may really be elapsed times. Refuse them if that reading puts more rows
    # within the recording, by over a tenth of all rows.
    if (
        not times.midnight
        and _count_inside(_elapsed(cells), night) > _count_inside(seconds, night) + len(cells) / 10
    ):
        raise InputError(
            "as clock times, many of its events miss the recording; "
            "if they count from its start, name the column 'elapsed'"
        )
    return seconds


def _count_inside(seconds: Floats, night: Night) -> int:
    """Count the times that lie within the recording."""
    return int(((seconds >= 0) & (seconds <= night.recording_seconds)).sum())
