"""How an object is stored: as a named record of listed fields."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pkgutil import resolve_name
from typing import Any

FORMAT_VERSION = 3


@dataclass(frozen=True)
class Record:
    """The class that a record becomes, as ``module:Class`` in this package, and its fields.

    Attributes
    ----------
    fields
        Those of the first format that had the record, parted by spaces. None takes whatever the
        object has, and is only for the files under ``work/``, whose format is not kept.
    added
        Those of later formats, each with the value that an earlier file gets: its migration.
    """

    location: str
    fields: str | None = None
    added: Mapping[str, Any] = field(default_factory=dict)

    def take_apart(self, value: Any) -> dict[str, Any]:
        """An object's fields. One whose attributes have drifted from its format is not written."""
        if self.fields is None:
            return vars(value)
        names = [*self.fields.split(), *self.added]
        if unlisted := {name for name in vars(value) if not _is_cached(value, name)} - set(names):
            raise TypeError(f"{self.location} has {sorted(unlisted)}, which its format lacks")
        return {name: getattr(value, name) for name in names}

    def build(self, stored: Mapping[str, Any]) -> Any:
        """The object, with no code of its own run."""
        value = object.__new__(resolve_name(f"oxisparse.{self.location}"))
        vars(value).update(self.added)
        vars(value).update(stored)
        self.take_apart(value)  # a missing or a foreign field is damage
        return value


Records = Mapping[str, Record]  # by stored name


def _is_cached(value: Any, name: str) -> bool:
    return isinstance(getattr(type(value), name, None), cached_property)
