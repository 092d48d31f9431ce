"""Tells whether a file of a results folder is what a fresh run would make.

A file's *recipe* is the inputs, outputs and params of the job that would make it now. Its *record*
says what did make it, and holds its *key*: a hash of those settings, code and inputs. A file is
current if it is unchanged, and its recipe gives the recorded key.
"""

import hashlib
import json
from collections.abc import Callable, Collection, Iterator, Mapping
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any

from oxisparse.nested import flattened, merged
from oxisparse.stages.plumbing.layout import ROSTER
from oxisparse.stages.plumbing.records import (
    UNFINISHED,
    UNREADABLE,
    USED,
    Checksums,
    FileRecord,
    Identities,
    Recipe,
    each_path,
    identity,
    key_of,
    name_within,
    read_record,
)

_EMPTY = hashlib.sha256().hexdigest()  # the checksum of an empty file
_MAX_VALUE_SHOWN = 60  # characters
# The values that these fields had for every study, before releases recorded them.
_FACTS_OF_EARLIER_RELEASES = {"marks_epochs": False, "events_offset": 0}


class State(Enum):
    """Whether a file is current, and if it is not, why."""

    CURRENT = auto()
    ABSENT = auto()
    NOT_MADE = auto()  # no rule makes it under this config
    UNRECORDED = auto()  # it has no record, or is not the file that its record describes
    OTHER_SETTINGS = auto()
    OTHER_CODE = auto()
    OTHER_INPUTS = auto()


class Freshness:
    """Compares each file's record with the recipe that the workflow has for it now.

    It judges each file once, and changes nothing in the folder.

    Parameters
    ----------
    folder
        The results folder.
    recipe_of
        Gives the recipe of a file by its name in the folder, or None if no rule makes it.
    adopted
        The records of the files that a release without records wrote.
    without_sources
        The names of the study files whose recordings are not there. Such a file stands in for its
        recordings while its settings and the remaining files are unchanged, whatever code made it.
    """

    def __init__(
        self,
        folder: Path,
        recipe_of: Callable[[str], Recipe | None],
        adopted: Mapping[str, FileRecord],
        without_sources: Collection[str],
        checksums: Checksums,
    ) -> None:
        self.folder, self.adopted = folder, adopted
        self._without_sources, self._checksums = without_sources, checksums
        self.recipe = cache(recipe_of)
        self.record = cache(lambda name: read_record(folder, name) or adopted.get(name))
        self.state = cache(self._state)
        self.key = cache(self._expected_key)

    def was_edited(self, name: str) -> bool:
        """Return whether the file is not one that a job of ours left."""
        record = self.record(name)
        return record is None or record.sha256 not in (UNFINISHED, self._checksum(name))

    def changed_settings(self, name: str) -> Iterator[str]:
        """Yield each setting that differs from the file's record, with its old and new value."""
        record, recipe = self.record(name), self.recipe(name)
        if not (record and recipe):
            return
        old, new = flattened(record.settings), flattened(recipe.settings)
        for key in {**old, **new}:
            if key != "code" and old.get(key) != new.get(key):
                values = f"{json.dumps(old.get(key))} → {json.dumps(new.get(key))}"
                setting = key.removeprefix("settings.")
                yield f"{setting}: {values}" if len(values) <= _MAX_VALUE_SHOWN else setting

    def changed_inputs(self, name: str) -> set[Path]:
        """Return the file's inputs that differ from those in its record, or that are new."""
        record, recipe = self.record(name), self.recipe(name)
        if not (record and recipe):
            return set()
        known = {each for files in record.inputs.values() for _, each in files}
        return {path for path in each_path(recipe.inputs) if self._identity(path) not in known}

    def _checksum(self, name: str) -> str:
        return self._checksums.of(self.folder / name)

    def _state(self, name: str) -> State:
        """Return whether a file is current, or else the first reason why it is not."""
        if not (self.folder / name).exists():
            return State.ABSENT
        recipe, record = self.recipe(name), self.record(name)
        if recipe is None:
            return State.NOT_MADE
        if recipe.is_download:
            return State.UNRECORDED if self._is_failed_download(name) else State.CURRENT
        if record is None or record.sha256 != self._checksum(name):
            return State.UNRECORDED
        if record.key == self.key(name):
            return State.CURRENT if self._stands_for_current_files(name) else State.OTHER_INPUTS
        if record.rule and any(self.changed_settings(name)):
            return State.OTHER_SETTINGS
        is_same_code = record.settings.get("code") == recipe.params["code"]
        return State.OTHER_INPUTS if is_same_code else State.OTHER_CODE

    def _is_failed_download(self, name: str) -> bool:
        """Return whether this is a download that left only empty files, to be tried again."""
        recipe = self.recipe(name)
        if not (recipe and recipe.is_download):
            return False
        return all(path.exists() and not path.stat().st_size for path in each_path(recipe.outputs))

    def _stands_for_current_files(self, name: str) -> bool:
        """Return False for the roster while a study is outdated, and True for any other file.

        The roster lists the studies, and later jobs read them through it.
        """
        recipe = self.recipe(name)
        if name != ROSTER or recipe is None:
            return True
        names = (name_within(self.folder, path) for path in recipe.inputs["studies"])
        return all(self.state(each) is State.CURRENT for each in names)

    def _expected_key(self, name: str) -> str | None:
        """Return the key that a fresh run would give a file, or None if it would give it none."""
        recipe, record = self.recipe(name), self.record(name)
        if recipe is None or recipe.is_download:
            return None
        if record:
            self._checksums.known |= record.stamps  # so that unchanged recordings are not read
        inputs = recipe.identities(self._identity)
        if record and name in self._without_sources and _can_stand_in(record, recipe, inputs):
            return record.key
        if record and USED in record.inputs:  # the files that the user's own code opened
            paths = (path for path, _ in record.inputs[USED])
            inputs[USED] = [[path, self._checksums.of_used(Path(path))] for path in paths]
        return key_of(name, recipe.settings, inputs)

    def _identity(self, path: Path) -> str:
        """Return what an input counts as in a key: its own expected key, or else its checksum."""
        name = name_within(self.folder, path)
        if name and self._is_failed_download(name):
            return UNREADABLE  # what is made from it must wait for the next try
        return (name and self.key(name)) or identity(self.folder, path, self._checksums)


def _can_stand_in(record: FileRecord, recipe: Recipe, inputs: Identities) -> bool:
    """Return whether a study was read with today's settings, and from any files that are left."""
    checksums = {checksum for _, checksum in record.inputs.get("files", ())}
    left = {checksum for _, checksum in inputs["files"]} - {UNREADABLE}
    settings = {key: value for key, value in recipe.settings.items() if key != "code"}
    old = merged({"listed": _FACTS_OF_EARLIER_RELEASES}, record.settings)
    # It was read from real files, those that are left are among them, and the settings agree.
    return bool(checksums - {_EMPTY}) and left <= checksums and _agree(old, settings)


def _agree(old: Any, new: Any) -> bool:
    """Compare settings, apart from those that only one of two releases has."""
    if isinstance(old, dict) and isinstance(new, dict):
        tables = {"event_names"} & old.keys() & new.keys()  # the user's own, so compared whole
        same_tables = all(old[key] == new[key] for key in tables)
        return same_tables and all(_agree(old[key], new[key]) for key in old.keys() & new.keys())
    return bool(old == new)
