"""Tries the multi-class dictionary on handwritten digits."""

from pathlib import Path
from typing import Any

from oxisparse import storage
from oxisparse.evaluation.digits import compare_on_digits
from oxisparse.numerics.seeds import derive_seed
from oxisparse.stages.plumbing.job import run


def try_digits(digits: Path, paths: dict[str, Any], settings: dict[str, Any]) -> None:
    """Learn dictionaries of digits, and write them and their results to the file `digits`.

    The images are read from the folder ``paths["mnist"]``, if that is set.
    """
    results = compare_on_digits(settings["digits"] | paths, derive_seed(settings["seed"], "digits"))
    storage.save(digits, "digits", results, {}, settings)


if __name__ == "__main__":
    run(try_digits)
