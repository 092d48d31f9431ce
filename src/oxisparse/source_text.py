"""Hashes of source code, which tell whether the code behind a result has changed.

Nothing here imports the code that it hashes, since the Snakefile must parse without NumPy. Regular
expressions do the reading, because they take a tenth of the time of `ast`, and give the same hash
under every version of Python.
"""

import hashlib
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
_STANDARD_LIBRARY = Path(os.__file__).parent

# These modules compute no result, so a hash covers one only if it is named. What a job needs from
# the table of built-in methods reaches it through its rule's params, which are compared anyway.
_NOT_FOLLOWED = ("version", "detectors.methods", "storage.model_format", "stages.plumbing")

_STRING_OR_COMMENT = re.compile(
    r"""
    (   \"\"\" (?: [^"\\]++ | \\. | "(?!"") )*+ \"\"\"
      | \'\'\' (?: [^'\\]++ | \\. | '(?!'') )*+ \'\'\'
      | " (?: [^"\\\n]++ | \\. )*+ "
      | ' (?: [^'\\\n]++ | \\. )*+ '
      | \# [^\n]*
    )""",
    re.VERBOSE | re.DOTALL,
)
# A string is a docstring if it stands alone: these match the code before it and the code after it.
_LINE_START, _LINE_END = re.compile(r"(?<!\\)\n[ \t]*r?\Z"), re.compile(r"[ \t]*\n")
# The groups are x and the names of `from oxisparse.x import names`, and x of `import oxisparse.x`.
_IMPORT = re.compile(
    r"^ *(?:from oxisparse\.?([\w.]*) import (\([^)]*|.*)|import oxisparse\.([\w.]+))", re.MULTILINE
)


@cache
def source_hash(*modules: str, files: tuple[Path, ...] = ()) -> str:
    """Hash these modules of the package, all that they import from it, and other `files`."""
    reached, pending = set(), list(modules)
    while pending:
        module = pending.pop()
        if module not in reached:
            reached.add(module)
            pending += _imports(module)
    parts = [_code_of(module).encode() for module in sorted(reached)]
    parts += [path.read_bytes() for path in sorted(files)]
    return hashlib.sha256(b"\0".join(parts)).hexdigest()[:16]


def bare_code(text: str) -> str:
    """Return Python source without its comments, docstrings and blank lines."""
    pieces = _STRING_OR_COMMENT.split(f"\n{text}\n")  # code alternates with what is not code
    # `code` is the code since the last kept string, and `depth` the brackets open before it.
    kept, code, depth = [], pieces[0], 0
    for token, following in zip(pieces[1::2], pieces[2::2], strict=True):
        brackets = depth + sum(map(code.count, "([{")) - sum(map(code.count, ")]}"))
        is_docstring = not brackets and _LINE_START.search(code) and _LINE_END.match(following)
        if token.startswith("#"):
            code += following
        elif is_docstring:
            code = code.removesuffix("r") + following  # the prefix of a raw string
        else:
            kept += [_without_blanks(code), token]
            code, depth = following, brackets
    return "".join([*kept, _without_blanks(code)]).strip()


def is_the_users(filename: str) -> bool:
    """Return whether a file belongs neither to this package, nor to Python or an installed one."""
    path = Path(filename)
    if filename.startswith("<") or {"site-packages", "dist-packages"} & set(path.parts):
        return False
    return PACKAGE not in path.parents and _STANDARD_LIBRARY not in path.parents


def _without_blanks(code: str) -> str:
    return re.sub(r"\s*\n", "\n", code)


@cache
def _code_of(module: str) -> str:
    return bare_code(_file_of(module).read_text(encoding="utf-8"))


@cache
def _imports(module: str) -> tuple[str, ...]:
    """Return the modules of the package that a module imports."""
    named = (name for name in _imported_names(module) if not name.startswith(_NOT_FOLLOWED))
    return tuple(name for name in named if _file_of(name).is_file())


def _imported_names(module: str) -> Iterator[str]:
    """Yield each dotted name in a module's imports that may be a module of the package."""
    for source, names, plain in _IMPORT.findall(_code_of(module)):
        yield source or plain
        if PACKAGE.joinpath(*source.split(".")).is_dir():  # a name may then be a module
            yield from (f"{source}.{name}".lstrip(".") for name in re.findall(r"\w+", names))


@cache
def _file_of(module: str) -> Path:
    stem = PACKAGE.joinpath(*module.split("."))
    return stem / "__init__.py" if stem.is_dir() else stem.with_name(f"{stem.name}.py")
