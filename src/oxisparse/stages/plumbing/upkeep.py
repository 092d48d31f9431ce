"""What a run does to a results folder besides running jobs.

It replaces only files that oxisparse wrote, lists the results that are out of date, and after a
full run removes those that the config no longer makes.

Files go by their *names*, which are their paths within the folder. `Freshness` judges each by its
*record*, which says what made it. An *adopted* file is from a release that kept no records.
"""

import os
import re
from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import count
from pathlib import Path

from oxisparse.errors import InputError
from oxisparse.phrases import counted
from oxisparse.stages.plumbing.freshness import Freshness, State
from oxisparse.stages.plumbing.layout import METHODS_TEXT, OUTDATED
from oxisparse.stages.plumbing.records import name_within, record_path, recorded_names

_HEADING = "# oxisparse: these files come from other settings, inputs or code than the last run's."
_RESULTS = ("*.*", "tables/*", "figures/*")
# How our logs and benchmarks begin: empty, or with a date and time, Snakemake's header or a brace.
_LOG_OR_BENCHMARK = re.compile(rb"\Z|[\d-]{10} [\d:,]{12} |s\th:m:s\t|\{")
_MADE_ON_DEMAND = ("work/", "data/")
_MAX_NAMED = 20


def is_due(name: str, state: State) -> bool:
    """Return whether a file must be made. A deleted work file waits until a job needs it."""
    if state is State.ABSENT:
        return not name.startswith(_MADE_ON_DEMAND)
    return state is not State.CURRENT


def refuse_without_recordings(folder: Path, names: Collection[str]) -> None:
    """Raise an error if these study files are due, although their recordings are not there."""
    if names:
        raise InputError(
            f"{folder / min(names)} must be made again, because it is missing, forced, or comes "
            "from other settings or labels, but the cohort's recordings are not there. Put them "
            "back, or give their new place as `data`. Nothing was changed"
        )


def refuse_to_replace_inputs(
    folder: Path, inputs: Iterable[str], is_output: Callable[[str], bool]
) -> None:
    """Raise an error if one of the user's input files lies where the workflow writes."""
    real_folder, clashes = folder.resolve(), []
    for path in dict.fromkeys(inputs):
        names = name_within(folder, path), name_within(real_folder, os.path.realpath(path))
        if any(name and is_output(name) for name in names):
            clashes.append(path)
    if clashes:
        raise InputError(_refusal(f"{counted(len(clashes), 'input')} of this run", clashes))


def refuse_to_replace(freshness: Freshness, names: Iterable[str], logs: Iterable[Path]) -> None:
    """Raise an error if these outputs or logs would replace anything that we did not write."""
    folder, names = freshness.folder, list(names)
    foreign = [folder / name for name in names if _is_foreign(freshness, name)]
    foreign += [path for path in logs if not _is_free_or_starts_with(path, _LOG_OR_BENCHMARK)]
    if not _is_free_or_starts_with(folder / OUTDATED, re.compile(re.escape(_HEADING.encode()))):
        foreign.append(folder / OUTDATED)
    # A file may also stand where an output needs a folder.
    parents = {parent for name in names for parent in Path(name).parents}
    foreign += [folder / each for each in sorted(parents) if (folder / each).is_file()]
    if foreign:
        what = f"{counted(len(foreign), 'file')} that oxisparse did not write"
        raise InputError(_refusal(what, foreign))


def set_aside_edited(freshness: Freshness, names: Iterable[str]) -> list[str]:
    """Move away each of these outputs that was changed since we wrote it, and return the notes."""
    folder, notes = freshness.folder, []
    for name in names:
        path = folder / name
        if path.is_file() and not _is_download(freshness, name) and freshness.was_edited(name):
            target = _free_name(path if name == METHODS_TEXT else folder / "edited" / name)
            target.parent.mkdir(parents=True, exist_ok=True)
            path.rename(target)
            notes.append(f"{name} was changed after it was written, and was moved to {target}")
    return notes


