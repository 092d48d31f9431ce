"""Summarises the results of several nights: the typical night, and how much the nights differ.

A *series* is a set of nights that are taken to be one person's, and each has a separate summary. A
night with a poor signal or too few valid hours is *left out* of the summary.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from oxisparse.ahi import RULES, SEVERITIES
from oxisparse.phrases import counted
from oxisparse.quality.grading import ENOUGH_HOURS, GOOD, TOO_SHORT
from oxisparse.quality.sentences import LOW_OXYGEN, duration
from oxisparse.screening import wording
from oxisparse.screening.joining import Group, linked
from oxisparse.screening.pieces import Source

Nights = Sequence[Mapping[str, Any]]  # as `oxisparse screen --nights --json` prints them

_NIGHTS_FOR_QUARTILES = 8  # from so many nights on, the summary spans only their middle half
_TOO_FEW_HOURS = f"under {ENOUGH_HOURS} usable hours"


@dataclass(frozen=True)
class Typical:
    """The typical night: the median AHI of the nights that count in the summary.

    `low` and `high` span the AHIs of all those nights, or their middle half if `is_middle_half`.
    `middle` is the result of the night in the middle; of two, it is the one with more events.
    `by_rule` has the median AHI by each scoring rule that the model gives.
    """

    nights: int
    ahi: float
    low: float
    high: float
    is_middle_half: bool
    middle: Mapping[str, Any]
    by_rule: dict[int, float]
    classes: dict[str, int]

    @classmethod
    def of(cls, nights: Nights) -> Self:
        """Summarise the results of some nights."""
        ordered = sorted(nights, key=lambda night: night["ahi"])
        ahis = [night["ahi"] for night in ordered]
        is_middle_half = len(ahis) >= _NIGHTS_FOR_QUARTILES
        low, high = np.quantile(ahis, (0.25, 0.75) if is_middle_half else (0, 1)).tolist()
        counts = Counter(map(wording.severity, ahis))
        return cls(
            nights=len(ahis),
            ahi=float(np.median(ahis)),
            low=low,
            high=high,
            is_middle_half=is_middle_half,
            middle=ordered[len(ordered) // 2],
            by_rule={
                rule: float(np.median([night[f"ahi{rule}"] for night in nights]))
                for rule in RULES
                if nights[0][f"ahi{rule}"] is not None
            },
            classes={name: counts[name] for name in SEVERITIES if counts[name]},
        )

    def __str__(self) -> str:
        if self.nights == 1:
            return "Only one night counts in this summary."
        which = (
            f"The middle half of the {self.nights} nights lie"
            if self.is_middle_half
            else "The nights range"
        )
        classes = ", ".join(f"{count} {name}" for name, count in self.classes.items())
        return f"{which} from {self.low:.1f} to {self.high:.1f} ({classes} in total)."


def typical_nights(nights: Nights) -> dict[str, Typical | None]:
    """Return the typical night of each series, or None where none of its nights counts."""
    typicals: dict[str, Typical | None] = {}
    for series in dict.fromkeys(night["series"] for night in nights):
        included = [
            night for night in nights if night["series"] == series and not night["left_out"]
        ]
        typicals[series] = Typical.of(included) if included else None
    return typicals


def low_oxygen_over(nights: Nights) -> str | None:
    """Return the low-oxygen warning over all nights, including those left out of the summary."""
    low = [night for night in nights if night["low_oxygen"]]
    if not low:
        return None
    longest = round(60 * max(night["t88_minutes"] for night in low))
    depth = f", at or under 88% for up to {duration(longest)} in a night" if longest else ""
    return (
        f"{LOW_OXYGEN} on {len(low)} of {counted(len(nights), 'night')}{depth}. "
        "That needs a doctor's attention soon, whatever the count of events."
    )


def cautions(nights: Nights) -> list[str]:
    """Return warnings if the typical night may mislead, since the worst may be left out."""
    warnings = []
    for series, typical in typical_nights(nights).items():
        members = [night for night in nights if night["series"] == series]
        of_series = f" of {series}" if series else ""
        # The rank of the typical night's class, so that `worse` holds the nights in higher classes.
        usual = SEVERITIES.index(wording.severity(typical.ahi)) if typical else 0
        left_out = [night for night in members if night["left_out"]]
        worse = [night for night in left_out if night["severity"] in SEVERITIES[usual + 1 :]]
        if worse:
            worst = max(worse, key=lambda night: night["ahi"])
            warnings.append(
                f"The summary leaves out {counted(len(worse), 'night')}{of_series} with up to "
                f"{worst['ahi']:.1f} events an hour, which is in the {worst['severity']} range. "
                "Do not dismiss that result."
            )
        elif typical and 2 * typical.nights < len(members):
            warnings.append(
                f"Only {typical.nights} of the {len(members)} nights{of_series} count in the "
                "summary, so the typical night may not be typical."
            )
    return warnings


def series_of(groups: Sequence[Group]) -> list[str]:
    """Return the name of the series that each night belongs to.

    All nights are normally in one series, whose name is empty. Two sources with different values
    for the same hours may be two people, however, and then each source is a series. Sources whose
    pieces were joined share one.

    A group holds one night's pieces (its files), and a piece's source stands for its device or
    person. The group's rivals are other pieces with different values for the same hours.
    """
    if not any(
        rival.source != group.pieces[0].source for group in groups for rival in group.rivals
    ):
        return [""] * len(groups)
    sources: dict[Source, None] = {piece.source: None for group in groups for piece in group.pieces}
    pairs = {(group.pieces[0].source, piece.source) for group in groups for piece in group.pieces}
    representative = {
        source: component[0] for component in linked(sources, pairs) for source in component
    }
    return [str(representative[group.pieces[0].source]) for group in groups]


def why_left_out(group: Group, night: Mapping[str, Any]) -> str:
    """Return why a night is left out of the summary, or "". `night` is its JSON result."""
    if night["quality"] != GOOD:
        cause = night["quality_causes"][0]
        return _TOO_FEW_HOURS if cause == TOO_SHORT else cause
    if night["valid_seconds"] < ENOUGH_HOURS * 3600:
        return _TOO_FEW_HOURS
    if night["ahi"] is None:
        return "no estimate"
    if {rival.source for rival in group.rivals} & {piece.source for piece in group.pieces}:
        return "another recording covers the same hours"
    return ""
