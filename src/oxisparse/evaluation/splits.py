"""Assigns subjects to folds and to validation, stratified by severity."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from oxisparse.cohorts.study import Study
from oxisparse.folds import TEST, TRAIN
from oxisparse.numerics.seeds import derive_seed


@dataclass(frozen=True)
class Assignment:
    """A subject's place in the split.

    `fold` is the fold that tests the subject, or `TRAIN` if none does. `validates` says whether
    they are a validation subject in the folds that train on them.
    """

    fold: str
    validates: bool


def fold_names(n_folds: int) -> list[str]:
    """Return the names of the folds that are tested: the hold-out, or 1 to k."""
    return [TEST] if n_folds == 1 else [str(k + 1) for k in range(n_folds)]


def tested_folds(studies: Sequence[Study], n_folds: int) -> list[str]:
    """Return the names of a cohort's test folds.

    Folds that the cohort itself gives take precedence. Otherwise, any studies that it marks for
    testing are a single hold-out.
    """
    given = {study.fold for study in studies if study.fold not in ("", TRAIN)}
    if given:
        return sorted(given, key=lambda fold: (len(fold), fold))  # "2" comes before "10"
    return fold_names(1 if any(study.split == "test" for study in studies) else n_folds)


def split_subjects(
    strata: Mapping[str, str],
    seed: int,
    *,
    folds: int,
    test_share: float,
    validation_share: float,
    tested: Collection[str] = (),
    given: Mapping[str, str] | None = None,
) -> dict[str, Assignment]:
    """Shuffle the subjects within their strata, and deal them out in turn.

    `strata` maps each subject to their stratum. If some are `tested`, they are the hold-out, and
    all others are trained on. If each subject's fold is `given`, only the validation subjects are
    drawn.
    """
    order = sorted(strata, key=lambda subject: (strata[subject], derive_seed(seed, subject)))
    names = fold_names(folds)
    fold = {subject: names[i % folds] for i, subject in enumerate(order)}
    if given:
        fold = {subject: given[subject] for subject in order}
    elif tested or folds == 1:
        held_out = tested or _evenly_spaced(order, test_share)
        fold = {subject: TEST if subject in held_out else TRAIN for subject in order}
    validators = _validators(fold, validation_share, join_singles=bool(given))
    return {subject: Assignment(fold[subject], subject in validators) for subject in order}


def _validators(fold: Mapping[str, str], share: float, *, join_singles: bool) -> set[str]:
    """Choose a share of the subjects for validation from each fold but the hold-out.

    Every group gives at least one subject. `join_singles` therefore merges the folds that hold a
    single subject into one group, since otherwise all of those subjects would validate.
    """
    if not share:
        return set()
    members = defaultdict(list)
    for subject, name in fold.items():
        if name != TEST:
            members[name].append(subject)
    groups = list(members.values())
    if join_singles:
        singles = [group[0] for group in groups if len(group) == 1]
        groups = [group for group in groups if len(group) > 1] + [singles]
    return {subject for group in groups if group for subject in _evenly_spaced(group, share)}


def _evenly_spaced(subjects: list[str], share: float) -> set[str]:
    """Return a share of the subjects, and at least one, at even distances along the list."""
    count = max(1, round(share * len(subjects)))
    return {subjects[int((i + 0.5) * len(subjects) / count)] for i in range(count)}
