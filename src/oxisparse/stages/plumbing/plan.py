"""A run's methods, the settings that each runs under, and the work files that they share.

The workflow's rules and `evaluate` both follow this plan. Its paths are relative to the results
folder.

An *extra* is an entry of the config's ``extra_methods``. A *selection* is a way to rank atoms, and
a *draw* is one random ranking. The grid of Rolón 2018 has a *plane* for each selection, draw and
redundancy (atoms per sample of a window). A *cell* of a plane is a number of atoms and a sparsity.
Methods share the *plain* work files, unless their settings differ. Their files then get a suffix,
the *variant*.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import product
from pathlib import Path
from typing import Any

from oxisparse.detectors.methods import BASELINE, METHODS, SELECTIONS, BuiltIn
from oxisparse.errors import InputError
from oxisparse.folds import Draw
from oxisparse.nested import merged, selected
from oxisparse.outside.extras import Extra
from oxisparse.reporting.catalogue import COHORT_TABLES, EVALUATION_TABLES
from oxisparse.stages.plumbing import layout
from oxisparse.stages.plumbing.config import Config, full_config
from oxisparse.stages.plumbing.pipeline_files import PIPELINE
from oxisparse.stages.plumbing.records import digest

Wildcards = Mapping[str, Any]

READ_BY_ALL = ("seed", "filter", "windows", "per_sleep_hour")
# The settings behind each work file. A method shares the file unless it changes one of them.
_DICTIONARY = ("seed", "filter", "windows", "dictionary")
_RANKINGS = (*_DICTIONARY, "coding", "ranking")
GRID_SETTINGS = (
    *("grid.size_shares", "grid.sparsity_shares", "grid.max_windows_per_class", "grid.repetitions"),
    *("coding.coder", "classifier", "training.balanced", "readout.magnitudes"),
)
_SETTINGS_BEHIND = {
    layout.DICTIONARY: _DICTIONARY,
    layout.CODES: (*_DICTIONARY, "coding"),
    layout.RANKINGS: _RANKINGS,
    layout.PLANE: (*_RANKINGS, *GRID_SETTINGS, "training.restarts"),
    layout.GRID_NIGHTS: (*_RANKINGS, *GRID_SETTINGS, "training.restarts"),
    layout.NOCICA: ("seed", "filter", "windows", "nocica", "training.restarts"),
}
_GRID_JOB_MINUTES = 60  # the longest estimate for which planes share a job
_RANK = 24  # of the filtered windows; a code needs no more atoms, so greater sparsities are alike


@dataclass(frozen=True)
class StagedMethod:
    """A method that goes through the workflow's own stages.

    Attributes
    ----------
    name, base
        Its name, and that of the built-in method which it is or which it varies.
    config
        The config, with the method's own settings laid over it.
    measure
        The user's measure, which takes the place of DCAF.
    """

    name: str
    base: str
    config: Config
    measure: Extra | None = None

    @property
    def built_in(self) -> BuiltIn:
        """The description of its built-in method."""
        return METHODS[self.base]

    @property
    def restarts(self) -> int:
        """The number of its independent trainings."""
        return self.config["training"]["restarts"] if self.built_in.restarts else 1

    @property
    def redundancies(self) -> list[float]:
        """The redundancies among which a selection of Rolón 2018 chooses."""
        cell = self.config["training"]["cell"]  # [redundancy, atoms, sparsity], if it is fixed
        return cell[:1] if cell else sorted(self.config["grid"]["redundancies"])

    @property
    def draws(self) -> range:
        """The draws of its selection. Only random selection has more than one."""
        return range(self.config["ranking"]["random_draws"] if self.base == "random" else 1)

    @property
    def measure_modules(self) -> list[str]:
        """The modules that its ranking needs only for a measure of the user's."""
        return ["outside.building"] if self.measure else []

    def settings(self, *keys: str) -> dict[str, Any]:
        """Return these keys of its config. ``classifier`` brings that classifier's section."""
        if "classifier" in keys:
            keys = (*keys, self.config["classifier"])
        return selected(self.config, keys)


