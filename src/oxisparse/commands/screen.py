"""``oxisparse screen``: estimates the apnea-hypopnea index (AHI) of each file or each night.

By default each file gives one result. With ``--nights``, the files are first split and joined into
nights, and a summary of all nights follows the results. With ``--out``, the names of all output
files are chosen before any night is screened.

A `Piece` is a file, or one night of a file that holds several. A `Group` is the pieces of one
night. A *stem* is the path that a night's output files share, and a night's *facts* are its result.
"""

import textwrap
from argparse import Namespace
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from oxisparse.commands.files import (
    Facts,
    Recordings,
    in_parallel,
    print_facts,
)
from oxisparse.commands.night_result import chosen_hours, chosen_model, screen_night, show
from oxisparse.commands.outputs import Outputs, Overview
from oxisparse.errors import InputError, naming
from oxisparse.night import Night
from oxisparse.phrases import counted
from oxisparse.quality.grading import ENOUGH_HOURS
from oxisparse.readers.folders import bare_name
from oxisparse.readers.recognise import read_night
from oxisparse.screening import wording
from oxisparse.screening.hours import excluded_seconds
from oxisparse.screening.joining import Group, follows, group_into_nights
from oxisparse.screening.many_nights import (
    cautions,
    low_oxygen_over,
    series_of,
    typical_nights,
    why_left_out,
)
from oxisparse.screening.pieces import Piece
from oxisparse.screening.splitting import evening_of, night_spans, split_nights
from oxisparse.storage import write_text

_PART_OF_A_NIGHT = "this file may be only a part of a night; --nights joins the files of one night"
_MAX_OVERLAP = timedelta(minutes=1)  # between two files of which one continues the other


def main(arguments: Namespace) -> int:
    """Screen each file, or with ``--nights`` each night."""
    chosen_model(arguments.model)  # a damaged model is refused once, before any work
    chosen_hours(arguments)  # and so are wrong hours
    files = Recordings(arguments.files)
    if arguments.nights:
        results, overview = _by_night(files, arguments)
    else:
        results, overview = _by_file(files, arguments), None
    for facts in results:
        print_facts(facts, show, as_json=arguments.json)
    summary = []
    if arguments.nights and len(results) > 1:
        summary = _summarise(results, overview, arguments.name)
    if results and not arguments.json:
        _print_notes(summary, results)
    return files.status


def _print_notes(summary: list[str], results: list[Facts]) -> None:
    """Print the summary and the notes on how to read the results, each note only once."""
    notes = list(summary)
    if any(None not in (facts["ahi3"], facts["ahi4"]) for facts in results):
        notes.append(wording.TWO_RULES)
    notes += [note for facts in results for note in facts["advice"]]
    notes += [facts["interval_method"] for facts in results]
    if any(facts["odi3"] for facts in results):
        notes.append(wording.APPS_COUNT_FEWER)
    notes.append(wording.FOR_ADULTS)
    notes.append(wording.NOT_A_DIAGNOSIS)
    print()
    for note in dict.fromkeys(notes):
        if note:
            print(textwrap.fill(note, 80, break_long_words=False, break_on_hyphens=False))


def _read(arguments: Namespace, path: Path) -> Night:
    return read_night(path, channel=arguments.channel, step=arguments.step)


def _output_paths(
    nights: Sequence[tuple[str, Callable[[], Night]]], files: Recordings, arguments: Namespace
) -> tuple[Sequence[Path | None], Overview | None]:
    """Choose the output stem of each night, and the paths of the overview's files.

    Each night is given as its name and a function that reads it.
    """
    folder = arguments.out
    if not folder:
        return [None] * len(nights), None
    outputs = Outputs(filter(None, [*files.paths, arguments.model]), force=arguments.force)
    outputs.check_folder(folder)
    if arguments.nights:
        outputs.reserve_overview(folder)
    stems = [outputs.claim_stem(folder, name, read) for name, read in nights]
    overview = None
    if arguments.nights and len(stems) > 1:
        from oxisparse.reporting.night.overview import COLUMNS

        overview = outputs.claim_overview(stems, COLUMNS)
    folder.mkdir(parents=True, exist_ok=True)
    return stems, overview


def _by_file(files: Recordings, arguments: Namespace) -> list[Facts]:
    """Screen each file separately, and warn where two files seem to be parts of one night."""
    nights = [(bare_name(path), partial(_read, arguments, path)) for path in files.paths]
    stems, _ = _output_paths(nights, files, arguments)
    stem_by_path = dict(zip(files.paths, stems, strict=True))
    screened = list(files.each(partial(_screen_file, arguments, stem_by_path)))
    # Sort by source and then by time, so that the parts of a night become neighbours.
    dated = [(facts, piece) for facts, piece in screened if piece.start]
    dated.sort(key=lambda pair: (pair[1].source, pair[1].span))
    for (first_facts, first), (second_facts, second) in pairwise(dated):
        if _continues(first, second):
            for facts in (first_facts, second_facts):
                if _PART_OF_A_NIGHT not in facts["warnings"]:
                    facts["warnings"].append(_PART_OF_A_NIGHT)
    return [facts for facts, _ in screened]


