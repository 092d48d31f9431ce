"""A working folder in which tests run Snakemake, with a copy of the project if they edit it."""

import json
import re
import shutil
import sys
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import forking
import pandas as pd
from nights import ROOT
from small import SMALL

from oxisparse.nested import merged

TINY = {"results": "out", "methods": ["dcaf"], **SMALL}


def copy_project(folder):
    for name in ("src", "workflow", "config", "envs"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)


def stamps(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: (path.stat().st_mtime_ns, path.stat().st_ino) for path in files}


def tables(folder):
    """The bytes of each table, apart from those of times."""
    timed = ("timings", "rolon2017_table5")
    return {p.name: p.read_bytes() for p in folder.glob("tables/*") if p.stem not in timed}


@dataclass
class Checkout:
    folder: Path
    config: dict
    snakefile: Path = ROOT / "Snakefile"

    @classmethod
    def create(cls, folder, **changes):
        return cls(folder, merged(TINY, changes))

    @property
    def out(self):
        return self.folder / self.config["results"]

    def copy(self, folder):
        """The working folder somewhere else, without Snakemake's notes."""
        skipped = shutil.ignore_patterns(".snakemake", "project")
        shutil.copytree(self.folder, folder, ignore=skipped, dirs_exist_ok=True)
        return replace(self, folder=folder)

    def arguments(self, *arguments, cores=2, **changes):
        (self.folder / "test.json").write_text(json.dumps(merged(self.config, changes)))
        options = ["--snakefile", self.snakefile, "--workflow-profile", ROOT / "profiles/default"]
        options += ["--configfile", "test.json", "--cores", cores]
        return ["-m", "snakemake", *map(str, [*options, *arguments])]

    def command(self, *arguments, **changes):
        """For a real process, whose jobs are real processes too."""
        return [sys.executable, *self.arguments(*arguments, **changes)]

    def attempt(self, *arguments, before_job="", **changes):
        """Snakemake's exit status and all that it printed. `before_job` is code that jobs run."""
        variables = {forking.BEFORE_JOB: before_job}
        if (source := self.snakefile.with_name("src")).is_dir():
            variables["PYTHONPATH"] = str(source)
        arguments = self.arguments(*arguments, **changes)
        return forking.printed(arguments, folder=self.folder, variables=variables)

    def run(self, *arguments, **changes):
        """How many jobs of each rule ran, or with -n would run."""
        status, printed = self.attempt(*arguments, "--printshellcmds", **changes)
        assert status == 0, printed[-6000:]
        rules = Counter(re.findall(r"^(?:local)?rule (\w+):$", printed, re.MULTILINE))
        for target in ("all", "train", "evaluate", "tables"):
            del rules[target]
        return rules

    def refusal(self, *arguments, **changes):
        """What a run prints that fails without a traceback."""
        status, printed = self.attempt(*arguments, **changes)
        assert (status, "Traceback" in printed) == (1, False), printed[-6000:]
        return printed

    def table(self, name, results=None):
        path = self.folder / (results or self.out) / "tables" / f"{name}.csv"
        return pd.read_csv(path, dtype={"study": str, "subject": str, "fold": str})

    @contextmanager
    def edited(self, name, new="EDITED = True", old=None):
        """Add a line to a file of the package or of the workflow, or put it in the place of `old`."""
        if not (project := self.folder / "project").exists():
            copy_project(project)
        path = project / ("" if name.startswith("workflow/") else "src/oxisparse") / name
        before, snakefile = path.read_text(encoding="utf-8"), self.snakefile
        assert old is None or old in before
        path.write_text(before.replace(old, new) if old else f"{before}\n{new}\n", encoding="utf-8")
        self.snakefile = project / "Snakefile"
        try:
            yield
        finally:
            path.write_text(before, encoding="utf-8")
            shutil.rmtree(path.with_name("__pycache__"), ignore_errors=True)
            self.snakefile = snakefile
