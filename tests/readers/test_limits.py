"""Tables that are too long are refused for their true cause, before their rows are parsed."""

import zipfile
from datetime import timedelta

import numpy as np
import openpyxl
import pytest
from recordings import START, assert_clean, write_table

from oxisparse import InputError, read_night
from oxisparse.readers.tables import text


def workbook(path, rows, prefix=""):
    """A header, and then `rows` as the XML of a sheet."""
    book = openpyxl.Workbook()
    book.active.append(["time", "spo2"])
    book.save(base := path.with_name("base.xlsx"))
    with zipfile.ZipFile(base) as source, zipfile.ZipFile(path, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            if "sheet1" in name:
                xml = xml.replace("</sheetData>", f"{rows}</sheetData>")
                if prefix:
                    xml = xml.replace("<", f"<{prefix}:").replace(f"<{prefix}:/", f"</{prefix}:")
                    xml = xml.replace("xmlns=", f"xmlns:{prefix}=")
            target.writestr(name, xml)
    return path


def sheet_rows(seconds):
    return "".join(f"<row><c><v>{second}</v></c><c><v>96</v></c></row>" for second in seconds)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: "\n" * 3_000_000, "3,000,000 empty rows"),
        (lambda: "0,96\n4,96\n" + ",\r\n" * 3_000_000, "3,000,000 empty rows"),
        (
            lambda: "0,96\n" * 3_000_000,
            "first 10,000 of 3,000,001 rows, every row has the same time",
        ),
        (lambda: "0,9\n" * 11_000_000, "11,000,001 rows, over the limit"),
        (lambda: "".join(f"{4 * s},96\n" for s in range(800_000)), "37 days.*800,001 rows"),
    ],
    ids=["empty", "only commas", "one time", "too many", "too long"],
)
def test_a_text_with_too_many_rows(tmp_path, rows, cause):
    (path := tmp_path / "a.csv").write_text(f"time,spo2\n{rows()}", newline="")
    with pytest.raises(InputError, match=rf"a\.csv: .*{cause}"):
        read_night(path)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (lambda: "<row/>" * 3_000_000, "over 1,048,576 rows"),
        (lambda: '<row r="900000000"><c><v>1</v></c></row>', "over 1,048,576 rows"),
        (lambda: "<row><c/><c/><c/><c/></row>" * 1_000_000, "cells that are empty"),
        (lambda: "<row><c/></row>" * 1_000_000, "only a header"),
        (lambda: sheet_rows(range(0, 3_000_000, 12)), "35 days.*250,001 rows"),
    ],
    ids=["empty", "far", "formatted", "header", "too long"],
)
def test_a_workbook_with_too_many_rows(tmp_path, rows, cause):
    with pytest.raises(InputError, match=rf"a\.xlsx: .*{cause}"):
        read_night(workbook(tmp_path / "a.xlsx", rows()))


@pytest.mark.parametrize("prefix", ["", "x"])
def test_a_workbook_is_read_to_its_last_value_among_empty_rows(tmp_path, prefix):
    empty = "<row><c/></row>"
    rows = sheet_rows(range(300)) + empty * 50 + sheet_rows(range(300, 600)) + empty * 500_000
    assert_clean(read_night(workbook(tmp_path / "a.xlsx", rows, prefix)), np.full(600, 96))


@pytest.mark.parametrize("gap", [0, 1, 3000])
def test_a_table_of_many_blocks_keeps_its_rows_and_their_lines(tmp_path, monkeypatch, gap):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 1000)

    def edit(rows):
        return [*rows[:600], *[""] * gap, *rows[600:], "end,96"]

    night = read_night(write_table(tmp_path / "a.csv", "time,spo2", "{s},{v}", edit=edit))
    assert_clean(night)
    assert f"line {1202 + gap};" in night.warnings[0]


def test_33_nights_blame_no_line(tmp_path):
    times = (START + timedelta(day, second) for day in range(33) for second in range(0, 400, 4))
    (path := tmp_path / "a.csv").write_text("time,spo2\n" + "".join(f"{t},96\n" for t in times))
    with pytest.raises(InputError, match=r"limit of 31; it seems to hold 33 nights, so save it"):
        read_night(path)
