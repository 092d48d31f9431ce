"""Splits by subject, stratified by severity."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from oxisparse.cohorts.study import Study
from oxisparse.folds import TEST, TRAIN
from oxisparse.numerics.seeds import derive_seed


@dataclass(frozen=True)
class Place:
    """The fold that tests a subject (or `TRAIN` for none), and whether others validate on it."""

    fold: str
    validates: bool


def fold_names(n_folds: int) -> list[str]:
    """The folds that are tested: the hold-out, or 1 to k."""
    return [TEST] if n_folds == 1 else [str(k + 1) for k in range(n_folds)]


def tested_folds(studies: Iterable[Study], n_folds: int) -> list[str]:
    """Return the folds of a cohort. Studies that it marks for testing are its one hold-out."""
    return fold_names(1 if any(study.split == "test" for study in studies) else n_folds)


def split_subjects(
    strata: Mapping[str, str],
    seed: int,
    *,
    folds: int,
    test_share: float,
    validation_share: float,
    tested: Collection[str] = (),
) -> dict[str, Place]:
    """Shuffle the subjects within their strata, and deal them out in turn.

    If some are `tested`, they are the hold-out, and all others are trained on.
    """
    order = sorted(strata, key=lambda subject: (strata[subject], derive_seed(seed, subject)))
    names = fold_names(folds)
    fold = {subject: names[i % folds] for i, subject in enumerate(order)}
    if tested or folds == 1:
        held_out = tested or _evenly_spaced(order, test_share)
        fold = {subject: TEST if subject in held_out else TRAIN for subject in order}
    validators: set[str] = set()
    for name in set(fold.values()) - {TEST} if validation_share else ():
        validators |= _evenly_spaced([s for s in order if fold[s] == name], validation_share)
    return {subject: Place(fold[subject], subject in validators) for subject in order}


def _evenly_spaced(subjects: list[str], share: float) -> set[str]:
    count = max(1, round(share * len(subjects)))
    return {subjects[int((i + 0.5) * len(subjects) / count)] for i in range(count)}
