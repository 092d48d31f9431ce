"""A run's results, read from their files when they are asked for."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from oxisparse import storage
from oxisparse.detectors.methods import BASELINE, METHODS
from oxisparse.detectors.model_file import read_model
from oxisparse.detectors.rolon2018.cells import cells_of, read_plane
from oxisparse.errors import InputError, naming
from oxisparse.evaluation.bootstrap import MIN_SUBJECTS
from oxisparse.evaluation.roster import Entry, Roster, read_roster
from oxisparse.evaluation.scoring import ScoredNight, read_scores
from oxisparse.reporting.catalogue import TABLES
from oxisparse.reporting.table_files import csv_text, read_csv

DAMAGED = "it is damaged, or was not written by oxisparse"
_EXAMPLE_POSITIVE_SHARE = 0.6  # of the windows of the night that the figures show


@dataclass(frozen=True)
class Results:
    """The reader of a results folder.

    A job of the workflow passes only its inputs and settings, so that nothing else can be read.
    `stages.plumbing.finished_run` passes all the files of a folder.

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
        """The ``roc`` table's name for the night curve at the AHI threshold for screening."""
        return self.night_levels(self.settings["evaluation"]["screening_ahi"])[0]

    def night_levels(self, *thresholds: float) -> list[str]:
        """Return the ``roc`` table's names for the night curves at these AHIs, where evaluated."""
        evaluated = self.settings["evaluation"]["ahi_thresholds"]
        return [f"nights, AHI ≥ {ahi:g}" for ahi in thresholds if ahi in evaluated]

    @cached_property
    def roster(self) -> Roster:
        """The list of the run's studies (recordings), each with its fold."""
        return read_roster(self.files["roster"])

    @cached_property
    def methods(self) -> list[str]:
        """The methods that ran."""
        return list(self.table("summary")["method"])

    @property
    def can_compare(self) -> bool:
        """Whether enough subjects were tested for a confidence interval to be trusted."""
        return self.table("summary")["subjects"].iloc[0] >= MIN_SUBJECTS

    @property
    def trained_once(self) -> list[str]:
        """The methods with random training that ran once, so their intervals omit its variation."""
        once = self.table("summary").query("runs == 1")["method"]
        return [name for name in once if name not in METHODS or METHODS[name].seeded]

    @property
    def faulty(self) -> list[str]:
        """The methods for which a training went wrong."""
        summary = self.table("summary")
        return list(summary.query("faults > 0")["method"]) if "faults" in summary else []

    @property
    def confidence(self) -> float:
        """The level of the confidence intervals, such as 0.95."""
        return self.settings["evaluation"]["confidence"]

    @cached_property
    def final_test(self) -> pd.DataFrame:
        """The counts that `stages.repeat_final_test` wrote, or none for an earlier release."""
        path = self.files.get("final_test")
        counts = pd.read_csv(path, dtype={"subject": str}) if path else pd.DataFrame()
        return counts if "factor" in counts else pd.DataFrame(columns=["factor", "value"])

    def drawn(self, methods: Iterable[str]) -> list[str]:
        """Return those of these methods that a figure should show.

        They are the baseline and those in ``figures.methods``, or all if that names none of them.
        """
        given = list(methods)
        wanted = set(self.settings.get("figures", {}).get("methods") or ()).intersection(given)
        return [name for name in given if name in (*wanted, BASELINE)] if wanted else given

    @cached_property
    def grid(self) -> pd.DataFrame:
        """The cells of the grid search in every fold, in the order of the methods.

        A cell is a redundancy, a number of atoms and a sparsity. A plane is a file of such cells.
        """
        return cells_of(map(read_plane, self.files["planes"])).sort_values(
            "method", key=lambda names: names.map(self.methods.index), kind="stable"
        )

    @property
    def first_fold(self) -> str:
        """The fold whose models the figures show."""
        return self.files["models"][0].parent.name

    @property
    def example(self) -> Entry:
        """The night that the figures show: a training night with many windows of both classes."""

        def distance(entry: Entry) -> float:
            return abs((entry.positive_windows or 0) / entry.windows - _EXAMPLE_POSITIVE_SHARE)

        entries = self.roster.fitting(self.first_fold).entries
        return min((entry for entry in entries if entry.positive_windows), key=distance)

    @cached_property
    def digits(self) -> dict[str, Any]:
        """The results of the multi-class dictionary on handwritten digits."""
        return storage.load(self.files["digits"], "digits", {})

    def detectors(self, method: str) -> dict[str, Any]:
        """Return a method's first fitted detector in each fold, by the fold's name."""
        paths = (path for path in self.files["models"] if path.stem == method)
        return {path.parent.name: self._first_detector(path) for path in paths}

    def detector(self, method: str) -> Any:
        """Return a method's first fitted detector in the first fold."""
        return next(iter(self.detectors(method).values()))

    def scores(self) -> Iterator[tuple[str, Sequence[ScoredNight]]]:
        """Yield each method's name and scored test nights, if its work file can still be read.

        A method's separate file is preferred to an older file that holds several methods.
        """
        paths = sorted((self.folder / "work/scores").glob("*.h5"))
        waiting = set(self.methods)
        for path in sorted(paths, key=lambda path: path.stem not in waiting):
            if not waiting:
                return
            with suppress(InputError, AttributeError):
                for method, nights in read_scores(path).items():
                    if method in waiting:
                        waiting.remove(method)
                        yield method, nights

    def table(self, name: str) -> pd.DataFrame:
        """Return a copy of a table as its CSV file holds it.

        A table of `catalogue.TABLES` is made if it has no file.
        """
        if name not in self._tables:
            source = self.files.get(name) or io.StringIO(self.table_text(name))
            self._tables[name] = read_csv(source)
        return self._tables[name].copy()

    def table_text(self, name: str) -> str:
        """Make a table of `catalogue.TABLES`, and return it as CSV."""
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
        """A function that reads a model file's first detector, and caches it."""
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
