"""From the config's data to the studies of an experiment.

The Snakefile imports this, and must parse with Snakemake alone. So what needs NumPy is imported
where it is used.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from oxisparse.cohorts import challenge, nsrr, physionet
from oxisparse.cohorts.hugcdn import list_hugcdn
from oxisparse.cohorts.plain_folder import list_folder
from oxisparse.cohorts.simulated import list_simulated
from oxisparse.cohorts.study import COUNTED, Study
from oxisparse.cohorts.subset import choose_studies
from oxisparse.errors import InputError

DOWNLOADED = ("ucddb", "apnea-ecg")
_NSRR = nsrr.COHORTS
# A study's name becomes a file's name, and part of a cluster job's command.
_UNSAFE = set('/\\{}"$`')

Listing = tuple[str, list[Study]]  # a cohort's layout, and its studies


class _NothingThereError(InputError):
    """A path of the config holds no recordings."""


@dataclass(frozen=True)
class Cohort:
    """Studies, and where their output goes.

    `made` holds the studies whose files the workflow writes, and `listings` what was found at each
    path of the config.
    """

    name: str
    studies: list[Study]
    results: Path
    made: tuple[Study, ...] = ()
    listings: Mapping[str, Listing] = field(default_factory=dict)


def list_cohort(
    config: Mapping[str, Any],
    recall: Callable[[str], Listing | None] = lambda path: None,
    *,
    dry_run: bool = False,
) -> Cohort:
    """Return the studies of `data`, and after them those of `test_data`, which are only tested on.

    Where a path holds no recordings, `recall` may give what it once held. A dry run writes nothing.
    """
    listings: dict[str, Listing] = {}

    def find(key: str, path: str, expected: str | None) -> Listing:
        try:
            listings[path] = _find(key, path, config, expected)
        except _NothingThereError:
            if not (recalled := recall(path)):
                raise
            listings[path] = recalled
        return listings[path]

    name, studies = config["cohort"] or "simulated", None
    if config["data"]:
        name, studies = find("data", config["data"], config["cohort"])
    elif name not in ("simulated", challenge.NAME, *DOWNLOADED):
        raise InputError(
            f"config: data: the {name} cohort needs its folder; add --config data=FOLDER"
        )
    given = config["test_data"] or []
    paths = [given] if isinstance(given, str) else given
    tested = _test_cohorts([(path, find("test_data", path, None)) for path in paths])
    full_name = "+".join([name, *(layout for layout, _ in tested)])
    results = Path(config["results"] or f"results/{full_name}").expanduser()
    made = []
    if studies is None:
        studies = made = _to_be_made(name, results / "data", config, dry_run=dry_run)
    studies = choose_studies(studies, config["subset"], config["seed"])
    made = studies if made else []
    studies = [replace(s, cohort=name, split="train" if tested else s.split) for s in studies]
    studies += [study for _, each in tested for study in each]
    _check(studies)
    return Cohort(full_name, studies, results, tuple(made), listings)


def database_url(name: str, config: Mapping[str, Any]) -> str:
    """The root of a PhysioNet database."""
    return f"{config['download']['url'].rstrip('/')}/{name}/1.0.0"


def _test_cohorts(listings: list[tuple[str, Listing]]) -> list[Listing]:
    """Each one's layout and studies. A cohort is named after its sheet, or else its layout."""
    found = []
    names = Counter[str]()
    for path, (layout, studies) in listings:
        name = Path(path).stem if layout == "sheet" else layout
        names[name] += 1
        name += f"-{names[name]}" * (names[name] > 1)
        found.append((layout, [replace(s, split="test", cohort=name) for s in studies]))
    return found


