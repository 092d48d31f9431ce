"""A copy of the project in which tests run Snakemake, and may edit the source."""

import json
import re
import shutil
import subprocess
import sys
from collections import Counter
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from nights import ROOT
from small import SMALL

from oxisparse.cohorts.shhs_writer import write_edf, write_xml
from oxisparse.nested import merged

TINY = {"results": "out", "methods": ["dcaf"], **SMALL}


def write_sheet(folder, nights, rows):
    folder.mkdir()
    for name, night in nights.items():
        write_edf(night, folder.parent / "plain.edf")
        (folder.parent / "plain.edf").rename(folder / f"{name}.edf")
        if night.events is not None:
            write_xml(night, folder / f"{name}.xml")
    (folder / "sheet.csv").write_text(
        "study;signal;events;ahi;split\n" + "\n".join(rows), encoding="cp1252"
    )
    return str(folder / "sheet.csv")


@dataclass
class Checkout:
    folder: Path
    config: dict

    @classmethod
    def create(cls, folder, **changes):
        for name in ("src", "workflow", "config", "envs"):
            shutil.copytree(ROOT / name, folder / name)
        shutil.copy(ROOT / "Snakefile", folder)
        shutil.copytree(ROOT / "profiles", folder / "profiles")
        return cls(folder, merged(TINY, changes))

    @property
    def out(self):
        return self.folder / self.config["results"]

    def command(self, *arguments, cores=2, **changes):
        (self.folder / "test.json").write_text(json.dumps(merged(self.config, changes)))
        options = ["--configfile", "test.json", "--cores", str(cores)]
        return [sys.executable, "-m", "snakemake", *options, *map(str, arguments)]

    def attempt(self, *arguments, **changes):
        """Snakemake's exit status and all that it printed."""
        command = self.command(*arguments, **changes)
        done = subprocess.run(command, cwd=self.folder, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    def run(self, *arguments, **changes):
        """How many jobs of each rule ran, or with -n would run."""
        status, printed = self.attempt(*arguments, "--printshellcmds", **changes)
        assert status == 0, printed[-6000:]
        rules = Counter(re.findall(r"^(?:local)?rule (\w+):$", printed, re.MULTILINE))
        for target in ("all", "train", "evaluate", "tables"):
            del rules[target]
        return rules

    def table(self, name, results=None):
        path = self.folder / (results or self.out) / "tables" / f"{name}.csv"
        return pd.read_csv(path, dtype={"study": str, "subject": str, "fold": str})

    @contextmanager
    def edited(self, module, code="EDITED = True"):
        """A change to one source file."""
        path = self.folder / "src/oxisparse" / module
        before = path.read_bytes()
        path.write_bytes(before + f"\n{code}\n".encode())
        try:
            yield
        finally:
            path.write_bytes(before)
