"""Tells SpO2 from the other channels or columns by its name."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace

from oxisparse.errors import InputError
from oxisparse.night import Night

_EXACT = re.compile(r"(s[ap][o0]2|osat)(1s|percent|pct)?")
_SPO2 = re.compile(
    r"s[ap][o0]2|osat|^o2$|^sat$|o2sat|sato2|o2level|oxyg|oxig|ossig|satura|sattigung|sauerstoff"
    r"|zuurstof|кислород|сатура|血氧|酸素|산소"
)
_NOT_A_LEVEL = re.compile(
    r"remind|alarm|alert|categ|stat(?!ion)|qualit|confid|flag|event|desat|pleth|wave|label|valid"
    r"|erinner|rappel|record(at|ar)|promemoria|提醒"
)
_PULSE = re.compile(
    r"puls|pouls|polso|heart|herz|hart|beats|bpm|fre[qck]|cardi|^(pr|hr|fc)$|пульс|脉|脈|心|맥박"
)


def squeeze(name: str) -> str:
    """A name in lower case, without accents, spaces or punctuation."""
    letters = (c for c in unicodedata.normalize("NFKD", name).casefold() if c.isalnum())
    return unicodedata.normalize("NFC", "".join(letters))


def names_spo2(name: str) -> bool:
    """Whether a name speaks of oxygen saturation itself."""
    key = squeeze(name)
    return bool(_SPO2.search(key)) and not _NOT_A_LEVEL.search(key) and not _is_pulse_rate(key)


def names_something_else(name: str) -> bool:
    """Whether a name speaks of the pulse, or of a flag."""
    return bool(_PULSE.search(squeeze(name)) or _NOT_A_LEVEL.search(squeeze(name)))


def _is_pulse_rate(key: str) -> bool:
    return bool(re.search(r"bpm|rate$|(pr|hr|pulse)$", key))


def chosen_by_user(names: Sequence[str], wanted: str) -> list[int]:
    """The channels with this name, or the one with this number."""
    for same in (str.strip, squeeze):
        if found := [i for i, name in enumerate(names) if same(name) == same(wanted)]:
            return found
    if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    raise InputError(f"no channel {wanted!r} among: {listed(names)}")


def listed(names: Sequence[str]) -> str:
    """The names for a message, each with its number."""
    shown = ", ".join(f"{i + 1} {name[:40]!r}" for i, name in enumerate(names[:64]))
    return shown + (", …" if len(names) > 64 else "")


def read_spo2_channel(
    names: Sequence[str], wanted: str | None, read: Callable[[int], Night]
) -> Night:
    """The first labelled channel that holds SpO2, with the plainest labels tried first."""
    if wanted:
        candidates = chosen_by_user(names, wanted)
    else:
        candidates = [i for i, name in enumerate(names) if names_spo2(name)]
        candidates.sort(key=lambda i: not _EXACT.fullmatch(squeeze(names[i])))
    if not candidates:
        raise InputError(f"no SpO2 channel among: {listed(names)}. Name one with --channel")
    refusals = []
    for i in candidates:
        try:
            night = read(i)
        except InputError as error:
            refusals.append(f"channel {names[i]!r}: {error}")
            continue
        if len(candidates) > 1:
            others = ", ".join(f"{k + 1} {names[k]!r}" for k in candidates if k != i)
            doubt = f"read channel {i + 1}, and not {others}; --channel chooses another"
            night = replace(night, warnings=(*night.warnings, doubt))
        return replace(night, channel=names[i])
    raise InputError("; ".join(refusals[:3]))