def result_names(freshness: Freshness) -> list[str]:
    """Return the names of the tables, figures and top-level files that we wrote and that exist."""
    adopted = (
        name for name in freshness.adopted if Path(name).parent.name in ("", "tables", "figures")
    )
    names = sorted({*recorded_names(freshness.folder, *_RESULTS), *adopted})
    return [name for name in names if (freshness.folder / name).is_file()]


def outdated_among(freshness: Freshness, names: Iterable[str]) -> list[str]:
    """Return those of these files that we wrote, and that a fresh run would not leave."""
    stale = (name for name in names if freshness.state(name) not in (State.CURRENT, State.ABSENT))
    return [name for name in stale if not freshness.was_edited(name)]


def no_longer_made(freshness: Freshness) -> list[str]:
    """Return the results that we wrote, that are unchanged since, and that no rule makes now."""
    outdated = outdated_among(freshness, result_names(freshness))
    return [name for name in outdated if freshness.state(name) is State.NOT_MADE]


def remove(folder: Path, names: Iterable[str]) -> None:
    """Remove these files with their records, and any result that a killed job left half written."""
    for pattern in ("tables/.partial.*", "figures/.partial.*"):
        for path in folder.glob(pattern):
            path.unlink()
    for name in names:
        (folder / name).unlink(missing_ok=True)
        record_path(folder, name).unlink(missing_ok=True)


def list_outdated(folder: Path, names: Sequence[str]) -> None:
    """Write the list of outdated files at the top of the folder, or remove it if there are none."""
    path, text = folder / OUTDATED, "\n".join([_HEADING, *names, ""])
    if not names:
        path.unlink(missing_ok=True)
    elif not path.is_file() or path.read_text(encoding="utf-8") != text:
        path.write_text(text, encoding="utf-8")


def read_outdated(folder: Path) -> list[str]:
    """Return the files that the last run listed as out of date, as far as they still exist."""
    try:
        heading, *names = (folder / OUTDATED).read_text(encoding="utf-8").splitlines()
    except (OSError, ValueError):
        return []
    return [name for name in names if heading == _HEADING and (folder / name).is_file()]


def outdated_warning(folder: Path) -> str:
    """Return a sentence on the folder's outdated files, or nothing if it has none."""
    names = read_outdated(folder)
    if not names:
        return ""
    verb = "is" if len(names) == 1 else "are"
    return (
        f"{counted(len(names), 'file')} in {folder} {verb} out of date, since settings, inputs or "
        f"code have changed. See the list in {folder / OUTDATED}. A run without a target renews "
        "the tables, the figures and the report."
    )


def _is_foreign(freshness: Freshness, name: str) -> bool:
    """Return whether something that we did not write stands where this output belongs."""
    path = freshness.folder / name
    if not os.path.lexists(path) or _is_download(freshness, name):
        return False
    is_recorded = name in freshness.adopted or record_path(freshness.folder, name).exists()
    return not (is_recorded and path.is_file())


def _is_download(freshness: Freshness, name: str) -> bool:
    recipe = freshness.recipe(name)
    return recipe is not None and recipe.is_download


def _is_free_or_starts_with(path: Path, start: re.Pattern[bytes]) -> bool:
    try:
        with path.open("rb") as file:
            return bool(start.match(file.read(200)))
    except OSError:
        return not path.exists()


def _free_name(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}-edited-{number}") for number in count(1))
    return next(name for name in names if not os.path.lexists(name))


def _refusal(what: str, paths: Sequence[Path | str]) -> str:
    lines = [f"  {path}" for path in paths[:_MAX_NAMED]]
    if len(paths) > _MAX_NAMED:
        lines.append(f"  and {len(paths) - _MAX_NAMED} more")
    advice = "Move what is named here, or choose another folder as `results`. Nothing was changed."
    return "\n".join([f"the workflow would write over {what}:", *lines, advice])
