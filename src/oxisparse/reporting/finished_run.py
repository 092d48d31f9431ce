"""Reads the results folder of a finished run, of this release or of an earlier one."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import pandas as pd

from oxisparse.errors import InputError, naming
from oxisparse.evaluation.scoring import ScoredNight, read_scores
from oxisparse.evaluation.significance import COMPARED
from oxisparse.reporting.table_files import read_csv


@dataclass(frozen=True, eq=False)
class Run:
    """A results folder that has been evaluated. `provenance` is empty if it has none."""

    folder: Path
    provenance: Mapping[str, Any]
    summary: pd.DataFrame
    nights: pd.DataFrame

    @classmethod
    def read(cls, folder: Path) -> Self:
        """Read the folder's provenance and main tables."""
        if not folder.is_dir():
            raise InputError(f"{folder}: no such folder")
        if not (folder / "tables/summary.csv").is_file():
            raise InputError(
                f"{folder}: it has no tables/summary.csv, so it is not the results folder of a "
                "finished run; finish the run, or make its target `evaluate`"
            )
        return cls(
            folder,
            _read_provenance(folder / "provenance.json"),
            _read_table(folder / "tables/summary.csv", ["method"]),
            _read_table(folder / "tables/nights.csv", ["method", "study"]),
        )

    @property
    def cohort(self) -> str:
        """The name of its cohort."""
        return str(self.summary["cohort"].iloc[0])

    @property
    def studies(self) -> set[str]:
        """The studies that it tested."""
        return set(self.nights.index.get_level_values("study"))

    def scores(self) -> Iterator[tuple[str, Sequence[ScoredNight]]]:
        """Yield each method's test nights, as far as its work files still hold them.

        A folder that has a file for a method does not use an older file of several methods.
        """
        paths = sorted((self.folder / "work/scores").glob("*.h5"))
        waiting = set(self.summary.index)
        for path in sorted(paths, key=lambda path: path.stem not in waiting):
            with suppress(InputError, AttributeError):
                for method, nights in read_scores(path).items() if waiting else ():
                    if method in waiting:
                        waiting.remove(method)
                        yield method, nights


def _read_provenance(path: Path) -> dict[str, Any]:
    if not path.exists():
        return {}
    with naming(path):
        try:
            found = json.loads(path.read_bytes())
            return {key: dict(found[key]) for key in ("config", "versions", "input_sha256")}
        except (KeyError, TypeError, ValueError):
            raise InputError("it is damaged, or was not written by oxisparse") from None


def _read_table(path: Path, index: list[str]) -> pd.DataFrame:
    with naming(path):
        try:
            table = read_csv(path).set_index(index)
            metrics = [name for name in (*COMPARED, "estimated_ahi") if name in table]
            if table.empty or not table.index.is_unique or "cohort" not in table:
                raise ValueError(path)
            return table.astype(dict.fromkeys(metrics, float))
        except (KeyError, ValueError):
            raise InputError("it is damaged, or was not written by oxisparse") from None
