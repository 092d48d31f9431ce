"""A folder of recordings with no labels. They have biomarkers, but train nothing."""

from collections import Counter
from pathlib import Path

from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError
from oxisparse.readers.folders import bare_name, files_under, is_by_product, is_named_as_recording
from oxisparse.readers.resmed import NO_OXIMETRY, is_without_oximetry


def list_folder(folder: Path) -> list[Study]:
    """A study is named after its file, or after its whole path where names repeat."""
    named = [path for path in files_under(folder) if is_named_as_recording(path)]
    paths = [path for path in named if not (is_without_oximetry(path) or is_by_product(path))]
    if not paths and any(map(is_without_oximetry, named)):
        raise InputError(f"{folder}: {NO_OXIMETRY}")
    stems = [bare_name(path) for path in paths]
    counts = Counter(stem.casefold() for stem in stems)
    names = [
        stem if counts[stem.casefold()] == 1 else "-".join(path.relative_to(folder).parts)
        for stem, path in zip(stems, paths, strict=True)
    ]
    return [Study(name, name, str(path)) for name, path in zip(names, paths, strict=True)]
