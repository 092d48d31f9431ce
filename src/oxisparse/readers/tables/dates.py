"""Parse dates in any common spelling.

A date such as 03/04/21 can be read in several orders of year, month and day. All valid readings are
returned, since a whole column of dates usually settles the order.
"""

import re
from contextlib import suppress
from datetime import date
from functools import lru_cache

from oxisparse.readers.channels import normalise_name

ORDERS = ("ymd", "dmy", "mdy")

# The first letters of each month's name in English, German, French, Spanish, Italian, Portuguese,
# Dutch and the Scandinavian languages.
_MONTHS = (
    "jan|ene|gen",
    "feb|fev",
    "mar|mrz|mrt|maa|maer",
    "apr|avr|abr",
    "may|mai|mag|mei|maj",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "sep|set",
    "oct|okt|ott|out",
    "nov",
    "dec|dez|dic|des",
)
# Words in a date that are ignored, such as "at", the "th" of "4th", and the days of the week.
_FILLER = re.compile(
    r"t|at|de|um|st|nd|rd|th|[年月日년월일]"
    r"|(mon|tue|wed|thu|fri|sat|sun|lun|mie|jue|vie|sab|dom|mer|jeu|ven|sam|dim)\w*"
    r"|mo|di|mi|do|fr|sa|so"
)


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, int]:
    """Return a date's ordinal for each order, such as "dmy", in which it is a valid date.

    The ordinal is the day's number, as from `date.toordinal`. The result is empty if the text is
    not a date.
    """
    parts = []
    month_position = None  # the position of the month, if it is given by name
    for token in re.findall(r"[0-9]+|[^\W0-9_]+", text[:60]):
        word = normalise_name(token)
        months = [k + 1 for k, names in enumerate(_MONTHS) if re.match(names, word)]
        if token.isdecimal():
            parts.append(token)
        elif months and month_position is None:
            month_position = len(parts)
            parts.append(str(months[0]))
        elif not _FILLER.fullmatch(word):
            return {}
    if len(parts) == 1 and len(parts[0]) == 8:  # such as 20210306
        parts = [parts[0][:4], parts[0][4:6], parts[0][6:]]
    ordinals = {}
    for order in ORDERS:
        if len(parts) == 3 and month_position in (None, order.index("m")):
            year, month, day = (parts[order.index(key)] for key in "ymd")
            if len(year) in (2, 4) and max(len(month), len(day)) <= 2:
                century = 0
                if len(year) == 2:
                    century = 1900 if int(year) >= 70 else 2000
                with suppress(ValueError):
                    ordinals[order] = date(century + int(year), int(month), int(day)).toordinal()
    return ordinals
