"""Describes how an object is stored: as a named record with a fixed list of fields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

FORMAT_VERSION = 4


@dataclass(frozen=True)
class Record:
    """The stored form of one class.

    Attributes
    ----------
    location
        The class, as ``module:Class`` within this package.
    fields
        The fields that the record had when it was introduced, separated by spaces. None stores all
        of the object's attributes, and is only for the files under ``work/``, whose format may
        change.
    added
        The fields that later formats added, each with the value to use for an earlier file.
    """

    location: str
    fields: str | None = None
    added: Mapping[str, Any] = field(default_factory=dict)

    def take_apart(self, value: Any) -> dict[str, Any]:
        """Return the object's fields by name.

        An attribute that the format does not list raises a `TypeError`, so that none is lost.
        """
        if self.fields is None:
            return vars(value)
        names = [*self.fields.split(), *self.added]
        unlisted = {name for name in vars(value) if not _is_cached(value, name)} - set(names)
        if unlisted:
            raise TypeError(f"{self.location} has {sorted(unlisted)}, which its format lacks")
        return {name: getattr(value, name) for name in names}

    def build(self, stored: Mapping[str, Any]) -> Any:
        """Rebuild an object from its stored fields, without calling its ``__init__``."""
        value = object.__new__(resolve_name(f"oxisparse.{self.location}"))
        vars(value).update(self.added)
        vars(value).update(stored)
        self.take_apart(value)  # raises if a field is missing or unknown, which means damage
        return value


Records = Mapping[str, Record]  # by stored name


def _is_cached(value: Any, name: str) -> bool:
    return isinstance(getattr(type(value), name, None), cached_property)
