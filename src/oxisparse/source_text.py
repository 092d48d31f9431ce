"""Reads this package's modules without importing them, for a Snakefile that has no NumPy."""

import ast
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parent


def module_path(module: str) -> Path:
    """Return the file of a module, which is named as within the package."""
    return _file_of(PACKAGE.joinpath(*module.split(".")))


@cache
def parsed(path: Path) -> ast.Module:
    """Return a file's syntax tree."""
    return ast.parse(path.read_bytes(), path)


def files_behind(paths: Iterable[Path], root: Path, within: Path) -> list[Path]:
    """Return these files, and all in `within` that they import from `root`, however indirectly."""
    found, pending = set(), list(paths)
    while pending:
        if (path := pending.pop()) not in found and path.is_file():
            found.add(path)
            pending += (each for each in _imported(path, root) if each.is_relative_to(within))
    return sorted(found)


@cache
def _imported(path: Path, root: Path) -> tuple[Path, ...]:
    stems = []
    with suppress(SyntaxError):  # importing the file will say where
        for node in ast.walk(parsed(path)):
            if isinstance(node, ast.ImportFrom):
                base = path.parents[node.level - 1] if node.level else root
                module = base.joinpath(*(node.module or "").split("."))
                stems += [module, *(module / alias.name for alias in node.names)]
            elif isinstance(node, ast.Import):
                stems += [root.joinpath(*alias.name.split(".")) for alias in node.names]
    return tuple(map(_file_of, stems))


def _file_of(stem: Path) -> Path:
    return stem / "__init__.py" if stem.is_dir() else stem.with_name(f"{stem.name}.py")


def definition(module: str, name: str) -> ast.ClassDef | ast.FunctionDef | None:
    """Return the class or the function that a module defines under this name."""
    kinds, body = (ast.ClassDef, ast.FunctionDef), parsed(module_path(module)).body
    return next((node for node in body if isinstance(node, kinds) and node.name == name), None)


def constant(node: ast.expr, names: Mapping[str, Any]) -> Any:
    """Return the value of a literal, of one of `names`, or of a call of one with such values."""
    if isinstance(node, ast.Call):
        arguments = [constant(each, names) for each in node.args]
        keywords = {str(each.arg): constant(each.value, names) for each in node.keywords}
        return constant(node.func, names)(*arguments, **keywords)
    return names[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)
