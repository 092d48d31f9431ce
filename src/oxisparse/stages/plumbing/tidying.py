"""Removes the tables, figures and report that a fresh run would not leave in a results folder."""

from collections.abc import Iterator

from oxisparse.reporting import catalogue
from oxisparse.stages.plumbing.freshness import Freshness, State
from oxisparse.stages.plumbing.records import RECORD, record_path

FINDING = "work/finding.txt"
_PARTIAL = ".partial."


def remove_outdated(freshness: Freshness) -> None:
    """Remove each such file that is not current, unless someone has changed it since we wrote it.

    Models, studies and work files stay. Their records keep them from being used while they are out
    of date, and they cost far more to make again.
    """
    folder = freshness.folder
    recorded = (
        path.relative_to(folder / RECORD).as_posix().removesuffix(".json")
        for part in ("tables", "figures")
        for path in (folder / RECORD / part).glob("*.json")
    )
    for name in sorted({*_names_that_we_write(), *recorded}):
        path = folder / name
        if (partial := path.with_name(_PARTIAL + path.name)).is_file():  # left by a killed job
            partial.unlink()
        if freshness.state(name) is State.CURRENT:
            continue
        if path.is_file() and freshness.record(name) and not freshness.is_as_written(name):
            continue
        path.unlink(missing_ok=True)
        record_path(folder, name).unlink(missing_ok=True)


def _names_that_we_write() -> Iterator[str]:
    """These cover a folder from a release that kept no record."""
    yield from ("report.html", "provenance.json", FINDING)
    for name in ("studies", "biomarkers", *catalogue.EVALUATION_TABLES):
        yield f"tables/{name}.csv"
    for name in catalogue.TABLES:
        yield from (f"tables/{name}.csv", f"tables/{name}.tex")
    for name in ("biomarkers", *catalogue.FIGURES):
        yield from (f"figures/{name}.png", f"figures/{name}.pdf")
