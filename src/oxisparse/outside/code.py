"""Finds and imports the user's code, and shows the user's line when that code fails.

A *source* names an object as ``FILE.py:Name`` or ``package.module:Name``.
"""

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

_imported_last: list[str] = []  # the user's modules that the last loaded file imported


def split_source(source: str) -> tuple[str, str]:
    """Return the file or module of ``mine.py:Name`` or ``package.module:Name``, and the name."""
    location, _, name = source.rpartition(":")
    if not location or not name.isidentifier():
        raise InputError(f"{source!r} is neither FILE.py:Name nor package.module:Name")
    if location.endswith(".py") and not Path(location).expanduser().is_file():
        raise InputError(f"{location}: no such file in {Path.cwd()}")
    return location, name


def source_file(source: str) -> Path:
    """Return the file that defines a source, without running it."""
    location, _ = split_source(source)
    if location.endswith(".py"):
        return Path(location).expanduser()
    _add_to_path(Path.cwd())
    with blamed(location):
        spec = util.find_spec(location)
    if not (spec and spec.origin):
        raise InputError(f"{location}: no such module is installed, or lies in {Path.cwd()}")
    return Path(spec.origin)


def load(source: Any) -> Any:
    """Import and return the object that a source names. Anything but text is returned as it is."""
    if not isinstance(source, str):
        return source
    location, name = split_source(source)
    with blamed(location):
        if location.endswith(".py"):
            module = _import_file(Path(location).expanduser())
        else:
            _add_to_path(Path.cwd())
            module = import_module(location)
    if not hasattr(module, name):
        defined = [
            key
            for key, value in vars(module).items()
            if getattr(value, "__module__", "") == module.__name__
        ]
        raise InputError(f"{location} defines no {name}; it has {', '.join(defined) or 'nothing'}")
    return getattr(module, name)


def call_with_settings(maker: Callable[..., Any], settings: Mapping[str, Any]) -> Any:
    """Call a class or a function with the user's settings, and refuse any that it does not take."""
    signature = inspect.signature(maker)
    name = getattr(maker, "__name__", "it")
    try:
        signature.bind(**settings)
    except TypeError as error:
        taken = ", ".join(signature.parameters) or "no settings"
        raise InputError(f"settings: {error}; {name} takes {taken}") from None
    with blamed(name):
        arguments = {
            key: _parsed_setting(value, signature.parameters.get(key))
            for key, value in settings.items()
        }
        return maker(**arguments)


@contextmanager
def blamed(what: str) -> Iterator[None]:
    """Turn an exception into an `InputError` that shows the user's last line that ran.

    The message begins with `what`. An `InputError` that passed through no code of the user's is
    raised as it is.
    """
    try:
        yield
    except Exception as error:
        stack = traceback.extract_tb(error.__traceback__)
        frames = [frame for frame in stack if is_the_users(frame.filename)]
        if isinstance(error, InputError) and not frames:
            raise
        cause = f"{type(error).__name__}: {error}"
        if frames and not isinstance(error, SyntaxError):
            last = frames[-1]
            cause = f"{last.filename}, line {last.lineno}, in {last.name}: {cause}\n    {last.line}"
        raise InputError(f"{what}: {cause}") from error


def _parsed_setting(value: Any, parameter: inspect.Parameter | None) -> Any:
    """Convert text to a number or a boolean, if the parameter's annotation or default is one.

    Nested ``--config`` values arrive as text, and YAML reads 1e-3 as text.
    """
    if isinstance(value, str) and parameter:
        # An annotation may be a type or its name as text, so types are compared by name.
        type_names = {
            getattr(each, "__name__", each)
            for each in (parameter.annotation, type(parameter.default))
        }
        with suppress(ValueError):
            if "float" in type_names:
                return float(value)
        if type_names & {"int", "bool"}:
            return yaml.safe_load(value)
    return value


def _add_to_path(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _import_file(path: Path) -> ModuleType:
    """Run a file anew, with the user's files that it imports, since they may just have changed."""
    path = path.absolute()
    _add_to_path(path.parent)
    while _imported_last:
        sys.modules.pop(_imported_last.pop(), None)
    before = set(sys.modules)
    module = ModuleType(_module_name(path))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # a dataclass looks its module up
    previous_setting = sys.dont_write_bytecode
    sys.dont_write_bytecode = True
    try:
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    finally:
        sys.dont_write_bytecode = previous_setting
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
