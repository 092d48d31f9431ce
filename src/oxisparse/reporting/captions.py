"""A caption stands above the function that makes its table or figure."""

import ast
from collections.abc import Callable
from typing import TypeVar

from oxisparse.source_text import constant, definition

Maker = TypeVar("Maker")
AS_PUBLISHED = "Shares are in percent, at the cut-off chosen on the test nights, as published."


def caption(*sentences: str) -> Callable[[Maker], Maker]:
    """Give a function its caption. The Snakefile reads it from the source, so it is a literal."""
    return lambda maker: maker


def read_caption(module: str, function: str) -> str:
    """Return a function's caption, without importing its module."""
    found = definition(module, function)
    assert found is not None
    [given] = found.decorator_list
    assert isinstance(given, ast.Call)
    return " ".join(constant(each, {"AS_PUBLISHED": AS_PUBLISHED}) for each in given.args)
