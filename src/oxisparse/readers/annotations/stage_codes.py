"""A lab's own codes for sleep stages. Numbers mean different stages in different labs."""

import re
from collections.abc import Collection, Mapping, Sequence

from oxisparse.errors import InputError
from oxisparse.readers.annotations.scoring import STAGE_MEANINGS, name_key

_CODE = re.compile(r"-?\d{1,2}(\.0+(e\+00)?)?")
_CODES_SHOWN = 12


def is_code(cell: str) -> bool:
    """Whether a cell is a small whole number."""
    return bool(_CODE.fullmatch(cell))


def translated(cells: Sequence[str], event_names: Mapping[str, str]) -> list[str]:
    """The cells, with sleep or wake for each that is mapped so. Map one number, and all must be."""
    given = {name_key(name): meaning for name, meaning in event_names.items()}
    meanings = {cell: given.get(name_key(cell)) for cell in set(cells)}
    codes = set(filter(is_code, meanings))
    if any(meanings[code] in STAGE_MEANINGS for code in codes):
        if unmapped := {code for code in codes if not meanings[code]}:
            raise unknown_codes(unmapped)
        meanings |= {code: "wake" for code in codes if meanings[code] == "ignore"}
    stages = {cell: meaning for cell, meaning in meanings.items() if meaning in STAGE_MEANINGS}
    return [stages.get(cell) or cell for cell in cells]


def unknown_codes(codes: Collection[str]) -> InputError:
    """The refusal of stages that have no known meaning."""
    shown = ", ".join(repr(code[:20]) for code in sorted(codes)[:_CODES_SHOWN])
    return InputError(
        f"its stage codes {shown} are unknown, as labs use different ones; write W, N1, N2, N3 and "
        "REM in their place, or map each to sleep or wake in reading.event_names of the config, "
        "or in event_names of read_night"
    )
