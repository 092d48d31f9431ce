"""Opens a results folder's tables, figures and work files, for a script or a notebook."""

import io
import re
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import warn

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from oxisparse.arrays import Floats
from oxisparse.detectors.rolon2018.files import read_codes, read_dictionary, read_rankings
from oxisparse.errors import InputError
from oxisparse.reporting import catalogue
from oxisparse.reporting.labels import title
from oxisparse.reporting.night.study import ShownNight
from oxisparse.reporting.notes import warnings
from oxisparse.reporting.opening import findings
from oxisparse.reporting.results import Results
from oxisparse.reporting.table_files import read_csv
from oxisparse.reporting.tables.overview import leaderboard
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.finished_run import read_finished_run
from oxisparse.stages.plumbing.upkeep import outdated_warning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEGEND = "sd is the baseline. A star marks a difference that remains after the correction."


class OpenedResults:
    """The object that `evaluate` and `open_results` return. A notebook shows its leaderboard.

    Attributes
    ----------
    folder : Path
        The results folder.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._outdated = outdated_warning(folder)
        # A folder that has only work files can be opened too.
        has_summary = (folder / layout.TABLE.format(name="summary")).is_file()
        self._is_evaluated = has_summary or not any(folder.glob("work/dictionaries/*/x*.h5"))
        if self._is_evaluated:
            self._results = read_finished_run(folder)  # this refuses a folder without results

    @cached_property
    def config(self) -> dict[str, Any]:
        """The settings that made the results."""
        return dict(self._results.settings)

    @cached_property
    def methods(self) -> list[str]:
        """The names of the methods that were evaluated."""
        return list(self._results.methods) if self._is_evaluated else []

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes."""
        written = sorted(path.stem for path in self.folder.glob(layout.TABLE.format(name="*")))
        return list(dict.fromkeys([*written, *self._available(catalogue.TABLES)]))

    @property
    def figures(self) -> list[str]:
        """The names that `figure` takes."""
        return self._available(catalogue.FIGURES)

    def table(self, name: str) -> pd.DataFrame:
        """Return a table, with the columns of its CSV file."""
        _check_name(name, "table", self.tables)
        path = self.folder / layout.TABLE.format(name=name)
        if path.is_file():
            return read_csv(path)
        return self._make(name, catalogue.TABLES[name]).assign(cohort=self.config["cohort"])

    def figure(self, name: str) -> "Figure":
        """Draw a figure. It carries the cohort's name."""
        _check_name(name, "figure", self.figures)
        return self._finished(partial(self._make, name, catalogue.FIGURES[name]))

    def scores(self, method: str, study: str, *, windows: bool = False) -> pd.DataFrame:
        """Return a method's score and the lab's label for each judged minute of a test night.

        The columns are ``start_s, end_s, score, label``. A score is the mean over the method's
        trainings. With `windows`, the rows are the windows in place of the minutes.
        """
        night = ShownNight.read(self.folder, study, [method]).scored[method]
        spans = night.windows if windows else night.minutes
        assert spans.starts is not None
        times = {"start_s": spans.starts, "end_s": spans.starts + spans.seconds}
        values = {"score": spans.scores.mean(axis=0), "label": spans.positive.astype(int)}
        return pd.DataFrame(times | values)

    def night(self, study: str, methods: str | Sequence[str] | None = None) -> "Figure":
        """Draw a test night, with the lab's events, the time awake and the scores of some methods.

        By default a run with many methods shows the baseline, DCAF and the best others.
        """
        from oxisparse.reporting.figures.one_night import draw_night  # slow to import

        shown = ShownNight.read(
            self.folder, study, [methods] if isinstance(methods, str) else methods
        )
        return self._finished(partial(draw_night, shown))

    def dictionary(
        self, fold: str | int | None = None, redundancy: float = 1, restart: int = 0
    ) -> Floats:
        """Return the atoms of a dictionary of Rolón 2018, one to a row.

        The first half was learned from windows with an event. The fold is by default the first.
        `redundancy` is the atoms per sample of a window, and `restart` numbers the trainings.
        """
        return read_dictionary(self._work_file(layout.DICTIONARY, fold, redundancy, restart))

    def codes(
        self, fold: str | int | None = None, redundancy: float = 1, restart: int = 0
    ) -> tuple[csr_array, pd.DataFrame]:
        """Return the codes on that dictionary, and each row's study, start and label."""
        path = self._work_file(layout.CODES, fold, redundancy, restart)
        codes = read_codes(path)
        if codes.study is None:
            warn(f"{path} is from a release that kept no study or start of a row", stacklevel=2)
        rows = {"study": codes.study, "start_s": codes.start_s, "label": codes.positive.astype(int)}
        return codes.matrix, pd.DataFrame(rows)

    def rankings(
        self, fold: str | int | None = None, redundancy: float = 1, restart: int = 0
    ) -> pd.DataFrame:
        """Return each measure's rank (from 1) and value of each atom, best first."""
        stored = read_rankings(self._work_file(layout.RANKINGS, fold, redundancy, restart))
        tables = []
        # An order has a row of atoms for each random draw. A measure's has only one row.
        for measure, (atoms, *_) in stored["orders"].items():
            if measure in ("random", "full"):  # these are controls, and rank nothing
                continue
            values = stored["values"].get(measure, np.full(len(atoms), np.nan))  # joint has none
            columns = {"rank": np.arange(len(atoms)) + 1, "atom": atoms, "value": values[atoms]}
            tables.append(pd.DataFrame({"measure": measure, **columns}))
        return pd.concat(tables, ignore_index=True)

    def __repr__(self) -> str:
        if not self._is_evaluated:
            return f"{self.folder} has work files, and has not been evaluated yet."
        table = leaderboard(self._results).to_string(index=False)
        return "\n\n".join([*self._sentences(), table, _LEGEND])

    def _repr_html_(self) -> str:
        if not self._is_evaluated:
            return escape(repr(self))
        table = leaderboard(self._results)
        table["method"] = table["method"].map(title)
        sentences = (f"<p>{escape(each)}</p>" for each in self._sentences())
        return "".join([*sentences, table.to_html(index=False, border=0)])

    @cached_property
    def _results(self) -> Results:
        return read_finished_run(self.folder)

    def _finished(self, draw: Callable[[], "Figure"]) -> "Figure":
        """Draw a figure in the run's style, and write the cohort's name under it."""
        from oxisparse.reporting.style import finish_figure, house_style  # slow to import

        with house_style(self.config["figures"]["font"]):
            figure = draw()
            finish_figure(figure, self.config, inside=True)
        # With this method, a notebook shows the figure without pyplot.
        figure._repr_png_ = partial(_as_png, figure)  # type: ignore[attr-defined]
        return figure

    def _sentences(self) -> list[str]:
        """Return the main finding and any warnings, which are shown above the leaderboard."""
        best, *others = findings(self._results).values()
        sentences = [f"{self._results.label}. {best}", *others, *warnings(self._results)]
        return [*sentences, self._outdated] if self._outdated else sentences

    def _available(self, items: dict[str, catalogue.Item]) -> list[str]:
        if not self._is_evaluated:
            return []
        return list(catalogue.available(items, self.methods, self._results.files))

    def _make(self, name: str, item: catalogue.Item) -> Any:
        """Make a table or a figure of the catalogue, or say which work file it lacks."""
        try:
            return item.make(self._results)
        except (InputError, FileNotFoundError) as error:
            raise InputError(
                f"{name} needs a work file that {self.folder} lacks, and that the whole workflow "
                f"makes: {error}"
            ) from None

    def _work_file(
        self, pattern: str, fold: str | int | None, redundancy: float, restart: int
    ) -> Path:
        """Return the path of a work file, or raise an `InputError` that lists those that exist.

        The files of a user's method with other settings have a further suffix, and are ignored.
        """
        any_file = pattern.format(fold="*", redundancy="*", restart="*", variant="")
        by_place = {}  # by fold, redundancy and restart
        for path in sorted(self.folder.glob(any_file)):
            match = re.fullmatch(r"x([\d.]+)-(\d+)", path.stem)
            if match:
                by_place[path.parent.name, float(match[1]), int(match[2])] = path
        for place, path in by_place.items():
            if (fold is None or str(fold) == place[0]) and place[1:] == (redundancy, restart):
                return path
        kind = Path(pattern).parts[1]
        places = "; ".join("fold {}, redundancy {:g}, restart {}".format(*key) for key in by_place)
        advice = f"It has them for {places}" if places else f"Run the workflow's target `{kind}`"
        raise InputError(f"{self.folder} has no such file in work/{kind}. {advice}")


