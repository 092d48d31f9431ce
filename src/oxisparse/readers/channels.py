"""Find the SpO2 and the pulse rate among a file's channels or columns, by their names.

The patterns cover many languages. Most are matched against a name that `normalise_name` has
reduced to lower-case letters and digits.
"""

import re
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from oxisparse.arrays import Floats
from oxisparse.errors import InputError
from oxisparse.night import Night

# The usual labels, such as "SpO2", "SaO2 (%)" and "OSAT". Some files write a zero for the O.
_STANDARD_SPO2 = re.compile(r"(s[ap][o0]2|osat)(1s|percent|pct)?")
# Parts of any name for oxygen saturation, such as "O2 Level" or "Sauerstoffsättigung".
_SPO2 = re.compile(
    r"s[ap][o0]2|osat|^o2$|^sats?$|o2sat|sato2|o2level|oxyg|oxig|ossig|satura|sattigung|sauerstoff"
    r"|zuurstof|syre|happi|tlen|kysl|oksij|οξυγ|кислород|кисн|сатура|血氧|酸素|산소"
)
# Words that mark a channel as an alarm, a status flag, a waveform or another measurement.
_OTHER_QUANTITY = re.compile(
    r"remind|alarm|alert|categ|stat(?!ion)|qualit|confid|flag|event|desat|pleth|wave|label|valid"
    r"|limit|thresh|batt|(^|skin|body)temp(erat\w*)?[cf]?$|humid|perf|erinner|rappel"
    r"|record(at|ar)|promemoria|提醒"
)
# Whole words for the pulse, such as "PR", "bpm" or "Herzfrequenz".
_PULSE_WORD = re.compile(
    r"pr|hr|fc|bpm|tep|(puls|pouls|polso|heart|herz|hart|beats|fre[qck]|cardi|syke|tetno|nab[iı]z"
    r"|σφυγ|пульс|맥박)\w*|\w*[脉脈心]\w*"
)
_NOT_PULSE_RATE = re.compile("resp|breath|atem|variab|hrv|transit|amplit|interval")
# The name of the device or the method, as in "Pulse Ox" or "Pulsoximeter".
_OXIMETER = re.compile(r"pulse?[\W_]*o[xs]\w*?(imet[a-z]*|\b|(?=_))", re.IGNORECASE)


def normalise_name(name: str) -> str:
    """Return a name in lower case, without accents, spaces or punctuation."""
    letters = (char for char in unicodedata.normalize("NFKD", name).casefold() if char.isalnum())
    return unicodedata.normalize("NFC", "".join(letters))


def words(name: str) -> list[str]:
    """Split a name into normalised words. A capital after a small letter starts a new word."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", name)
    return [normalise_name(word) for word in re.findall(r"[^\W_]+", spaced)]


def names_spo2(name: str) -> bool:
    """Return whether a name means oxygen saturation, and not an alarm or a flag for it."""
    return bool(_SPO2.search(normalise_name(name))) and not names_something_else(name)


def is_standard_spo2(name: str) -> bool:
    """Return whether a name is one of the usual labels of SpO2, with nothing added."""
    return bool(_STANDARD_SPO2.fullmatch(normalise_name(name)))


def names_pulse(name: str) -> bool:
    """Return whether a name or a unit refers to the pulse. "Pulse oximetry" does not count."""
    rest = _OXIMETER.sub("", name)
    spaced = re.sub("(?<=2)(?=[A-Za-z])", " ", rest)  # "SpO2PR" becomes "SpO2 PR"
    return "/min" in name.lower() or any(map(_PULSE_WORD.fullmatch, words(spaced)))


def names_pulse_rate(name: str) -> bool:
    """Return whether a name means the pulse rate itself, and not an alarm or a waveform."""
    key = normalise_name(name)
    is_pulse = names_pulse(name) or key in ("hr", "pr", "rate")
    return is_pulse and not _OTHER_QUANTITY.search(key) and not _NOT_PULSE_RATE.search(key)


def first_pulse(names: Sequence[str], read: Callable[[int], Floats | None]) -> Floats | None:
    """Return the first channel that is named as the pulse rate and behaves like one, or None.

    `read` takes a channel's index and returns its values, or None if they are not a pulse rate.
    """
    for i, name in enumerate(names):
        if names_pulse_rate(name):
            with suppress(InputError):
                pulse = read(i)
                if pulse is not None:
                    return pulse
    return None


def names_something_else(name: str) -> bool:
    """Return whether a name refers to the pulse, a flag or another quantity that is not SpO2."""
    return names_pulse(name) or bool(_OTHER_QUANTITY.search(normalise_name(name)))


def chosen_by_user(names: Sequence[str], wanted: str) -> list[int]:
    """Return the indices of the channels that `wanted` selects, by name or by number from 1."""
    for normalise in (str.strip, normalise_name):
        matches = [i for i, name in enumerate(names) if normalise(name) == normalise(wanted)]
        if matches:
            return matches
    if wanted.strip().isdecimal() and 1 <= int(wanted) <= len(names):
        return [int(wanted) - 1]
    raise InputError(f"no channel {wanted!r} among: {numbered(names)}")


def numbered(names: Sequence[str]) -> str:
    """Return the names for a message, each with its number."""
    shown = ", ".join(f"{i + 1} {name[:40]!r}" for i, name in enumerate(names[:64]))
    return shown + (", …" if len(names) > 64 else "")


def read_spo2_channel(
    names: Sequence[str], wanted: str | None, read: Callable[[int], Night]
) -> Night:
    """Read the channels that may hold SpO2, and return the night from the best one.

    `read` takes a channel's index. Standard labels such as "SpO2" are preferred, but a channel is
    passed over if another has more than twice its valid time.
    """
    if wanted:
        candidates = chosen_by_user(names, wanted)
    else:
        candidates = [i for i, name in enumerate(names) if names_spo2(name)]
        candidates.sort(key=lambda i: not is_standard_spo2(names[i]))
    if not candidates:
        raise InputError(f"no SpO2 channel among: {numbered(names)}. Name one with --channel")
    nights, refusals = {}, []
    for i in candidates:
        try:
            nights[i] = replace(read(i), channel=names[i])
        except InputError as error:
            refusals.append(f"channel {names[i]!r}: {error}")
    if not nights:
        raise InputError("; ".join(refusals[:3]))
    most_hours = max(night.valid_hours for night in nights.values())
    best = next(i for i, night in nights.items() if night.valid_hours >= most_hours / 2)
    if len(candidates) == 1:
        return nights[best]
    others = ", ".join(f"{i + 1} {names[i]!r}" for i in candidates if i != best)
    warning = f"read channel {best + 1}, and not {others}; --channel chooses another"
    return replace(nights[best], warnings=(*nights[best].warnings, warning))
