"""Splits by subject, stratified by severity."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from oxisparse.cohorts.study import Study
from oxisparse.folds import TEST, TRAIN
from oxisparse.numerics.seeds import derive_seed


@dataclass(frozen=True)
class Assignment:
    """The fold that tests a subject (or `TRAIN` for none), and whether others validate on it."""

    fold: str
    validates: bool


def fold_names(n_folds: int) -> list[str]:
    """Return the names of the folds that are tested: the hold-out, or 1 to k."""
    return [TEST] if n_folds == 1 else [str(k + 1) for k in range(n_folds)]


def tested_folds(studies: Sequence[Study], n_folds: int) -> list[str]:
    """Return the folds of a cohort. Studies that it marks for testing are its one hold-out."""
    if given := [study.fold for study in studies if study.fold not in ("", TRAIN)]:
        return sorted(set(given), key=lambda fold: (len(fold), fold))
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

    If some are `tested`, they are the hold-out, and all others are trained on. If each subject's
    fold is `given`, only the validation subjects are drawn.
    """
    order = sorted(strata, key=lambda subject: (strata[subject], derive_seed(seed, subject)))
    names = fold_names(folds)
    fold = {subject: names[i % folds] for i, subject in enumerate(order)}
    if given:
        fold = {subject: given[subject] for subject in order}
    elif tested or folds == 1:
        held_out = tested or _evenly_spaced(order, test_share)
        fold = {subject: TEST if subject in held_out else TRAIN for subject in order}
    members, validators = defaultdict(list), set[str]()
    for subject in order if validation_share else ():
        members[fold[subject]].append(subject)
    members.pop(TEST, None)
    if given:  # folds of one subject are taken together, or every subject would validate
        members[TEST] = [members.pop(name)[0] for name in list(members) if len(members[name]) == 1]
    for subjects in filter(None, members.values()):
        validators |= _evenly_spaced(subjects, validation_share)
    return {subject: Assignment(fold[subject], subject in validators) for subject in order}


def _evenly_spaced(subjects: list[str], share: float) -> set[str]:
    count = max(1, round(share * len(subjects)))
    return {subjects[int((i + 0.5) * len(subjects) / count)] for i in range(count)}