class Plan:
    """A run's methods.

    Attributes
    ----------
    built_in
        The names of the chosen built-in methods, with the baseline.
    staged
        Those, and the entries of ``extra_methods`` that vary one, by name.
    outside
        The other entries, by name.
    names
        The names of all methods, in the order of the tables.
    """

    def __init__(
        self,
        config: Config,
        folds: Sequence[str],
        extras: Mapping[str, Extra] | None = None,
        root: Path = PIPELINE,
    ) -> None:
        self.config, self.folds, self.extras = config, folds, extras or {}
        self.built_in = list(dict.fromkeys([*config["methods"], BASELINE]))
        self.names = [*self.built_in, *self.extras]
        self.outside = {name: each for name, each in self.extras.items() if not each.is_staged}
        self.staged = {name: self._built_in(name) for name in self.built_in}
        for name, extra in self.extras.items():
            if extra.is_staged:
                self.staged[name] = self._varied(extra, root)
        self.selections = [each for each in self.staged.values() if each.base in SELECTIONS]
        self._plain = self._built_in("dcaf")
        # The suffix of each kind of work file, for each method that has such a file.
        self._variant_of = {
            (pattern, method.name): self._variant(pattern, method)
            for pattern, method in product(_SETTINGS_BEHIND, self.staged.values())
            if (
                method.built_in.nocica_kind
                if pattern == layout.NOCICA
                else method.base in SELECTIONS
            )
        }
        self.variants = {
            variant: self.staged[name] for (_, name), variant in self._variant_of.items() if variant
        }

    def method(self, wildcards: Wildcards) -> StagedMethod:
        """Return the method that a job works for. A shared job works under the plain config."""
        name = wildcards.get("method", "")
        if name in self.staged:
            return self.staged[name]
        if name in METHODS:
            return self._built_in(name)
        return self.variants.get(wildcards.get("variant", ""), self._plain)

    def settings(self, wildcards: Wildcards, *keys: str) -> dict[str, Any]:
        """Return these keys of a job's config, and any windowing that is its method's own."""
        method = self.method(wildcards)
        if any(method.config[key] != self.config[key] for key in ("filter", "windows")):
            keys = (*keys, "filter", "windows")
        return method.settings(*keys)

    def files(self, pattern: str, wildcards: Wildcards) -> list[str]:
        """Return the work files of a job's method, for every value of the wildcards that it lacks.

        They come by redundancy, and then by restart or by draw.
        """
        method = self.method(wildcards)
        values: dict[str, Sequence[Any]] = {
            "redundancy": method.redundancies,
            "restart": range(method.restarts),
            "draw": method.draws,
            "selection": [method.base],
            "kind": list(filter(None, [method.built_in.nocica_kind])),
        }
        values |= {name: [value] for name, value in wildcards.items()}
        values["variant"] = [self._variant_of.get((pattern, method.name), "")]
        names = [name for name in values if f"{{{name}}}" in pattern]
        combinations = product(*(values[name] for name in names))
        return [pattern.format(**dict(zip(names, each, strict=True))) for each in combinations]

    def searched_planes(self, wildcards: Wildcards) -> list[str]:
        """Return the planes among which a method chooses. One that is given its cell has none."""
        is_given = self.method(wildcards).config["training"]["cell"]
        return [] if is_given else self.files(layout.PLANE, wildcards)

    def planes(self, variant: str | None = None) -> list[tuple[str, int]]:
        """Return the selection and the draw of the planes of one variant, or of all."""
        planes = (
            (method.base, draw)
            for method in self.selections
            if variant in (None, self._variant_of[layout.PLANE, method.name])
            for draw in method.draws
        )
        return list(dict.fromkeys(planes))

    def grid_parts(self, wildcards: Wildcards) -> dict[str, tuple[str, int]]:
        """Return the planes that a job of the grid can search, by the stems of their files."""
        wildcards = dict(wildcards.items())
        planes = self.planes(wildcards["variant"])
        if "selection" in wildcards:
            planes = [(wildcards["selection"], int(wildcards["draw"]))]
        parts = {}
        for selection, draw in planes:
            path = layout.PLANE.format_map({**wildcards, "selection": selection, "draw": draw})
            parts[Path(path).stem] = selection, draw
        return parts

    @property
    def planes_share_a_job(self) -> bool:
        """Whether all planes of a fold and a redundancy can be searched in about an hour."""
        minutes = [plane_minutes(each.config, each.redundancies[-1]) for each in self.selections]
        minutes.append(plane_minutes(self.config, max(self.config["grid"]["redundancies"])))
        return 0 < len(self.planes()) * max(minutes) <= _GRID_JOB_MINUTES

    @property
    def on_oximeters(self) -> list[str]:
        """The methods that are tested on other oximeters. Scores from elsewhere cannot be."""
        return [
            name for name in self.names if name in self.staged or self.extras[name].kind != "scores"
        ]

    def oximeter_files(self) -> list[str]:
        """Return the files of those methods' scores. A user's method has one for each fold."""
        files = [layout.OXIMETER_SCORES.format(method=name) for name in self.staged]
        own = product([name for name in self.on_oximeters if name in self.outside], self.folds)
        return files + [
            layout.FOLD_OXIMETER_SCORES.format(method=name, fold=fold) for name, fold in own
        ]

    @property
    def on_learning_curve(self) -> list[str]:
        """The methods that get a learning curve: those that are asked for and are trained here."""
        asked = self.config["learning_curve"]["methods"] or self.names
        trained = [
            name for name in self.names if name in self.staged or self.extras[name].runs_code
        ]
        return [name for name in trained if name in (*asked, BASELINE)]

    @property
    def draws(self) -> list[Draw]:
        """The draws of training subjects for the learning curve."""
        curve = self.config["learning_curve"]
        return [Draw(*each) for each in product(sorted(curve["subjects"]), range(curve["draws"]))]

    def experiment_tables(self) -> dict[str, str]:
        """Return the tables of the experiments that the config asks for."""
        asked = {"oximeters": self.config["oximeters"], "learning_curve": self.draws}
        return {name: layout.TABLE.format(name=name) for name in asked if asked[name]}

    def trained_files(self) -> dict[str, Any]:
        """Return what the figures of the built-in methods read."""
        models = product(self.folds, self.built_in)
        files: dict[str, Any] = {
            "roster": layout.ROSTER,
            "models": [layout.MODEL.format(fold=fold, method=name) for fold, name in models],
        }
        selections = [name for name in self.built_in if name in SELECTIONS]
        if selections:
            redundancies = sorted(self.config["grid"]["redundancies"])
            first = {"fold": self.folds[0], "redundancy": redundancies[0], "restart": 0}
            files["dictionary"] = layout.DICTIONARY.format(**first, variant="")
            files["codes"] = layout.CODES.format(**first, variant="")
            files["rankings"] = layout.RANKINGS.format(**first, variant="")
            jobs = [
                {"fold": fold, "redundancy": redundancy, "method": name}
                for fold, redundancy, name in product(self.folds, redundancies, selections)
            ]
            for name, pattern in {
                "planes": layout.PLANE,
                "grid_nights": layout.GRID_NIGHTS,
            }.items():
                files[name] = [path for job in jobs for path in self.files(pattern, job)]
        if "multiclass" in self.built_in:
            files["digits"] = layout.DIGITS
        return files

    def result_files(self) -> dict[str, Any]:
        """Return what tables, figures and the report may read."""
        names = (*COHORT_TABLES, *EVALUATION_TABLES)
        tables = {name: layout.TABLE.format(name=name) for name in names}
        return self.trained_files() | tables | self.experiment_tables()

    def final_test_files(self) -> dict[str, Any]:
        """Return what the tables on the question of Rolón 2018 read. Only the workflow makes it."""
        if not set(SELECTIONS) & set(self.built_in):
            return {}
        rankings = [
            layout.RANKINGS.format(fold=fold, redundancy=1, restart=restart, variant="")
            for fold, restart in product(self.folds, range(self.config["training"]["restarts"]))
        ]
        files = {"curve": layout.CURVE, "complete_rankings": rankings}
        return files | {"final_test": layout.FINAL_TEST} if "dcaf" in self.built_in else files

    def check_code(self) -> Iterator[str]:
        """Import the user's code to refuse a wrong class or setting, and yield any warnings."""
        extras = [extra for extra in self.extras.values() if extra.runs_code]
        if extras and find_spec("lazy_loader"):  # Snakemake may be installed without our packages
            from oxisparse.outside.building import check_extra

            for extra in extras:
                yield from check_extra(extra)

    def _built_in(self, name: str) -> StagedMethod:
        """Return a built-in method, with its own overrides laid over the config."""
        built_in = METHODS[name]
        return StagedMethod(name, built_in.varies or name, merged(self.config, built_in.overrides))

    def _varied(self, extra: Extra, root: Path) -> StagedMethod:
        """Return the method of a `like` or a `measure`, whose settings lie over the config."""
        like = self._built_in(extra.source if extra.kind == "like" else "dcaf")
        where = f"config: extra_methods.{extra.name}.settings"
        base = {**like.config, "cohort": None}  # by now it is the cohorts' names, and no preset's
        try:
            config = full_config(base, extra.settings, root=root)
        except InputError as error:
            raise InputError(str(error).replace("config: ", f"{where}.")) from None
        # The sections that the method reads. A change to any other would do nothing, so is refused.
        read = [*like.built_in.sections, *READ_BY_ALL]
        if like.built_in.restarts and "training" not in read:
            read.append("training")
        if like.built_in.nocica_kind:
            read.append("nocica")
        for key in config:
            if key not in read and config[key] != base[key]:
                raise InputError(f"{where}.{key}: {like.name} reads only {', '.join(read)}")
        return StagedMethod(extra.name, like.base, config, extra if extra.runs_code else None)

    def _variant(self, pattern: str, method: StagedMethod) -> str:
        """Return the suffix of a method's work file, which is empty if it shares the plain one."""
        keys = _SETTINGS_BEHIND[pattern]
        settings = method.settings(*keys)
        if method.measure and "ranking" in keys:
            settings["measure"] = method.name
        return "" if settings == self._plain.settings(*keys) else f"-v{digest(settings)[:8]}"


def plane_minutes(config: Config, redundancy: float) -> float:
    """Estimate the minutes that one plane takes on one core, with an extreme learning machine.

    The constants are fitted to the times of benchmarks/grid_cost.py.
    """
    grid, seconds = config["grid"], 0.0
    for share in grid["size_shares"]:
        size = share * redundancy * config["windows"]["seconds"]  # the atoms that are kept
        cells = len({min(_RANK, round(each * size)) for each in grid["sparsity_shares"]})
        units = config["elm"]["hidden_per_feature"] * size
        repetitions = grid["repetitions"]
        # More than 16 repetitions share a pool of hidden units, which costs as much as 4 or 16.
        passes = repetitions if repetitions <= 16 else (4 if units > 256 else 16)
        per_window = passes * (units**2 / 7e10 + units / 5e8) + repetitions / 1e7
        seconds += cells * 2 * grid["max_windows_per_class"] * per_window  # for 2 classes
    return seconds / 60
