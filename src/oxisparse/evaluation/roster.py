"""The roster, which lists every study with its fold and any reason for excluding it.

A study is one night's recording. The stages of the workflow get their nights from the roster. A
fold's training nights are divided into *fitting* nights, which models learn from, and *validation*
nights, on which a search over a grid of hyperparameters is judged.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Any, overload

from oxisparse import storage
from oxisparse.detectors.base import Training
from oxisparse.errors import InputError
from oxisparse.folds import ALL, EVERYONE, TEST, Draw, fold_and_draw
from oxisparse.night import Night, ReferenceAhi
from oxisparse.numerics.seeds import derive_seed
from oxisparse.preprocessing.study_file import read_study
from oxisparse.preprocessing.windows import Windowing, Windows

_TYPES = {
    "entry": storage.Record("evaluation.roster:Entry"),
    "reference-ahi": storage.Record("night:ReferenceAhi"),
}
_ONLY_AHIS = (
    "Training needs the times of the scored events, in a sample sheet's column `events`. With only "
    "AHIs, `oxisparse calibrate SHEET --out MODEL.h5` measures the shipped model's error on your "
    "nights and fits it to your lab, and the target `biomarkers` works too."
)
_MAX_REASONS_SHOWN = 5
_VALIDATING_PLACES = (2, 5)  # in each eight subjects of a draw: one of each half
_JUDGE_EVERY = 4  # without validation subjects, a grid is judged on one in so many fitting subjects


@dataclass(frozen=True)
class Entry:
    """One study of the cohort.

    `reason` says why it was excluded, and is empty if it is used. `cause` is the category of that
    reason. `fold` is the fold that tests it, and `validates` marks a validation subject.
    """

    study: str
    subject: str
    cohort: str
    fold: str
    validates: bool
    reason: str
    cause: str
    valid_hours: float | None
    recording_hours: float | None
    windows: int
    positive_windows: int | None
    reference: ReferenceAhi | None
    warnings: tuple[str, ...]
    uncounted: Mapping[str, int]  # how often each annotation occurs that is not counted as an event
    quality: Mapping[str, Any]  # empty if the signal was not checked
    input_sha256: dict[str, str]
    sha256: str  # of the study file, so that the roster changes whenever a study does
    label_fit: Mapping[str, Any] | None = None  # as in `StudyFile`


@dataclass(frozen=True)
class StoredNights(Sequence[Night]):
    """A sequence of some studies' nights, each of which is read from its file on demand."""

    entries: Sequence[Entry]
    folder: Path

    def __len__(self) -> int:
        return len(self.entries)

    @overload
    def __getitem__(self, i: int) -> Night: ...
    @overload
    def __getitem__(self, i: slice) -> "StoredNights": ...
    def __getitem__(self, i: int | slice) -> "Night | StoredNights":
        if isinstance(i, slice):
            return StoredNights(self.entries[i], self.folder)
        night, _ = self.read(self.entries[i])
        return night

    def read(self, entry: Entry) -> tuple[Night, Windows]:
        """Read the night and the windows of a study that was not excluded."""
        stored = read_study(self.folder / f"{entry.study}.h5")
        assert stored.night is not None
        assert stored.windows is not None
        return stored.night, stored.windows

    def windows(self, settings: Mapping[str, Any] | None = None) -> Iterator[Windows]:
        """Yield each night's stored windows, or cut them anew if `settings` has a filter."""
        if settings and "filter" in settings:
            return map(Windowing.from_config(settings).labelled, self)
        return (windows for _, windows in map(self.read, self.entries))


