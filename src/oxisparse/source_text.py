"""Reads this package's modules without importing them, for a Snakefile that has no NumPy."""

import ast
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parent


def module_path(module: str) -> Path:
    """Return the file of a module, which is named as within the package."""
    stem = PACKAGE.joinpath(*module.split("."))
    return stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")


@cache
def parsed(path: Path) -> ast.Module:
    """Return a file's syntax tree."""
    return ast.parse(path.read_bytes(), path)


def definition(module: str, name: str) -> ast.ClassDef | ast.FunctionDef | None:
    """Return the class or the function that a module defines under this name."""
    kinds, body = (ast.ClassDef, ast.FunctionDef), parsed(module_path(module)).body
    return next((node for node in body if isinstance(node, kinds) and node.name == name), None)


def constant(node: ast.expr, names: Mapping[str, Any]) -> Any:
    """Return the value of a literal, of one of `names`, or of a call of one with such values."""
    if isinstance(node, ast.Call):
        arguments = [constant(each, names) for each in node.args]
        keywords = {each.arg: constant(each.value, names) for each in node.keywords}
        return constant(node.func, names)(*arguments, **keywords)
    return names[node.id] if isinstance(node, ast.Name) else ast.literal_eval(node)
