"""Parse timestamps, with or without dates and time zones, into seconds on one axis.

`stamp` parses one text into a `Stamp`: a time of day, with its date left as text, since 03/04/21
alone is ambiguous. `readings` gives a date's ordinal (its day number) in each order that fits it.
`read_times` parses a whole column, and chooses the order of day and month that makes the times jump
least. In a column with no dates, it adds a day whenever the clock passes midnight.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.readers.tables.dates import ORDERS, readings

DAY = 86400
_NEAR_SECONDS = 60  # rows that are further apart do not continue one another
_UNSET_DAY = date(1970, 1, 1).toordinal()
_AFTERNOON = r"p\.? ?m\.?|下午|午後|오후|晚上|nachm\."
HALF_DAY = re.compile(rf"{_AFTERNOON}|a\.? ?m\.?|上午|午前|오전|凌晨|vorm\.", re.IGNORECASE)
# What may follow the seconds: a fraction, AM or PM, and a time zone, as in ".250 PM +01:00".
_AFTER_SECONDS = (
    rf"(?:[.,:](?P<fraction>\d+))?\s*(?P<after>{HALF_DAY.pattern})?"
    r"\s*(?P<zone>Z\b|(?:UTC|GMT)?[-+]\d\d(?::?\d\d)?\b(?![-/.])|UTC|GMT|(?-i:[A-Z]{1,2}[SDE]?T\b))?"
)
_WITHIN_THE_HOUR = {f":{s // 60:02}:{s % 60:02}": s for s in range(3600)}  # ":01:05" is 65
_DAYS_AND_TIME = re.compile(r"([0-9]{1,2}) days?,? ([0-9]{1,2})(:.*)")  # "1 days 02:10:04"
# The three spellings of a time: 23:10:04, 23.10.04, and 231004 after a date such as 20210306.
_TIMES = [
    re.compile(
        rf"(?:(?P<before>{HALF_DAY.pattern})\s*)?{core}{_AFTER_SECONDS}", re.IGNORECASE | re.ASCII
    )
    for core in (
        r"(?<![\d:])(?P<h>\d{1,3}):(?P<m>[0-5]?\d)(?::(?P<s>60|[0-5]?\d))?(?!\d)",
        r"(?<![\d.])(?P<h>[0-2]?\d)\.(?P<m>[0-5]\d)\.(?P<s>[0-5]\d)(?=(,\d+)?$)",
        r"(?:(?<=^(?:19|20)\d{6})|(?<=^(?:19|20)\d{6}[T_ ]))"
        r"(?P<h>[0-2]\d)(?P<m>[0-5]\d)(?P<s>[0-5]\d)(?!\d)",
    )
]


class Stamp(NamedTuple):
    """A time of day in seconds, its zone's offset if it names one, and the text of its date."""

    clock_s: float
    zone_s: float | None
    date_text: str
    has_seconds: bool
    twelve_hours: bool


@dataclass(frozen=True, eq=False)
class Times:
    """The times of a table's rows.

    Attributes
    ----------
    seconds
        The seconds from the start of the first row's day, in its zone; NaN for an unreadable time.
    midnight
        The start of that day, if the rows have dates.
    zoned
        Whether the times are free of clock changes, as zoned, Unix and elapsed times are.
    warnings
        What was assumed or repaired in reading them.
    zones
        Each row's offset from UTC in seconds, if all rows name their zone.
    """

    seconds: Floats
    midnight: datetime | None
    zoned: bool
    warnings: tuple[str, ...]
    zones: Floats | None = None

    @property
    def zone_s(self) -> float | None:
        """The offset from UTC of the zone that `seconds` are in, if the rows name it."""
        return None if self.zones is None else float(self.zones[~np.isnan(self.zones)][0])


def stamp(text: str) -> Stamp | None:
    """Parse a text that holds a time and perhaps a date. Return None for any other text."""
    if not text.isascii():  # phones put a no-break space before AM and PM
        text = unicodedata.normalize("NFKC", text)
    elapsed = _DAYS_AND_TIME.fullmatch(text)
    if elapsed:
        text = f"{24 * int(elapsed[1]) + int(elapsed[2])}{elapsed[3]}"
    for pattern in _TIMES:
        match = pattern.search(text)
        if match:
            break
    else:
        return None
    date_text = f"{text[: match.start()]} {text[match.end() :]}".strip(" ,;T_[]")
    if date_text and not readings(date_text):
        return None
    hour = int(match["h"])
    half_day = match["before"] or match["after"]
    zone = match["zone"]
    if half_day and hour <= 12:
        hour %= 12
        if re.fullmatch(_AFTERNOON, half_day, re.IGNORECASE):
            hour += 12
    seconds = (
        3600 * hour + 60 * int(match["m"]) + float(f"{match['s'] or 0}.{match['fraction'] or 0}")
    )
    zone_s = _zone_offset(zone) if zone else None
    return Stamp(seconds, zone_s, date_text, bool(match["s"]), bool(half_day))


