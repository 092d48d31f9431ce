"""Guards against one person being listed as several subjects."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from oxisparse.cohorts.covariates import COHORT, SITE, value_key
from oxisparse.cohorts.study import Study

_NAMES_A_PERSON = re.compile(
    r"(?i:mrn|name|record|code|hash|pseudonym|(\b|_)(id|nr|no|num|number)\b)|[a-z]I[Dd]\b"
)
_SAME_AT_EVERY_SITE = re.compile("(?i)mrn|name|record|hash")
# The most subjects for each value, on average, at which a column could still be a person's id.
_IF_SO_NAMED, _IF_MANY_VALUES, _IF_TWO_VALUES = 31, 14, 3


def is_record_number(text: str) -> bool:
    """Return whether an id holds a number too long to be a site's own count, as 001 is."""
    return bool(re.search(r"[1-9]\d{4}", text))


def with_one_spelling(studies: Sequence[Study]) -> tuple[list[Study], list[str]]:
    """Give each subject, site and fold its first spelling, and warn of subjects that this joins."""
    first_of: dict[object, Study] = {}
    places: dict[tuple[str, str], str] = {}
    respelt, warnings = [], list[str]()
    for study in studies:
        # Cohorts may reuse a short id, so 001 and 1 are joined only within one of them.
        person = _person_key(study.subject)
        scope = None if any(map(is_record_number, person)) else study.cohort
        first = first_of.setdefault((scope, person), study)
        first = first_of.setdefault(unicodedata.normalize("NFKC", first.subject).casefold(), first)
        if first.subject.casefold() != study.subject.casefold() and not warnings:
            warnings.append(
                f"The studies {first.name!r} and {study.name!r} have subject ids that differ only "
                "in spelling, such as leading zeros, spaces or accents. All such ids are taken for "
                "one person. If they are different people, give them clearly different ids."
            )
        place = {key: study.covariates[key] for key in (SITE, COHORT)} | {"fold": study.fold}
        place = {key: places.setdefault((key, value_key(v)), v) for key, v in place.items()}
        fold = place.pop("fold")
        respelt.append(
            replace(
                study, subject=first.subject, fold=fold, covariates={**study.covariates, **place}
            )
        )
    return respelt, warnings


def _person_key(subject: str) -> tuple[str, ...]:
    """Return the words and numbers of an id, without case, accents, leading zeros or separators."""
    letters = unicodedata.normalize("NFKD", value_key(subject))
    text = "".join(each for each in letters if not unicodedata.combining(each))
    if re.fullmatch(r"\d{1,3}([ ,']\d{3})+", text):
        text = re.sub(r"\D", "", text)
    parts = re.findall(r"\d+|[^\d\s._-]+", unicodedata.normalize("NFC", text))
    return tuple(part.lstrip("0") for part in parts) or (text,)


def possible_people(
    studies: Sequence[Study], headings: Mapping[str, str], *, has_subjects: bool
) -> list[str]:
    """Return a warning if some column repeats across subjects as a person's id would.

    `headings` holds the columns that nothing else explains, by their keys. If the sheets name their
    subjects, only a column whose heading suggests an id is suspected, and the sites may reuse its
    short ids unless they are names or record numbers. No value is quoted.
    """
    suspects = []
    for key, heading in headings.items():
        subjects = defaultdict(set)
        may_be_reused = has_subjects and not _SAME_AT_EVERY_SITE.search(heading)
        for study in studies:
            if value := value_key(study.covariates.get(key, "")):
                is_local = may_be_reused and not is_record_number(value)
                subjects[study.covariates[SITE] if is_local else None, value].add(study.subject)
        values, count = len(subjects), sum(map(len, subjects.values()))
        most = 0 if has_subjects else _IF_MANY_VALUES if values > 2 else _IF_TWO_VALUES
        most = _IF_SO_NAMED if _NAMES_A_PERSON.search(heading) else most
        if 1 < values < count <= most * values:
            suspects.append(f"{heading!r} ({values} different values among {count} subjects)")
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
