"""A results folder's tables and figures, for a script or a notebook."""

import io
from collections.abc import Iterable
from functools import cached_property, partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import pandas as pd

from oxisparse.detectors.methods import METHODS
from oxisparse.errors import InputError
from oxisparse.reporting import catalogue, results
from oxisparse.reporting.findings import headline
from oxisparse.reporting.finished_run import Run
from oxisparse.reporting.labels import run_names, title
from oxisparse.reporting.notes import warnings
from oxisparse.reporting.table_files import read_csv
from oxisparse.reporting.tables.overview import leaderboard
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.config import over_defaults
from oxisparse.stages.plumbing.plan import Plan
from oxisparse.stages.plumbing.records import located
from oxisparse.stages.plumbing.upkeep import outdated_warning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEY = "sd is the baseline. A star marks a difference that remains after the correction."


class Results:
    """What `evaluate` and `open_results` give. In a notebook it shows as the leaderboard.

    Attributes
    ----------
    folder, config
        Where its files are, and the settings that made them.
    methods
        The names of the methods that ran.
    """

    def __init__(self, folder: Path) -> None:
        self._run, self._outdated = Run.read(folder), outdated_warning(folder)
        self.folder, self.methods = folder, list(self._run.summary.index)
        self.config = over_defaults(self._run.provenance.get("config", {}))
        self.config["cohort"] = self._run.cohort
        self.config["title"] = run_names(self.config, self._run.cohort)["title"]

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        written = sorted(path.stem for path in self.folder.glob(layout.TABLE.format(name="*")))
        return list(dict.fromkeys([*written, *catalogue.available(catalogue.TABLES, self.methods)]))

    @property
    def figures(self) -> list[str]:
        """The names that `figure` takes."""
        return list(catalogue.available(catalogue.FIGURES, self.methods))

    def table(self, name: str) -> pd.DataFrame:
        """Return a table, with the columns of its CSV file."""
        _check(name, "table", self.tables)
        if (path := self.folder / layout.TABLE.format(name=name)).is_file():
            return read_csv(path)
        return self._make(name, catalogue.TABLES[name]).assign(cohort=self._run.cohort)

    def figure(self, name: str) -> "Figure":
        """Draw a figure. It carries the cohort's name."""
        from oxisparse.reporting.style import house_style, name_cohort  # slow to import

        _check(name, "figure", self.figures)
        with house_style():
            figure = self._make(name, catalogue.FIGURES[name])
            name_cohort(figure, self._read.label, inside=True)
        figure._repr_png_ = partial(_as_png, figure)  # a notebook shows it without pyplot
        return figure

    def __repr__(self) -> str:
        return "\n\n".join(
            [*self._sentences(), leaderboard(self._read).to_string(index=False), _KEY]
        )

    def _repr_html_(self) -> str:
        table = leaderboard(self._read)
        table["method"] = table["method"].map(title)
        sentences = (f"<p>{escape(each)}</p>" for each in self._sentences())
        return "".join([*sentences, table.to_html(index=False, border=0)])

    def _sentences(self) -> list[str]:
        return [
            f"{self._read.label}. {headline(self._read)}",
            *warnings(self._read),
            *filter(None, [self._outdated]),
        ]

    @cached_property
    def _read(self) -> results.Results:
        config = self.config | {"methods": [name for name in self.methods if name in METHODS]}
        folds = sorted(set(self._run.nights["fold"]), key=lambda fold: (len(fold), fold))
        files = located(Plan(config, folds).result_files(), self.folder)
        if self._run.provenance:
            files["provenance"] = self.folder / layout.PROVENANCE
        if (final_test := self.folder / layout.FINAL_TEST).is_file():
            files["final_test"] = final_test
        return results.Results(files, self.config)

    def _make(self, name: str, item: catalogue.Item) -> Any:
        try:
            return item.make(self._read)
        except (InputError, FileNotFoundError) as error:
            raise InputError(
                f"{name} needs a work file that {self.folder} lacks, and that the whole workflow "
                f"makes: {error}"
            ) from None


def open_results(folder: str | PathLike[str]) -> Results:
    """Open the results folder of a run that has been evaluated."""
    results = Results(Path(folder).expanduser().absolute())
    if results._outdated:
        warn(results._outdated, stacklevel=2)
    return results


def _check(name: str, kind: str, known: Iterable[str]) -> None:
    if name not in known:
        raise InputError(f"these results have no {kind} {name!r}; they have {', '.join(known)}")


def _as_png(figure: "Figure") -> bytes:
    figure.savefig(buffer := io.BytesIO(), format="png", dpi=110)
    return buffer.getvalue()