def open_results(folder: str | PathLike[str]) -> OpenedResults:
    """Open a results folder, and warn if some of its files are out of date.

    Parameters
    ----------
    folder : str or path
        A folder that the workflow or `evaluate` wrote.

    Returns
    -------
    OpenedResults
        The results, with the methods ``table(name)`` and ``figure(name)``. The attributes
        ``tables`` and ``figures`` list the names that those take.

    Raises
    ------
    InputError
        If the folder holds no results.

    Examples
    --------
    Evaluate the baseline on eight short simulated nights, keep the files, and open them again:

    >>> import oxisparse
    >>> cohort = oxisparse.load_cohort(config={"simulation": {"nights": 8, "hours": [2, 2]}})
    >>> config = {"results": "my-results", "evaluation": {"resamples": 50}}
    >>> _ = oxisparse.evaluate(["sd"], cohort, config)
    >>> results = oxisparse.open_results("my-results")
    >>> results.methods
    ['sd']
    >>> len(results.table("studies"))
    8
    """
    results = OpenedResults(Path(folder).expanduser().absolute())
    if results._outdated:
        warn(results._outdated, stacklevel=2)
    return results


def _check_name(name: str, kind: str, known: Iterable[str]) -> None:
    if name not in known:
        choices = ", ".join(known) or "none, since the target `evaluate` has not been run"
        raise InputError(f"these results have no {kind} {name!r}; they have {choices}")


def _as_png(figure: "Figure") -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()
