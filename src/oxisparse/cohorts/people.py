"""Guards against one person being listed as several subjects.

Such a person could be in both the training and the test set. So ids that differ only in spelling
are joined, and there is a warning if an unused column of a sheet looks like a person's id.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from oxisparse.cohorts.covariates import COHORT, SITE, value_key
from oxisparse.cohorts.study import Study

# Headings that suggest a person's id, such as "MRN" (medical record number), "case no" or "caseID".
_NAMES_A_PERSON = re.compile(
    r"(?i:mrn|name|record|code|hash|pseudonym|(\b|_)(id|nr|no|num|number)\b)|[a-z]I[Dd]\b"
)
# Headings that suggest an id which no other site reuses.
_SAME_AT_EVERY_SITE = re.compile("(?i)mrn|name|record|hash")
# A column is suspected of being a person's id if its values have, on average, at most this many
# subjects each. The limit depends on the column's heading, and on how many values it has.
_LIMIT_WITH_ID_HEADING = 31
_LIMIT_WITH_MANY_VALUES = 14
_LIMIT_WITH_TWO_VALUES = 3


def is_record_number(text: str) -> bool:
    """Return whether an id holds a number of 10,000 or more, unlike a running count such as 001."""
    return bool(re.search(r"[1-9]\d{4}", text))


def with_one_spelling(studies: Sequence[Study]) -> tuple[list[Study], list[str]]:
    """Give each subject, site and fold its first spelling, and warn of subjects that this joins."""
    # Each person's first study, by the words and numbers of the id, and by its text in lower case.
    by_parts: dict[object, Study] = {}
    by_text: dict[str, Study] = {}
    spellings: dict[tuple[str, str], str] = {}
    respelt = []
    warnings: list[str] = []
    for study in studies:
        # Cohorts may reuse a short id, so 001 and 1 are joined only within one of them.
        person = _person_key(study.subject)
        scope = None if any(map(is_record_number, person)) else study.cohort
        first = by_parts.setdefault((scope, person), study)
        # Ids that differ only in case or in Unicode form are joined across cohorts too.
        first = by_text.setdefault(unicodedata.normalize("NFKC", first.subject).casefold(), first)
        if first.subject.casefold() != study.subject.casefold() and not warnings:
            warnings.append(
                f"The studies {first.name!r} and {study.name!r} have subject ids that differ only "
                "in spelling, such as leading zeros, spaces or accents. All such ids are taken for "
                "one person. If they are different people, give them clearly different ids."
            )
        covariates = dict(study.covariates)
        for key in (SITE, COHORT):
            cell = covariates[key]
            covariates[key] = spellings.setdefault((key, value_key(cell)), cell)
        fold = spellings.setdefault(("fold", value_key(study.fold)), study.fold)
        respelt.append(replace(study, subject=first.subject, fold=fold, covariates=covariates))
    return respelt, warnings


def _person_key(subject: str) -> tuple[str, ...]:
    """Return the words and numbers of an id, without case, accents, leading zeros or separators."""
    letters = unicodedata.normalize("NFKD", value_key(subject))
    text = "".join(each for each in letters if not unicodedata.combining(each))
    if re.fullmatch(r"\d{1,3}([ ,']\d{3})+", text):  # a number with thousands separators
        text = re.sub(r"\D", "", text)
    # "p-007" and "p 7" both give ("p", "7").
    parts = re.findall(r"\d+|[^\d\s._-]+", unicodedata.normalize("NFC", text))
    return tuple(part.lstrip("0") for part in parts) or (text,)


def possible_people(
    studies: Sequence[Study], headings: Mapping[str, str], *, has_subjects: bool
) -> list[str]:
    """Return a warning if some column repeats across subjects as a person's id would.

    `headings` maps the key of each column that has no known use to its heading. If the sheets name
    their subjects, only a column whose heading suggests an id is suspected, and the sites may reuse
    its short ids unless they are names or record numbers. No value is quoted.
    """
    suspects = []
    for key, heading in headings.items():
        subjects = defaultdict(set)  # the subjects that have each value
        may_be_reused = has_subjects and not _SAME_AT_EVERY_SITE.search(heading)
        for study in studies:
            if value := value_key(study.covariates.get(key, "")):
                is_local = may_be_reused and not is_record_number(value)
                scope = study.covariates[SITE] if is_local else None
                subjects[scope, value].add(study.subject)
        n_values = len(subjects)
        n_subjects = sum(map(len, subjects.values()))  # a subject counts once for each value
        if _NAMES_A_PERSON.search(heading):
            limit = _LIMIT_WITH_ID_HEADING
        elif has_subjects:
            continue
        else:
            limit = _LIMIT_WITH_MANY_VALUES if n_values > 2 else _LIMIT_WITH_TWO_VALUES
        some_values_repeat = 1 < n_values < n_subjects
        if some_values_repeat and n_subjects <= limit * n_values:
            suspects.append(
                f"{heading!r} ({n_values} different values among {n_subjects} subjects)"
            )
    if not suspects:
        return []
    start = "Each night is taken as its own person"
    if has_subjects:
        start = "Subjects are taken as different people"
    return [
        f"{start}, but values repeat in {', '.join(suspects)}. If such a column identifies the "
        "person, name it `subject`, and keep that person's nights in one sheet. Until then, one "
        "person may be in both the training and the test set, which makes the results look too "
        "good."
    ]
