"""The methods that a config chooses, each with the settings that it runs under."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from oxisparse.detectors.about import About
from oxisparse.detectors.methods import METHODS
from oxisparse.errors import InputError
from oxisparse.nested import merged
from oxisparse.outside.code import code_hash
from oxisparse.outside.extras import CODE, Extra
from oxisparse.stages.plumbing.config import check_config

_READ_BY_ALL = ("seed", "filter", "windows", "per_sleep_hour")


@dataclass(frozen=True)
class Staged:
    """A method that goes through our stages: one of ours, perhaps as an entry varies it."""

    name: str
    ours: str
    config: Mapping[str, Any]
    measure: Extra | None = None

    @property
    def about(self) -> About:
        """What our method's class says of itself."""
        return METHODS[self.ours]


def varied(extra: Extra, config: Mapping[str, Any], schema: Path) -> Staged:
    """Return a `like` or a `measure`, whose settings lie over the config."""
    about, where = METHODS[extra.ours], f"config: extra_methods.{extra.name}.settings"
    config = merged(config, about.overrides)
    try:
        own = check_config(merged(config, extra.settings), schema)
    except InputError as error:
        raise InputError(str(error).replace("config: ", f"{where}.")) from None
    read = dict.fromkeys([*about.sections, *["training"] * about.restarts, *_READ_BY_ALL])
    if unread := [key for key in own if key not in read and own[key] != config[key]]:
        raise InputError(f"{where}.{unread[0]}: {extra.ours} reads only {', '.join(read)}")
    return Staged(
        extra.name, about.varies or extra.ours, own, extra if extra.kind == "measure" else None
    )


def check_code(extra: Extra, *, by_importing: bool) -> None:
    """Refuse a wrong path, class or setting. A Snakemake with no NumPy can check only the path."""
    if extra.kind not in CODE:
        return
    try:
        if isinstance(extra.source, str):
            code_hash(extra.source)
        if by_importing and find_spec("lazy_loader"):
            from oxisparse.outside.building import fresh

            fresh(extra)
    except InputError as error:
        raise InputError(f"config: extra_methods.{extra.name}: {error}") from error
