"""Finds and imports the user's code, and shows their own line when it fails."""

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module, invalidate_caches, util
from pathlib import Path
from types import ModuleType
from typing import Any

import yaml

from oxisparse.errors import InputError
from oxisparse.source_text import is_the_users

_imported_last: list[str] = []  # the modules of the user's that the last file imported


def split_source(source: str) -> tuple[str, str]:
    """Return the file or module of ``mine.py:Name`` or ``package.module:Name``, and the name."""
    place, _, name = source.rpartition(":")
    if not place or not name.isidentifier():
        raise InputError(f"{source!r} is neither FILE.py:Name nor package.module:Name")
    if place.endswith(".py") and not Path(place).expanduser().is_file():
        raise InputError(f"{place}: no such file in {Path.cwd()}")
    return place, name


def source_file(source: str) -> Path:
    """Return the file that defines a source, without running it."""
    place, _ = split_source(source)
    if place.endswith(".py"):
        return Path(place).expanduser()
    _reach(Path.cwd())
    with blamed(place):
        spec = util.find_spec(place)
    if not (spec and spec.origin):
        raise InputError(f"{place}: no such module is installed, or lies in {Path.cwd()}")
    return Path(spec.origin)


def load(source: Any) -> Any:
    """Return the object that a source names. An object is its own source."""
    if not isinstance(source, str):
        return source
    place, name = split_source(source)
    with blamed(place):
        module = _from_file(Path(place).expanduser()) if place.endswith(".py") else _named(place)
    if not hasattr(module, name):
        own = [
            k for k, v in vars(module).items() if getattr(v, "__module__", "") == module.__name__
        ]
        raise InputError(f"{place} defines no {name}; it has {', '.join(own) or 'nothing'}")
    return getattr(module, name)


def called(maker: Callable[..., Any], settings: Mapping[str, Any]) -> Any:
    """Call a class or a function with the entry's settings, which must be ones that it takes."""
    signature, name = inspect.signature(maker), getattr(maker, "__name__", "it")
    try:
        signature.bind(**settings)
    except TypeError as error:
        taken = ", ".join(signature.parameters) or "no settings"
        raise InputError(f"settings: {error}; {name} takes {taken}") from None
    with blamed(name):
        return maker(**{k: _typed(v, signature.parameters.get(k)) for k, v in settings.items()})


@contextmanager
def blamed(what: str) -> Iterator[None]:
    """Turn an exception into a refusal that shows the last line of the user's own that ran."""
    try:
        yield
    except Exception as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if is_the_users(f.filename)]
        if isinstance(error, InputError) and not frames:
            raise
        cause = f"{type(error).__name__}: {error}"
        if frames and not isinstance(error, SyntaxError):
            last = frames[-1]
            cause = f"{last.filename}, line {last.lineno}, in {last.name}: {cause}\n    {last.line}"
        raise InputError(f"{what}: {cause}") from error


def _typed(value: Any, parameter: inspect.Parameter | None) -> Any:
    """Nested ``--config`` values arrive as text, and YAML reads 1e-3 as text."""
    if isinstance(value, str) and parameter:
        kinds = {
            getattr(each, "__name__", each)
            for each in (parameter.annotation, type(parameter.default))
        }
        with suppress(ValueError):
            if "float" in kinds:
                return float(value)
        if kinds & {"int", "bool"}:
            return yaml.safe_load(value)
    return value


def _reach(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _named(module: str) -> ModuleType:
    _reach(Path.cwd())
    return import_module(module)


def _from_file(path: Path) -> ModuleType:
    """Run a file anew, with the user's files that it imports, since they may just have changed."""
    path = path.absolute()
    _reach(path.parent)
    while _imported_last:
        sys.modules.pop(_imported_last.pop(), None)
    before = set(sys.modules)
    module = ModuleType(_module_name(path))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # a dataclass looks its module up
    wrote_bytecode, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        for name in sys.modules.keys() - before:
            file = getattr(sys.modules[name], "__file__", None) or ""
            if file.endswith(".py") and is_the_users(file):
                _imported_last.append(name)
    return module


def _module_name(path: Path) -> str:
    """Return the name under which a worker process would import the file, if that is free."""
    invalidate_caches()
    if path.stem not in sys.modules and "." not in path.stem:
        spec = util.find_spec(path.stem)
        if spec and spec.origin == str(path):
            return path.stem
    return f"oxisparse_own_{path.stem}"