def _zone_offset(zone: str) -> float | None:
    """Return a zone's offset from UTC in seconds, or None if it has only a name such as CET."""
    match = re.search(r"([-+])(\d\d):?(\d\d)?", zone)
    if match:
        sign = -1 if match[1] == "-" else 1
        return sign * (3600 * int(match[2]) + 60 * int(match[3] or 0))
    return 0 if zone.upper() in ("Z", "UTC", "GMT") else None


def _parse_distinct(texts: Sequence[str]) -> tuple[list[Stamp | None], list[int], list[int]]:
    """Parse a column of texts, with one stamp for all that differ only in their ``:mm:ss``.

    Return the distinct stamps, the index of each text's stamp, and each text's seconds after its
    stamp. Sharing the stamps means that few texts have to be parsed.
    """
    places: dict[str, int] = {}
    indices, offsets = [], []
    for text in texts:
        colon = text.find(":")
        seconds = _WITHIN_THE_HOUR.get(text[colon : colon + 6], 0)
        if seconds:
            text = f"{text[:colon]}:00:00{text[colon + 6 :]}"
        indices.append(places.setdefault(text, len(places)))
        offsets.append(seconds)
    return list(map(stamp, places)), indices, offsets


def read_times(texts: Sequence[str], near: date | None = None) -> Times:
    """Parse a column of timestamps into seconds on one axis.

    `near` is a date close to the rows'. It settles the order of day and month if the rows do not.
    """
    stamps, indices, offsets = _parse_distinct(texts)
    # Spread the fields of the distinct stamps over the rows. None becomes NaN.
    id_of_date = {"": 0}  # an id for each distinct date; 0 stands for no date
    for parsed in filter(None, stamps):
        id_of_date.setdefault(parsed.date_text, len(id_of_date))
    fields = [
        (each.clock_s, each.zone_s, id_of_date[each.date_text], each.has_seconds)
        if each
        else (None, None, 0, 0)
        for each in stamps
    ]
    clock, zone, ids, has_seconds = np.array(fields, dtype=float).reshape(-1, 4)[indices].T
    clock = clock + offsets
    date_ids = ids.astype(int)
    twelve_hours = any(parsed.twelve_hours for parsed in filter(None, stamps))
    _fill_midnights(texts, clock, date_ids, id_of_date)

    readable = ~np.isnan(clock)
    if not readable.any():
        raise InputError(f"no time can be read from {texts[0]!r}")
    # Times need no seconds if they all have dates and are nearly all distinct.
    by_the_minute = date_ids[readable].all() and len(set(texts)) > 0.9 * len(texts)
    if 2 * has_seconds.sum() < readable.sum() and not by_the_minute:
        raise InputError(
            f"times such as {texts[readable.argmax()]!r} lack their seconds or their hours, "
            "which a spreadsheet drops when it saves; use the original file, or write hh:mm:ss"
        )

    # Put all rows in the first row's zone, and add each row's day.
    zoned = not np.isnan(zone[readable]).any()
    if zoned:
        clock -= zone - zone[readable][0]
    zones = zone if zoned else None
    if 2 * np.count_nonzero(date_ids) < readable.sum():  # most rows have no date
        # Passing midnight is a jump of about -1 day, so a day is added to all rows after it.
        wraps = np.round(np.diff(clock[readable], prepend=clock[readable][0]) / DAY)
        clock[readable] -= DAY * np.cumsum(wraps)
        return Times(clock, midnight=None, zoned=zoned, warnings=(), zones=zones)
    dates = list(id_of_date)
    mended = _mend_unset_dates(dates, date_ids, clock)
    ordinals, warnings = _day_ordinals(dates, date_ids, clock, near, twelve_hours)
    first = ordinals[~np.isnan(ordinals + clock)][0]
    midnight = datetime.min + timedelta(days=first - 1)
    return Times(clock + DAY * (ordinals - first), midnight, zoned, (*mended, *warnings), zones)


