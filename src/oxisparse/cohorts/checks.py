"""Checks a list of studies before a run begins."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError
from oxisparse.phrases import counted

# A study's name becomes a file's name, and part of a cluster job's command.
_UNSAFE = '/\\{}"$`'
_PATH_VARIABLE = re.compile(r"<[a-z][a-z0-9_]*>")  # Snakemake would try to fill this in
_MAX_NAME_BYTES = 150


def check_studies(studies: Sequence[Study]) -> None:
    """Raise an `InputError` if the studies cannot be used together.

    The causes are an unusable name or path, a repeated name or signal, and a subject who would be
    both trained and tested on.
    """
    for study in studies:
        if problem := _name_problem(study.name):
            raise InputError(
                f"cohort: the study name {study.name!r} cannot name a file, because {problem}. "
                "Give it another name, in the column `study` of a sample sheet"
            )
        for path in study.files:
            if variable := _PATH_VARIABLE.search(path):
                raise InputError(
                    f"{path}: Snakemake takes {variable[0]} in a path for a variable; "
                    "rename the file"
                )
    repeats = _first_repeat(studies, lambda study: (study.signal, study.channel))
    if repeats:
        raise InputError(
            f"cohort: {len(repeats)} studies have the signal {repeats[0].signal!r}. List each "
            "recording once"
        )
    repeats = _first_repeat(studies, lambda study: study.name.casefold())
    if repeats:
        raise InputError(
            f"cohort: {len(repeats)} studies have the name {repeats[0].name!r}, such as those of "
            f"{repeats[0].signal} and {repeats[1].signal}. Give each its own name, in the column "
            "`study` of a sample sheet"
        )
    # A subject with both a test night and another night gets {True, False}.
    sides = defaultdict(set)
    for study in studies:
        sides[study.subject].add(study.split == "test")
    on_both_sides = sorted(subject for subject in sides if len(sides[subject]) > 1)
    if on_both_sides:
        raise InputError(
            f"cohort: {counted(len(on_both_sides), 'subject')}, such as {on_both_sides[0]!r}, "
            "would be both trained and tested on. Put all of a subject's nights on one side of "
            "the split"
        )


def _first_repeat(studies: Sequence[Study], key: Callable[[Study], Hashable]) -> list[Study]:
    """Return the first studies that have the same key, or none if all keys differ."""
    groups = defaultdict(list)
    for study in studies:
        groups[key(study)].append(study)
    return next((group for group in groups.values() if len(group) > 1), [])


def _name_problem(name: str) -> str | None:
    """Return the reason why a study's name cannot name a file, or None if it can."""
    unsafe = [character for character in name if character in _UNSAFE]
    if unsafe:
        return f"it holds {unsafe[0]}, and a name can hold none of {' '.join(_UNSAFE)}"
    if not name.isprintable():
        return "it holds a line break or another invisible character"
    if variable := _PATH_VARIABLE.search(name):
        return f"Snakemake takes {variable[0]} for a variable"
    if name.startswith("."):
        return "it begins with a dot"
    if len(name.encode()) > _MAX_NAME_BYTES:
        return f"it is longer than {_MAX_NAME_BYTES} bytes"
    return None
