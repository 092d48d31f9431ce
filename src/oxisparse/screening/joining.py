"""Joins the pieces of one night, unless they may come from two devices or two people.

The pieces are first clustered by time, with one cluster for each night. Within a cluster, two
pieces that overlap are *copies* if their values agree, and *clash* if they do not. Copies are
always joined. Other pieces are joined if they have the same `Source` and none of them clash.

A *piece* is a file, or one night of a file that holds several. Its `Source` is what tells devices
and people apart: its folder, name, format, channel and sampling step.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, product
from typing import TypeVar

import numpy as np

from oxisparse.arrays import Floats
from oxisparse.night import Night, clock_seconds
from oxisparse.screening.pieces import Piece
from oxisparse.screening.splitting import LONGEST_NIGHT_SECONDS, ends_night

_JITTER_SECONDS = 60  # an overlap of up to this length is put down to a clock's error
_MAX_LAG_SECONDS = 5  # the greatest shift between two exports of one recording
_SAME_SHARE = 0.98  # the share of values that must agree between two such exports
Item = TypeVar("Item", bound=Hashable)


@dataclass(frozen=True)
class Group:
    """The pieces of one night. `rivals` are other pieces with other values for the same hours."""

    pieces: tuple[Piece, ...]
    rivals: tuple[Piece, ...] = ()
    warnings: tuple[str, ...] = ()

    def night(self) -> Night:
        """Join the pieces. Gaps are invalid, and where pieces overlap the earlier one counts."""
        parts = [piece.load() for piece in self.pieces]
        distinct = dict.fromkeys(warning for part in parts for warning in part.warnings)
        warnings = (*distinct, *self.warnings)
        if len(parts) == 1 or parts[0].start is None:
            return replace(parts[0], warnings=warnings)
        offsets = [_offset(self.pieces[0], piece) for piece in self.pieces]
        length = max(
            offset + part.recording_seconds for offset, part in zip(offsets, parts, strict=True)
        )
        spo2, pulse = np.full((2, length), np.nan)
        for offset, part in zip(offsets, parts, strict=True):
            for joined, signal in ((spo2, part.spo2), (pulse, part.pulse)):
                if signal is not None:
                    target = joined[offset : offset + len(signal)]
                    np.copyto(target, signal, where=np.isnan(target))
        return replace(
            parts[0],
            spo2=spo2,
            pulse=None if np.isnan(pulse).all() else pulse,
            events=None,
            asleep=None,
            warnings=warnings,
            step_seconds=max(part.step_seconds for part in parts),
        )


def group_into_nights(pieces: Sequence[Piece]) -> list[Group]:
    """Group the pieces into nights, in order of time. Pieces with no date come last."""
    dated = [piece for piece in pieces if piece.start]
    dated.sort(key=lambda piece: (piece.span.start, -piece.seconds))
    groups = [group for cluster in _clusters(dated) for group in _resolve(cluster)]
    undated = defaultdict(list)  # only exact copies of these are grouped
    for piece in pieces:
        if piece.start is None:
            undated[piece.checksum, piece.seconds].append(piece)
    warning = "the file has no date, so it was not joined with any other file"
    warnings = (warning,) if len(pieces) > 1 else ()
    return groups + [Group(tuple(copies), warnings=warnings) for copies in undated.values()]


def follows(first: Piece, second: Piece) -> bool:
    """Return whether `second` begins during `first`, or soon enough to be the same night."""
    start, end = first.span
    next_start, next_end = second.span
    too_long = next_start >= end and (next_end - start).total_seconds() > LONGEST_NIGHT_SECONDS
    gap_seconds = (next_start - end).total_seconds()
    return not (too_long or ends_night(gap_seconds, clock_seconds(end.time())))


def linked(items: Iterable[Item], pairs: Iterable[tuple[Item, Item]]) -> list[list[Item]]:
    """Return the connected components of the graph whose edges are `pairs`, in item order."""
    labels = {item: i for i, item in enumerate(items)}
    for a, b in pairs:
        # Merge the two items' components, by giving both the lower of their labels.
        low, high = sorted((labels[a], labels[b]))
        labels = {item: low if label == high else label for item, label in labels.items()}
    components = defaultdict(list)
    for item, label in labels.items():
        components[label].append(item)
    return list(components.values())


def _clusters(pieces: Sequence[Piece]) -> Iterator[list[Piece]]:
    """Split pieces that are sorted by their start into one list for each night."""
    cluster: list[Piece] = []
    for piece in pieces:
        if cluster:
            # Compare the piece with the whole cluster so far, as if that were one long piece.
            seconds = max(_offset(cluster[0], each) + each.seconds for each in cluster)
            if not follows(replace(cluster[0], seconds=seconds), piece):
                yield cluster
                cluster = []
        cluster.append(piece)
    if cluster:
        yield cluster


def _resolve(cluster: list[Piece]) -> Iterator[Group]:
    """Divide one night's pieces into the groups that may be joined, and add their warnings."""
    overlapping = [(a, b) for a, b in combinations(cluster, 2) if _overlap(a, b) > _JITTER_SECONDS]
    copies = [pair for pair in overlapping if _same_recording(*pair)]
    clashes = [pair for pair in overlapping if pair not in copies]
    of_one_source = [(a, b) for a, b in combinations(cluster, 2) if a.source == b.source]
    # Join the pieces of each source. Where some of those clash, join only the copies among them.
    joinable = []
    for joined in linked(cluster, copies + of_one_source):
        if any(a in joined and b in joined for a, b in clashes):
            joinable += linked(joined, [(a, b) for a, b in copies if a in joined])
        else:
            joinable.append(joined)
    for members in joinable:
        others = [piece for piece in cluster if piece not in members]
        clashing = [b for a, b in clashes if a in members] + [a for a, b in clashes if b in members]
        rivals = [piece for piece in others if piece in clashing]
        warnings = []
        if any(a in members for a, _ in copies):
            warnings.append("the files of this night overlap, and the repeated time counts once")
        elif len({piece.owner for piece in members}) > 1:
            warnings.append(
                "files with different names were joined, since one follows the other; "
                "if they come from two people, screen each on its own"
            )
        if others:
            why = "has other values for the same hours" if rivals else "is from the same night"
            warnings.append(
                f"{(rivals or others)[0].path.name} {why}, and may come from another device or "
                "person, so the two were kept apart"
            )
        yield Group(tuple(members), tuple(rivals), tuple(warnings))


