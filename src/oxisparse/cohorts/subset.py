"""Chooses a subset of a cohort, from a list of studies or by a seeded draw."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError, naming
from oxisparse.numerics.seeds import derive_seed


def choose_studies(studies: list[Study], subset: Mapping[str, Any], seed: int) -> list[Study]:
    """Return the studies that the setting ``subset`` selects, in their original order.

    A list takes precedence over a count. A draw takes a second study of a subject only after it has
    taken one of every subject.
    """
    if subset["list"]:
        return _listed(studies, Path(subset["list"]).expanduser())
    if subset["count"] is None:
        return studies
    shuffled = sorted(studies, key=lambda study: derive_seed(seed, "subset", study.name))
    # Move each subject's first study to the front. The sort is stable, so the order stays random.
    first_of_subject = {study.subject: study.name for study in reversed(shuffled)}
    shuffled.sort(key=lambda study: first_of_subject[study.subject] != study.name)
    drawn = {study.name for study in shuffled[: subset["count"]]}
    return [study for study in studies if study.name in drawn]


def _listed(studies: list[Study], path: Path) -> list[Study]:
    """Return the studies that a file lists.

    Each line names a study, its signal file or its subject. The first line may be a header.
    """
    from oxisparse.readers.tables.cells import read_rows  # the Snakefile needs no NumPy

    aliases = [
        {study.name.lower(), study.subject.lower(), Path(study.signal).name.lower()}
        for study in studies
    ]
    known = set[str]().union(*aliases)
    with naming(path):
        names = [cells[0].lower() for _, cells in read_rows(path)]
        if names and names[0] not in known and not any(map(str.isdigit, names[0])):
            del names[0]  # an unknown name without a digit is a header
        missing = [name for name in names if name not in known]
        if missing:
            raise InputError(
                f"{len(missing)} of its studies are not in the cohort, first {missing[0]!r}"
            )
    wanted = set(names)
    return [study for study, each in zip(studies, aliases, strict=True) if each & wanted]
