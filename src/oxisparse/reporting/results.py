"""A run's results, read from their files when they are asked for."""

import io
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse import storage
from oxisparse.detectors.methods import METHODS
from oxisparse.detectors.model_file import read_model
from oxisparse.detectors.rolon2018.cells import cells_of, read_plane
from oxisparse.errors import InputError, naming
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS
from oxisparse.evaluation.roster import Entry, Roster, read_roster
from oxisparse.evaluation.scoring import ScoredNight, read_scores
from oxisparse.reporting.catalogue import TABLES
from oxisparse.reporting.table_files import csv_text, read_csv

DAMAGED = "it is damaged, or was not written by oxisparse"


@dataclass(frozen=True)
class Results:
    """The reader of a results folder.

    A job gives it just its own inputs and settings, so that it can read nothing else.
    `stages.plumbing.finished_run` gives it a whole folder.

    Attributes
    ----------
    files
        Each table's or work file's path, or list of paths, by name.
    settings
        The config, or a part of it.
    """

    files: Mapping[str, Any]
    settings: Mapping[str, Any]

    @property
    def label(self) -> str:
        """The run's title, which every table and figure carries."""
        return self.settings["title"]

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """The contents of ``provenance.json``, or nothing if the job was not given that file."""
        path = self.files.get("provenance")
        return read_provenance(path) if path else {}

    @property
    def folder(self) -> Path:
        """The results folder."""
        return self.files["summary"].parents[1]

    @property
    def night_level(self) -> str:
        """The name of the headline night curve in the ``roc`` table."""
        return self.night_levels(self.settings["evaluation"]["screening_ahi"])[0]

    def night_levels(self, *thresholds: float) -> list[str]:
        """The names of the night curves at those of these thresholds that were evaluated."""
        evaluated = self.settings["evaluation"]["ahi_thresholds"]
        return [f"nights, AHI ≥ {ahi:g}" for ahi in thresholds if ahi in evaluated]

    @cached_property
    def roster(self) -> Roster:
        """The studies."""
        return read_roster(self.files["roster"])

    @cached_property
    def methods(self) -> list[str]:
        """The methods that ran."""
        return list(self.table("summary")["method"])

    @property
    def can_compare(self) -> bool:
        """Whether enough subjects were tested for an interval to be believed."""
        return self.table("summary")["subjects"].iloc[0] >= MIN_SUBJECTS

    @property
    def trained_once(self) -> list[str]:
        """The methods that may vary with their seed, by more than their intervals show."""
        once = self.table("summary").query("runs == 1")["method"]
        return [name for name in once if name not in METHODS or METHODS[name].seeded]

    @property
    def faulty(self) -> list[str]:
        """The methods of which some training went wrong."""
        summary = self.table("summary")
        return list(summary.query("faults > 0")["method"]) if "faults" in summary else []

    @cached_property
    def grid(self) -> pd.DataFrame:
        """Every cell of every fold."""
        return cells_of(map(read_plane, self.files["planes"])).sort_values(
            "method", key=lambda names: names.map(self.methods.index), kind="stable"
        )

    @property
    def first_fold(self) -> str:
        """The fold whose models the figures show."""
        return self.files["models"][0].parent.name

    @property
    def example(self) -> Entry:
        """A scored night with plenty of both classes, from those that the first fold trains on."""
        scored = [e for e in self.roster.fitting(self.first_fold).entries if e.positive_windows]
        return min(scored, key=lambda e: abs((e.positive_windows or 0) / e.windows - 0.6))

    @cached_property
    def digits(self) -> dict[str, Any]:
        """The trial on handwritten digits."""
        return storage.load(self.files["digits"], "digits", {})

    def detectors(self, method: str) -> dict[str, Any]:
        """A method's first fitted detector in each fold."""
        paths = (path for path in self.files["models"] if path.stem == method)
        return {path.parent.name: self._first_detector(path) for path in paths}

    def detector(self, method: str) -> Any:
        """A method's fitted detector in the first fold."""
        return next(iter(self.detectors(method).values()))

    def scores(self) -> Iterator[tuple[str, Sequence[ScoredNight]]]:
        """Yield each method's test nights, as far as its work files still hold them.

        A folder that has a file for a method does not use an older file of several methods.
        """
        paths = sorted((self.folder / "work/scores").glob("*.h5"))
        waiting = set(self.methods)
        for path in sorted(paths, key=lambda path: path.stem not in waiting):
            with suppress(InputError, AttributeError):
                for method, nights in read_scores(path).items() if waiting else ():
                    if method in waiting:
                        waiting.remove(method)
                        yield method, nights

    def table(self, name: str) -> pd.DataFrame:
        """Return a table as its CSV file holds it. One of the papers' is made if it has no file."""
        if name not in self._tables:
            source = self.files.get(name) or io.StringIO(self.table_text(name))
            self._tables[name] = read_csv(source)
        return self._tables[name].copy()

    def table_text(self, name: str) -> str:
        """Make one of the papers' tables, and return it as CSV."""
        if name not in self._texts:
            self._texts[name] = csv_text(TABLES[name].make(self), self.settings["cohort"])
        return self._texts[name]

    @cached_property
    def _texts(self) -> dict[str, str]:
        return {}

    @cached_property
    def _tables(self) -> dict[str, pd.DataFrame]:
        return {}

    @cached_property
    def _first_detector(self) -> Callable[[Path], Any]:
        return cache(lambda path: read_model(path).repetitions[0])


def read_provenance(path: Path) -> dict[str, Any]:
    """Read ``provenance.json``, and refuse one that lacks a part."""
    with naming(path):
        try:
            provenance = json.loads(path.read_bytes())
            parts = ("config", "versions", "input_sha256")
            return provenance | {part: dict(provenance[part]) for part in parts}
        except (KeyError, TypeError, ValueError):
            raise InputError(DAMAGED) from None
