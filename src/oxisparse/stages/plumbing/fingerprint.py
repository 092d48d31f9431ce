"""Hashes of source code, so that Snakemake reruns a rule when code that it uses changes."""

import hashlib
from functools import cache
from pathlib import Path

from oxisparse.source_text import PACKAGE, files_behind, module_path

# A job names its method's module itself, so a new line in this list must not rerun the others.
_LIST_OF_METHODS = module_path("detectors.methods")


@cache
def source_hash(*modules: str, files: tuple[Path, ...] = ()) -> str:
    """A hash of the named modules of this package, all that they import from it, and `files`."""
    imported = files_behind(map(module_path, modules), PACKAGE.parent, PACKAGE)
    found = {*files, *imported} - {_LIST_OF_METHODS}
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(found))).hexdigest()[:16]