def _to_be_made(
    name: str, folder: Path, config: Mapping[str, Any], *, dry_run: bool
) -> list[Study]:
    _check_reference(name, config["reference_ahi"])
    if name == "simulated":
        return list_simulated(folder, config["simulation"]["nights"])
    if name == challenge.NAME:
        from oxisparse.cohorts.challenge_download import record_names

        url, retries = database_url(name, config), config["download"]["retries"]
        records = record_names(url, folder, retries, keep=not dry_run)
        return challenge.list_challenge(folder / each / f"{each}.hea" for each in records)
    if name == "ucddb":
        return physionet.list_ucddb(folder, config["reference_ahi"])
    return physionet.list_apnea_ecg(folder)


def _find(key: str, path: str, config: Mapping[str, Any], expected: str | None) -> Listing:
    """Tell a cohort's layout by what its folder holds, and list it. A file is a sample sheet."""
    data = Path(path).expanduser()
    reference = config["reference_ahi"]
    if not data.exists():
        raise _NothingThereError(f"config: {key}: {data} does not exist")
    if data.is_file():
        from oxisparse.cohorts.sample_sheet import list_sheet

        name, studies = "sheet", list_sheet(data)
    elif (data / "SAT").is_dir():
        name, studies = "hugcdn", list_hugcdn(data)
    elif records := physionet.ucddb_records(data):
        name = "ucddb"
        studies = physionet.list_ucddb(data, reference, records)
    elif records := physionet.apnea_ecg_records(data):
        name = "apnea-ecg"
        studies = physionet.list_apnea_ecg(data, records)
    elif headers := challenge.challenge_headers(data):
        name, studies = challenge.NAME, challenge.list_challenge(headers)
    elif (found := nsrr.nsrr_cohort(data)) or (data / "polysomnography").is_dir():
        studies = nsrr.list_nsrr(data, reference)
        simulated = any(study.name.startswith("simulated") for study in studies)
        name = found or ("simulated" if simulated else "nsrr")
    elif studies := list_folder(data):
        name = "folder"
    else:
        raise _NothingThereError(
            f"config: {key}: {data} has no recordings, and is not laid out as an NSRR download, "
            "UCDDB, Apnea-ECG, the Challenge 2018 or HuGCDN. A sample sheet can list any others"
        )
    if not studies:
        raise _NothingThereError(f"config: {key}: {data} has no studies")
    related = expected in _NSRR and name in (*_NSRR, "nsrr", "simulated")
    if expected not in (None, name) and name != "sheet" and not related:
        raise InputError(f"config: cohort is {expected}, but {data} holds {name}")
    if not config["test_data"]:  # of two cohorts, it may be meant for the other
        _check_reference(name, reference)
    return name, studies


def _check_reference(name: str, reference: str) -> None:
    stated = name in DOWNLOADED and reference == physionet.PUBLISHED
    if reference != COUNTED and not stated and name not in (*_NSRR, "nsrr"):
        raise InputError(f"config: reference_ahi: the {name} cohort has no column {reference!r}")


def _check(studies: list[Study]) -> None:
    for study in studies:
        unsafe = _UNSAFE & set(study.name) or not study.name.isprintable()
        if unsafe or study.name.startswith(".") or len(study.name.encode()) > 150:
            raise InputError(
                f"cohort: the study name {study.name!r} cannot name a file: keep it short, "
                f"with no leading dot and none of {' '.join(sorted(_UNSAFE))}"
            )
    for what, keys in (
        ("name", (s.name.casefold() for s in studies)),
        ("signal", (f"{s.signal} {s.channel or ''}" for s in studies)),
    ):
        key, count = Counter(keys).most_common(1)[0]
        if count > 1:
            raise InputError(f"cohort: {count} studies have the {what} {key.strip()!r}")
    splits = defaultdict(set)
    for study in studies:
        splits[study.subject].add(study.split)
    if both := sorted(subject for subject, sides in splits.items() if len(sides) > 1):
        raise InputError(
            f"cohort: {len(both)} subject(s), first {both[0]!r}, would be both trained and "
            "tested on; a subject belongs to one side"
        )