def _offset(first: Piece, second: Piece) -> int:
    """Return the seconds from the start of the first piece to the start of the second."""
    return round((second.span.start - first.span.start).total_seconds())


def _overlap(first: Piece, second: Piece) -> int:
    """Return the seconds that two pieces share. The first must not start after the second."""
    return min(first.seconds - _offset(first, second), second.seconds)


def _same_recording(first: Piece, second: Piece) -> bool:
    """Return whether two pieces agree where they overlap, in SpO2 and in any shared pulse."""
    earlier = first.load()
    later = second.load()
    offset = _offset(first, second)
    signals = [(earlier.spo2, later.spo2)]
    if earlier.pulse is not None and later.pulse is not None:
        signals.append((earlier.pulse, later.pulse))
    step = max(1, round(max(earlier.step_seconds, later.step_seconds)))
    # Only one second in each step of the coarser export is compared, so every phase is tried.
    alignments = product(range(-_MAX_LAG_SECONDS, _MAX_LAG_SECONDS + 1), range(step))
    return any(
        all(_agree(x, y, offset + lag, phase, step) for x, y in signals)
        for lag, phase in alignments
    )


def _agree(first: Floats, second: Floats, offset: int, phase: int, step: int) -> bool:
    """Return whether two signals agree at every `step`-th second, once the second is shifted."""
    first, second = first[max(0, offset) :], second[max(0, -offset) :]
    differences = np.abs(first[: len(second)] - second[: len(first)])[phase::step]
    differences = differences[~np.isnan(differences)]
    return bool(len(differences) and (differences < 0.5).mean() >= _SAME_SHARE)