@dataclass(frozen=True)
class Roster:
    """All entries, and the folder of their study files."""

    entries: Sequence[Entry]
    folder: Path

    @property
    def used(self) -> StoredNights:
        """The studies that were not excluded."""
        return StoredNights([entry for entry in self.entries if not entry.reason], self.folder)

    def test(self, fold: str) -> StoredNights:
        """Return the fold's test studies."""
        fold, _ = fold_and_draw(fold)
        return StoredNights(
            [entry for entry in self.used.entries if entry.fold == fold], self.folder
        )

    def fitting(self, fold: str) -> StoredNights:
        """Return the training studies that dictionaries, rankings and searches are fitted on."""
        return self._trained_on(fold, validates=False)

    def validation(self, fold: str) -> StoredNights:
        """Return the training studies that searches are judged on."""
        return self._trained_on(fold, validates=True)

    def training(self, fold: str) -> Training:
        """Return all of the fold's training nights, as a detector's `fit` takes them."""
        fitting, validation = self.fitting(fold), self.validation(fold)
        cohorts = dict.fromkeys(entry.cohort for entry in (*fitting.entries, *validation.entries))
        return Training(fitting, validation, self.search_parts(fold), tuple(cohorts))

    def search_parts(self, fold: str) -> tuple[StoredNights, StoredNights]:
        """Return the studies to fit a grid on, and those to judge it on.

        If there are no validation subjects, some fitting subjects with events take their place.
        """
        validation = self.validation(fold)
        if len(validation):
            return self.fitting(fold), validation
        entries = self.fitting(fold).entries
        with_events = sorted({entry.subject for entry in entries if entry.positive_windows})
        aside = with_events[1::_JUDGE_EVERY]
        learners = [entry for entry in entries if entry.subject not in aside]
        judges = [entry for entry in entries if entry.subject in aside]
        return StoredNights(learners, self.folder), StoredNights(judges or learners, self.folder)

    def training_subjects(self, fold: str) -> int:
        """Return the number of subjects that a fold trains on."""
        return len({entry.subject for entry in self._training_entries(fold)})

    def _trained_on(self, fold: str, *, validates: bool) -> StoredNights:
        entries = [entry for entry in self._training_entries(fold) if entry.validates == validates]
        return StoredNights(entries, self.folder)

    def _training_entries(self, name: str) -> list[Entry]:
        fold, draw = fold_and_draw(name)
        # A fold trains on neither its own test studies nor those of the hold-out, `TEST`.
        tested = () if fold == EVERYONE else (fold, TEST)
        entries = [entry for entry in self.used.entries if entry.fold not in tested]
        return _drawn(entries, draw) if draw else entries

    def check(self, folds: Sequence[str]) -> None:
        """Raise an `InputError` if a fold lacks the subjects or the classes that it needs.

        A fold may have no test subjects, as long as at least two other folds have some.
        """
        with_tests = [fold for fold in folds if len(self.test(fold))]
        for fold in folds:
            where = f" in the fold {fold}" if len(folds) > 1 else ""
            training = {"fitting": self.fitting(fold), "validation": self.validation(fold)}
            if not any(entry.validates for entry in self.entries):
                del training["validation"]
            tested = {} if fold == ALL or len(with_tests) > 1 else {"test": self.test(fold)}
            for name, part in (training | tested).items():
                if not len(part):
                    raise self._too_small(
                        f"too few usable subjects: none is left for {name}{where}"
                    )
            for name, part in training.items():
                self._check_classes(part, name, where)

    def _check_classes(self, part: StoredNights, name: str, where: str) -> None:
        """Raise an `InputError` unless these studies have windows with and without events."""
        scored = [entry for entry in part.entries if entry.positive_windows is not None]
        if not scored:
            problem = f"no {name} subject has scored events to learn from{where}"
            if all(entry.positive_windows is None for entry in self.entries):
                raise InputError(f"cohort: {problem}. {_ONLY_AHIS}")
            raise self._too_small(problem)
        positives = sum(entry.positive_windows or 0 for entry in scored)
        if positives in (0, sum(entry.windows for entry in scored)):
            share = "every" if positives else "no"
            raise self._too_small(f"only one class: {share} {name} window has an event{where}")

    def _too_small(self, problem: str) -> InputError:
        """Return the error for a cohort that is too small, with the first reasons for exclusion."""
        reasons = [f"  {entry.study}: {entry.reason}" for entry in self.entries if entry.reason]
        subjects = {entry.subject for entry in self.used.entries}
        counts = (
            f"{len(self.used)} of {len(self.entries)} studies are usable, from {len(subjects)} "
            "subjects. Each fold needs subjects to fit, validate and test on, so add studies, or "
            "change `split`."
        )
        if not len(self.used):
            counts += " To give recordings their labels, list them in a sample sheet. The target "
            counts += "`biomarkers` needs no labels."
        return InputError(
            "\n".join([f"cohort: {problem}. {counts}", *reasons[:_MAX_REASONS_SHOWN]])
        )


def _drawn(entries: Sequence[Entry], draw: Draw) -> list[Entry]:
    """Return the studies of a learning curve's draw of subjects, a quarter of whom validate.

    The subjects come in turn from the halves with more and with fewer events, so that even a few
    of them have both classes. A smaller draw of the same number is a part of a larger one.
    """
    shares: dict[str, float] = {}
    for entry in entries:
        share = (entry.positive_windows or 0) / entry.windows
        shares[entry.subject] = max(share, shares.get(entry.subject, 0))
    ranked = sorted(shares, key=lambda subject: (-shares[subject], subject))
    middle = (len(ranked) + 1) // 2
    halves = [
        sorted(half, key=lambda subject: derive_seed(draw.number, subject))
        for half in (ranked[:middle], ranked[middle:])
    ]
    order = [subject for pair in zip_longest(*halves) for subject in pair if subject is not None]
    places = {subject: i for i, subject in enumerate(order[: draw.subjects])}
    return [
        replace(entry, validates=places[entry.subject] % 8 in _VALIDATING_PLACES)
        for entry in entries
        if entry.subject in places
    ]


def write_roster(path: Path, entries: Sequence[Entry]) -> None:
    """Write the entries."""
    storage.save(path, "roster", entries, _TYPES, {})


def read_roster(path: Path) -> Roster:
    """Read ``<results>/work/roster.h5``, whose studies are in ``<results>/studies``."""
    return Roster(storage.load(path, "roster", _TYPES), path.parents[1] / "studies")
