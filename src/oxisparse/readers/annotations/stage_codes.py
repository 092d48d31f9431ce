"""Translate a lab's codes for sleep stages. A number means different stages in different labs."""

import re
from collections.abc import Collection, Mapping, Sequence

from oxisparse.errors import InputError
from oxisparse.readers.annotations.scoring import STAGE_MEANINGS, name_key

_CODE = re.compile(r"-?\d{1,2}(\.0+(e\+00)?)?")  # such as "2", "-1", "2.0" or "2.000e+00"
_CODES_SHOWN = 12


def is_code(cell: str) -> bool:
    """Return whether a cell is a whole number of one or two digits, as a stage code is."""
    return bool(_CODE.fullmatch(cell))


def translated(cells: Sequence[str], event_names: Mapping[str, str]) -> list[str]:
    """Replace each cell that the user mapped to a stage with "sleep" or "wake".

    If one numeric code is mapped to a stage, all must be mapped, and "ignore" then counts as wake.
    """
    given = {name_key(name): meaning for name, meaning in event_names.items()}
    meanings = {cell: given.get(name_key(cell)) for cell in set(cells)}
    codes = set(filter(is_code, meanings))
    if any(meanings[code] in STAGE_MEANINGS for code in codes):
        unmapped = {code for code in codes if not meanings[code]}
        if unmapped:
            raise unknown_codes(unmapped)
        meanings |= {code: "wake" for code in codes if meanings[code] == "ignore"}
    stages = {cell: meaning for cell, meaning in meanings.items() if meaning in STAGE_MEANINGS}
    return [stages.get(cell) or cell for cell in cells]


def unknown_codes(codes: Collection[str]) -> InputError:
    """Return the error for stage codes that have no known meaning."""
    shown = ", ".join(repr(code[:20]) for code in sorted(codes)[:_CODES_SHOWN])
    return InputError(
        f"its stage codes {shown} are unknown, as labs use different ones; write W, N1, N2, N3 and "
        "REM in their place, or map each to sleep or wake in reading.event_names of the config, "
        "or in event_names of read_night"
    )