def _fill_midnights(
    texts: Sequence[str], clock: Floats, date_ids: np.ndarray, id_of_date: dict[str, int]
) -> None:
    """Read a bare date as midnight if a neighbouring row is within a minute of midnight.

    Spreadsheets write midnight that way. `clock`, `date_ids` and `id_of_date` are changed in place.
    """
    dated = date_ids > 0
    near_midnight = dated & ((clock <= _NEAR_SECONDS) | (clock >= DAY - _NEAR_SECONDS))
    beside = np.convolve(near_midnight, [1, 0, 1])[1:-1] > 0  # the row above or below is near
    for row in np.flatnonzero(np.isnan(clock) & beside).tolist():
        if texts[row][-1:].isalnum() and readings(texts[row]):
            clock[row] = 0
            date_ids[row] = id_of_date.setdefault(texts[row], len(id_of_date))


def _mend_unset_dates(dates: list[str], date_ids: np.ndarray, clock: Floats) -> list[str]:
    """Give rows that are dated 1 January 1970 the date of the row whose clock they continue.

    The ViHealth app writes that date for the hour that summer time skips. The arguments are changed
    in place, and the warnings are returned.
    """
    unset = [k for k, text in enumerate(dates) if _UNSET_DAY in readings(text).values()]
    # The first row of each run of unset dates, and the row after its last, in turn.
    edges = np.flatnonzero(np.diff(np.isin(date_ids, unset), prepend=False, append=False))
    n_mended = 0
    borrowed_date = ""
    for first, stop in edges.reshape(-1, 2):  # each run of rows with the unset date
        for edge, neighbour in ((first, first - 1), (stop - 1, stop)):
            if not (0 <= neighbour < len(date_ids) and date_ids[neighbour]):
                continue
            # The two clocks must be within a minute of each other, whole `days` aside.
            days, apart = divmod(clock[edge] - clock[neighbour] + _NEAR_SECONDS, DAY)
            if apart <= 2 * _NEAR_SECONDS:
                date_ids[first:stop] = date_ids[neighbour]
                borrowed_date = dates[date_ids[neighbour]]
                clock[first:stop] -= days * DAY
                n_mended += stop - first
                break
    if not n_mended:
        return []
    for k in set(unset) - set(date_ids):  # an unused date must not decide the date order
        dates[k] = borrowed_date
    return [f"the date of the nearby rows was given to {counted(n_mended, 'row')} dated 1970"]


def _day_ordinals(
    texts: list[str], date_ids: np.ndarray, clock: Floats, near: date | None, twelve_hours: bool
) -> tuple[Floats, tuple[str, ...]]:
    """Return the ordinal of each row's date, and a warning if the dates are ambiguous.

    Of the orders of year, month and day that fit every date, the one with the smallest jumps in
    time is taken. `texts` are the distinct dates, of which the first is empty and stands for none.
    """
    orders = [order for order in ORDERS if all(order in readings(text) for text in texts[1:])]
    if not orders:
        raise InputError(
            f"the dates do not keep day and month in the same order: {texts[1]!r}, {texts[-1]!r}"
        )
    days = {}
    for order in orders:
        days[order] = np.array([math.nan, *(readings(text)[order] for text in texts[1:])])

    def oddness(order: str) -> tuple[float, float, bool]:
        """Return a sort key that is lowest for the most plausible order.

        The sum of the jumps in time counts first, and then being over a day from `near`.
        """
        axis = DAY * days[order][date_ids] + clock
        jumps = np.abs(np.diff(axis[~np.isnan(axis)])).sum().round()
        far = near is None or np.nanmin(np.abs(days[order] - near.toordinal())) > 1
        return jumps, far, order == "ymd" and len(orders) > 1  # few write a two-digit year first

    # AM and PM go with the month first, and a 24-hour clock with the day first.
    best = min(orders, key=lambda order: (oddness(order), (order == "mdy") != twelve_hours))
    warnings: tuple[str, ...] = ()
    if any(oddness(each) == oddness(best) and days[each][1] != days[best][1] for each in orders):
        taken = date.fromordinal(int(days[best][1]))
        warnings = (
            f"the date {texts[1]!r} is ambiguous in day and month, and was read as {taken}",
        )
    return days[best][date_ids], warnings
