"""Archives, tables without a header, and workbooks with surprises."""

import bz2
import gzip
import io
import lzma

import openpyxl
import pandas as pd
import pytest

from ridebench.instances import InputError
from ridebench.instances.support import limits
from tests.instances.trips.tables import workbook, zipped
from tests.support.samples import TRIPS

PACKED = {
    "gzip": lambda: gzip.compress(TRIPS.encode("utf-16")),
    "bzip2": lambda: bz2.compress(TRIPS.encode()),
    "xz": lambda: lzma.compress(TRIPS.encode()),
    "zip from a Mac": lambda: zipped(**{"a/": "", "a/t.csv": TRIPS, "__MACOSX/a/._t.csv": "\0"}),
    "zip with notes": lambda: zipped(**{"README.txt": "Trips of April.\n", "t.csv": TRIPS}),
    "zip of gzip": lambda: zipped(**{"t.csv.gz": gzip.compress(TRIPS.encode()), "notes": "None"}),
    "zip of a workbook": lambda: zipped(**{"t.xlsx": workbook(Trips=TRIPS)}),
    "gzip of Parquet": lambda: gzip.compress(pd.read_csv(io.StringIO(TRIPS)).to_parquet()),
}


@pytest.mark.parametrize("form", PACKED)
def test_a_packed_table_gives_the_same_instance(imported, form):
    assert imported(PACKED[form]()).instance == imported(TRIPS).instance


@pytest.mark.parametrize("pack", [gzip.compress, lzma.compress, lambda text: zipped(t=text)])
def test_the_limit_applies_to_what_is_unpacked(imported, monkeypatch, pack):
    monkeypatch.setattr(limits, "TABLE_BYTES", 10**6)
    with pytest.raises(InputError, match="unpacked, it is larger than the limit of 1 MB"):
        imported(pack(TRIPS.encode() + b"\n" * 10**6))


def test_archives_within_archives_end(imported):
    content = TRIPS.encode()
    for _ in range(4):
        content = gzip.compress(content)
    with pytest.raises(InputError, match="within 3 others"):
        imported(content)


@pytest.mark.parametrize(
    "save",
    [
        str,
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "Trips of April\n\n" + text,
        lambda text: text.replace("23 ", "23T").replace(",", " "),
    ],
)
def test_a_table_without_a_header(imported, save):
    header, rows = TRIPS.replace(",3,\n", ",3,5\n").split("\n", 1)
    roles = [*header.split(",")[:5], "time", "seats", "fare"]
    result = imported(save(rows), columns={role: n for n, role in enumerate(roles, start=1)})
    assert result.instance == imported(f"{header}\n{rows}").instance


def changed_workbook(change):
    book, content = openpyxl.load_workbook(io.BytesIO(workbook(Trips=TRIPS))), io.BytesIO()
    change(book["Trips"])
    book.save(content)
    return content.getvalue()


@pytest.mark.parametrize("number", [1e20, -1e20, 1e10])
@pytest.mark.parametrize("style", ["[h]:mm", "yyyy-mm-dd", "h:mm"])
def test_a_huge_number_in_the_style_of_a_time(imported, capfd, number, style):
    def change(sheet):
        sheet["I1"], sheet["I2"] = "note", number
        sheet["I2"].number_format = style

    assert imported(changed_workbook(change)).instance == imported(TRIPS).instance
    assert not capfd.readouterr().err


def test_a_far_cell_counts_if_it_has_a_value(imported):
    with pytest.raises(InputError, match="cells in a sheet are over the limit"):
        imported(changed_workbook(lambda sheet: sheet.cell(1_048_576, 40, "x")))
