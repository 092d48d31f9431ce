"""The entries of ``extra_methods``. The Snakefile reads this, so it imports no NumPy."""

import hashlib
import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Self

from oxisparse.cohorts.covariates import Column, asked_for
from oxisparse.cohorts.study import Study
from oxisparse.detectors.methods import METHODS
from oxisparse.errors import InputError
from oxisparse.outside.code import source_file
from oxisparse.source_text import bare_code

KINDS = ("class", "estimator", "like", "measure", "scores")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,59}")


@dataclass(frozen=True)
class Extra:
    """One entry. From Python, `source` may be the object itself in place of its ``file:Name``."""

    name: str
    kind: str
    source: Any
    settings: Mapping[str, Any] = field(default_factory=dict)
    resources: Mapping[str, Any] = field(default_factory=dict)
    covariates: Mapping[str, Column] = field(default_factory=dict)  # those that it asks for

    @classmethod
    def of(cls, name: str, entry: Mapping[str, Any], studies: Sequence[Study]) -> Self:
        """Check what can be checked without importing the user's code."""
        where = f"config: extra_methods.{name}"
        if not _NAME.fullmatch(name):
            raise InputError(
                f"{where}: a name starts with a letter, and has up to 60 letters, digits, "
                "dots, hyphens and underscores"
            )
        if name.lower() in METHODS:
            raise InputError(f"{where}: one of our methods has this name; choose another")
        if len(kinds := [kind for kind in KINDS if kind in entry]) != 1:
            raise InputError(f"{where}: it needs exactly one of {', '.join(KINDS)}")
        [kind] = kinds
        source, settings = entry[kind], entry.get("settings") or {}
        if kind == "like" and source not in METHODS:
            raise InputError(f"{where}.like: {source!r} is not one of {', '.join(METHODS)}")
        if kind == "scores" and not (source := Path(source).expanduser()).is_dir():
            raise InputError(
                f"{where}.scores: {source}: no such folder. Leave this entry out until you have "
                "run the target `export`, and your program has written its scores"
            )
        if kind == "scores" and not any(source.glob("*.csv")):
            raise InputError(f"{where}.scores: {source}: it holds no <study>.csv")
        if kind == "scores" and settings:
            raise InputError(f"{where}.settings: scores that were made elsewhere take none")
        if kind in ("like", "measure") and entry.get("resources"):
            raise InputError(
                f"{where}.resources: it runs in our own rules, which take --set-resources"
            )
        if (asked := entry.get("covariates", [])) and kind != "class":
            raise InputError(f"{where}.covariates: only a class can be given covariates")
        asked = [asked] if isinstance(asked, str) else asked
        covariates = asked_for(studies, asked, f"extra_methods.{name}.covariates")
        extra = cls(name, kind, source, settings, entry.get("resources") or {}, covariates)
        try:
            _ = extra.identity  # which finds the user's file
        except InputError as error:
            raise InputError(f"{where}: {error}") from error
        return extra

    @property
    def is_staged(self) -> bool:
        """Whether it goes through the stages of a built-in method."""
        return self.kind in ("like", "measure")

    @property
    def runs_code(self) -> bool:
        """Whether its source is the user's code."""
        return self.kind in ("class", "estimator", "measure")

    @property
    def training_keys(self) -> list[str]:
        """The keys of the config's section ``training`` that its job reads."""
        keys = {"class": ["restarts"], "estimator": ["restarts", "max_windows_per_class"]}
        return [f"training.{key}" for key in keys.get(self.kind, [])]

    def score_files(self) -> list[str]:
        """Return the files of an entry of the kind ``scores``."""
        files = self.source.absolute().glob("*.csv") if self.kind == "scores" else []
        return sorted(map(str, files))

    @cached_property
    def identity(self) -> dict[str, Any]:
        """What the entry counts as in a record. One that holds objects is never the same twice."""
        identity = {"name": self.name, "kind": self.kind, "covariates": self.covariates}
        if not self.runs_code:
            return identity
        if self.kind != "measure":  # a measure's settings are the config's, and count as such
            identity["settings"] = described(self.settings)
        if not isinstance(self.source, str) or described(self.settings) != self.settings:
            return identity | {"source": f"an object, {uuid.uuid4().hex}"}
        code = bare_code(source_file(self.source).read_text(encoding="utf-8", errors="replace"))
        checksum = hashlib.sha256(code.encode()).hexdigest()[:16]
        return identity | {"source": self.source, "code": checksum}


def read_extras(
    entries: Mapping[str, Mapping[str, Any]], studies: Sequence[Study] = ()
) -> dict[str, Extra]:
    """Return the entries by name, each with the covariates of these studies that it asks for."""
    names = [name.lower() for name in entries]
    if twice := [name for name in entries if names.count(name.lower()) > 1]:
        raise InputError(f"config: extra_methods: {' and '.join(twice)} differ only in their case")
    return {name: Extra.of(name, entry, studies) for name, entry in entries.items()}


def described(value: Any) -> Any:
    """Return an entry as text and numbers alone, for the config's check and for the provenance."""
    if isinstance(value, Mapping):
        return {key: described(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(described, value))
    if isinstance(value, PathLike):
        return fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__name__", type(value).__name__)