def _continues(first: Piece, second: Piece) -> bool:
    """Return whether the second piece continues the night of the first, from the same source."""
    return (
        first.source == second.source
        and first.span.end <= second.span.start + _MAX_OVERLAP
        and follows(first, second)
    )


def _screen_file(
    arguments: Namespace, stems: Mapping[Path, Path | None], path: Path
) -> tuple[Facts, Piece]:
    """Screen one file, with a warning if it seems to hold several nights or a part of one."""
    night = _read(arguments, path)
    with naming(path):
        excluded = excluded_seconds(night, *chosen_hours(arguments))
    chosen = night.spo2 if excluded is None else np.where(excluded, np.nan, night.spo2)
    count = len(night_spans(replace(night, spo2=chosen)))
    if count > 1:
        hint = (
            f"this file seems to hold {count} nights, which this result mixes; --nights splits it"
        )
        night = replace(night, warnings=(*night.warnings, hint))
    facts = screen_night([path], night, stems[path], arguments)
    if night.start and night.recording_seconds < ENOUGH_HOURS * 3600:
        facts["warnings"].append(_PART_OF_A_NIGHT)
    return facts, Piece.of(night, path)


def _by_night(files: Recordings, arguments: Namespace) -> tuple[list[Facts], Overview | None]:
    """Split and join the files into nights, and screen each night."""
    with TemporaryDirectory() as folder:
        read = partial(_read_pieces, arguments, Path(folder))
        groups = group_into_nights([piece for pieces in files.each(read) for piece in pieces])
        nights = [(_output_name(group), group.night) for group in groups]
        stems, overview = _output_paths(nights, files, arguments)
        links = [_links(stems, i, overview) for i in range(len(stems))]
        jobs = list(zip(groups, stems, links, strict=True))
        results = []
        outcomes = in_parallel(partial(_screen_group, arguments), jobs, "night")
        for group, series, facts in zip(groups, series_of(groups), outcomes, strict=True):
            if isinstance(facts, InputError):
                raise facts
            left_out = why_left_out(group, facts)
            results.append(facts | {"series": series, "left_out": left_out})
    return results, overview


def _links(stems: Sequence[Path | None], i: int, overview: Overview | None) -> dict[str, str]:
    """Return the file names of the pages that night `i` links to, by the links' labels."""
    if overview is None:
        return {}
    pages = [f"{stem.name}.html" for stem in stems if stem]
    links = {"← Previous night": pages[i - 1]} if i else {}
    links["All nights"] = overview.page.name
    if i + 1 < len(pages):
        links["Next night →"] = pages[i + 1]
    return links


def _read_pieces(arguments: Namespace, folder: Path, path: Path) -> list[Piece]:
    """Split a file into its nights, and save their signals in a temporary folder."""
    nights = split_nights(_read(arguments, path))
    return [
        Piece.of(night, path, is_whole_file=len(nights) == 1).with_signals(night, folder)
        for night in nights
    ]


def _output_name(group: Group) -> str:
    """Name a night after its first file, adding the date if that file holds several nights."""
    first = group.pieces[0]
    stem = bare_name(first.path)
    return stem if first.is_whole_file or not first.start else f"{stem}-{evening_of(first.start)}"


def _screen_group(arguments: Namespace, job: tuple[Group, Path | None, dict[str, str]]) -> Facts:
    group, stem, links = job
    paths = list(dict.fromkeys(piece.path for piece in group.pieces))
    facts = screen_night(paths, group.night(), stem, arguments, links)
    return facts | {"files": list(map(str, paths))}


def _summarise(results: list[Facts], overview: Overview | None, name: str) -> list[str]:
    """Write the overview if there is one, and return the summary of all nights as sentences."""
    from oxisparse.reporting.night.overview import nights_csv, render_overview, render_printout

    low_oxygen = low_oxygen_over(results)
    lines = [low_oxygen] if low_oxygen else []
    for series, typical in typical_nights(results).items():
        if typical:
            of_series = f" of {series}" if series else ""
            lines.append(
                f"The typical night{of_series} has {typical.ahi:.1f} events an hour: "
                f"{wording.severity(typical.ahi)}. {typical}"
            )
    reasons = Counter(facts["left_out"] for facts in results if facts["left_out"])
    for reason, count in reasons.items():
        lines.append(f"The summary leaves out {counted(count, 'night')}: {reason}.")
    lines += cautions(results)
    if overview:
        write_text(overview.page, render_overview(results, name, overview.printout.name))
        write_text(overview.table, nights_csv(results))
        write_text(overview.printout, render_printout(results, name))
        lines += [f"All nights: {overview.page}", f"To print them all: {overview.printout}"]
    return lines
