"""What a method's class says of itself, read from its source. See `Method` for the meanings."""

import ast
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pkgutil import resolve_name
from typing import Any, Self

from oxisparse.nested import merged
from oxisparse.source_text import constant, definition


@dataclass(frozen=True)
class Stored:
    """A detector's record in a model file: its name there, its class, and its fields.

    A stored name or field never changes. `added` holds the fields of later formats, each with the
    value that an earlier file gets.
    """

    name: str
    location: str
    fields: str
    added: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class About:
    """The constants of a `Method`, its place in this package, and the config keys that it reads.

    A variant is the method that it `varies`, with `overrides` laid over the config.
    """

    location: str
    sections: tuple[str, ...]
    title: str
    stores: Stored
    paper: str = ""
    restarts: bool = False
    seeded: bool = True
    nocica_kind: str | None = None
    group: str = "ours"
    varies: str | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def read(cls, location: str) -> Self:
        """From ``module:Class`` within `oxisparse.detectors`, and its bases in that module."""
        module, name = f"detectors.{location}".split(":")
        sections, constants = [], {}
        for statement in _statements(module, name):
            match statement:
                case ast.AnnAssign(target=ast.Name(id=section), value=None):
                    sections += [section] * ("ClassVar" not in ast.dump(statement))
                case ast.Assign(targets=[ast.Name(id=key)]) if key in {f.name for f in fields(cls)}:
                    constants[key] = constant(statement.value, {"Stored": Stored})
        if constants.get("paper"):
            constants["group"] = "papers"
        return cls(location, tuple(sections), **constants)

    @property
    def module(self) -> str:
        """Its module within `oxisparse.detectors`."""
        return self.location.partition(":")[0]

    def configured(self, config: Mapping[str, Any]) -> Any:
        """Import the class, and return the method with these settings."""
        return resolve_name(f"oxisparse.detectors.{self.location}").from_config(
            merged(config, self.overrides)
        )


def _statements(module: str, name: str) -> list[ast.stmt]:
    if not isinstance(found := definition(module, name), ast.ClassDef):
        return []
    bases = [base.id for base in found.bases if isinstance(base, ast.Name)]
    return [*(each for base in bases for each in _statements(module, base)), *found.body]
