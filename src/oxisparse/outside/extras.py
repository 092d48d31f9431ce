"""Reads and checks the entries of the config's ``extra_methods``, each of which is an *extra*.

The Snakefile imports this module, so it must not import NumPy.
"""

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
from oxisparse.models import SHIPPED, model_path
from oxisparse.outside.code import source_file
from oxisparse.source_text import bare_code

KINDS = ("class", "estimator", "like", "measure", "scores", "model")
_NAME = re.compile(r"[A-Za-z][A-Za-z0-9_.-]{0,59}")


@dataclass(frozen=True)
class Extra:
    """A method that the user adds to the comparison.

    Attributes
    ----------
    kind
        "class" for a `Detector`, "estimator" for a scikit-learn classifier, "like" for a built-in
        method with other settings, "measure" for a function that ranks atoms, "scores" for a
        folder of scores that were made elsewhere, or "model" for a model that is already trained.
    source
        The ``file:Name`` of the user's code, the built-in method's name, or the path. From
        Python it may be the object itself.
    settings
        The arguments of a class or an estimator, or else overrides of the config.
    resources
        The threads, memory and other resources of its jobs.
    covariates
        The columns that it asks for.
    """

    name: str
    kind: str
    source: Any
    settings: Mapping[str, Any] = field(default_factory=dict)
    resources: Mapping[str, Any] = field(default_factory=dict)
    covariates: Mapping[str, Column] = field(default_factory=dict)

    @classmethod
    def of(cls, name: str, entry: Mapping[str, Any], studies: Sequence[Study]) -> Self:
        """Return the extra of a config entry, checked as far as possible without importing it."""
        where = f"config: extra_methods.{name}"
        _check_name(name, where)
        kinds = [kind for kind in KINDS if kind in entry]
        if len(kinds) != 1:
            raise InputError(f"{where}: it needs exactly one of {', '.join(KINDS)}")
        [kind] = kinds
        source = entry[kind]
        settings = entry.get("settings") or {}
        if kind == "like" and source not in METHODS:
            raise InputError(f"{where}.like: {source!r} is not one of {', '.join(METHODS)}")
        if kind == "scores":
            source = _scores_folder(source, where)
            if settings:
                raise InputError(f"{where}.settings: scores that were made elsewhere take none")
        if kind == "model":
            source = _model_file(source, where)
            if settings:
                raise InputError(f"{where}.settings: a model that is already trained takes none")
        if kind in ("like", "measure") and entry.get("resources"):
            raise InputError(
                f"{where}.resources: it runs in our own rules, which take --set-resources"
            )
        asked = entry.get("covariates", [])
        if asked and kind != "class":
            raise InputError(f"{where}.covariates: only a class can be given covariates")
        asked = [asked] if isinstance(asked, str) else asked
        covariates = asked_for(studies, asked, f"extra_methods.{name}.covariates")
        extra = cls(name, kind, source, settings, entry.get("resources") or {}, covariates)
        try:
            _ = extra.identity  # this fails if the user's file cannot be found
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
        """Return the paths of the files that its scores come from: a model, or files of scores."""
        if self.kind == "model":
            return [str(self.source.absolute())]
        files = self.source.absolute().glob("*.csv") if self.kind == "scores" else []
        return sorted(map(str, files))

    @cached_property
    def identity(self) -> dict[str, Any]:
        """The values by which a results folder tells whether this extra has changed.

        An extra that holds Python objects gets a random identity, so its jobs always run again.
        """
        identity = {"name": self.name, "kind": self.kind, "covariates": self.covariates}
        if not self.runs_code:
            return identity
        if self.kind != "measure":  # a measure's settings are the config's, and count as such
            identity["settings"] = described(self.settings)
        if not isinstance(self.source, str) or described(self.settings) != self.settings:
            # The source is an object, or `described` had to replace something in the settings.
            return identity | {"source": f"an object, {uuid.uuid4().hex}"}
        code = bare_code(source_file(self.source).read_text(encoding="utf-8", errors="replace"))
        checksum = hashlib.sha256(code.encode()).hexdigest()[:16]
        return identity | {"source": self.source, "code": checksum}


def read_extras(
    entries: Mapping[str, Mapping[str, Any]], studies: Sequence[Study] = ()
) -> dict[str, Extra]:
    """Return the extras by name, each with the covariates of these studies that it asks for."""
    names = [name.lower() for name in entries]
    twice = [name for name in entries if names.count(name.lower()) > 1]
    if twice:
        raise InputError(f"config: extra_methods: {' and '.join(twice)} differ only in their case")
    return {name: Extra.of(name, entry, studies) for name, entry in entries.items()}


def _check_name(name: str, where: str) -> None:
    """Refuse a name that is malformed, or that a built-in method has."""
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{where}: a name starts with a letter, and has up to 60 letters, digits, "
            "dots, hyphens and underscores"
        )
    if name.lower() in METHODS:
        raise InputError(f"{where}: one of our methods has this name; choose another")


def _model_file(source: Any, where: str) -> Path:
    """Return the file of an extra of the kind ``model``."""
    if not isinstance(source, str | PathLike):
        raise InputError(
            f"{where}.model: save the model with `model.save(path)`, and give that path"
        )
    path = model_path(source)
    if not path.is_file():
        raise InputError(
            f"{where}.model: {path}: no such file. Give a path, or {' or '.join(SHIPPED)}"
        )
    return path


def _scores_folder(source: str, where: str) -> Path:
    """Return the folder of an extra of the kind ``scores``, which must hold CSV files."""
    folder = Path(source).expanduser()
    if not folder.is_dir():
        raise InputError(
            f"{where}.scores: {folder}: no such folder. Leave this entry out until you "
            "have run the target `export`, and your program has written its scores"
        )
    if not any(folder.glob("*.csv")):
        raise InputError(f"{where}.scores: {folder}: it holds no <study>.csv")
    return folder


def described(value: Any) -> Any:
    """Return a value with each object in it replaced by its name, and each path by its text.

    The config's check and the provenance need plain values.
    """
    if isinstance(value, Mapping):
        return {key: described(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(described, value))
    if isinstance(value, PathLike):
        return fspath(value)
    if value is None or isinstance(value, str | int | float):
        return value
    return getattr(value, "__name__", type(value).__name__)
