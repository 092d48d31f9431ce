"""Assigns the folds that the user gives, through ``split.by`` or a sheet's column `fold`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from oxisparse.cohorts.covariates import STUDY_FIELDS, categories, find_column, squeezed
from oxisparse.cohorts.sites import file_names
from oxisparse.cohorts.study import Study
from oxisparse.errors import InputError
from oxisparse.folds import ALL, EVERYONE, TEST, TRAIN


def with_folds(studies: Sequence[Study], by: str | None) -> tuple[list[Study], list[str]]:
    """Return the studies with the name of the fold that tests each, and any warnings.

    Each value of the column `by` is a fold. A study with no value there is trained on in every
    fold, and is never tested. Without `by`, the sheet's column `fold` is used if it is filled in
    and there is no fixed test set. Otherwise no study gets a fold.
    """
    where = f"config: split.by: the column {by}"
    warnings = []
    # `values` maps each study that is tested to its fold. The fold TRAIN means "never tested".
    if by and squeezed(by) in STUDY_FIELDS:  # `by` is "subject" or "fold", and not a covariate
        values = {study.name: getattr(study, squeezed(by)) for study in studies}
        values = {name: value for name, value in values.items() if value not in ("", TRAIN)}
    elif by:
        values = categories(studies, find_column(studies, by, "split.by"))
        blank = len(studies) - len(values)
        if blank:
            warnings.append(
                f"The column {by} is empty for {blank} of {len(studies)} studies. They are trained "
                "on in every fold, and are never tested."
            )
    elif any(each.split == "test" for each in studies) or not any(each.fold for each in studies):
        # There is a fixed test set, or else the folds are chosen at random later.
        return [replace(study, fold="") for study in studies], []
    else:
        where = "cohort: the column fold"
        blank_study = next((study for study in studies if not study.fold), None)
        if blank_study:
            raise InputError(
                f"{where} is empty for the study {blank_study.name!r}; fill it in for all studies "
                "or for none"
            )
        values = {study.name: study.fold for study in studies if study.fold != TRAIN}
    if len(set(values.values())) < 2:
        raise InputError(f"{where} needs at least two different values, to leave each out in turn")
    names = file_names(values.values(), reserved=(TRAIN, TEST, ALL, EVERYONE))
    fold_of = {study: names[value] for study, value in values.items()}
    placed = [replace(study, split="", fold=fold_of.get(study.name, TRAIN)) for study in studies]
    _check_one_fold_each(placed, where)
    return placed, warnings


def _check_one_fold_each(studies: Sequence[Study], where: str) -> None:
    """Raise an `InputError` if a subject is in several folds. `where` names the folds' source."""
    subject_folds = defaultdict(set)
    for study in studies:
        subject_folds[study.subject].add(study.fold)
    for subject, folds in subject_folds.items():
        if len(folds) > 1:
            raise InputError(
                f"{where} puts the subject {subject!r} in the folds {' and '.join(sorted(folds))}, "
                "so that person would be both trained and tested on. Keep their nights in just one "
                "of those folds, or give them different ids if they are different people"
            )
