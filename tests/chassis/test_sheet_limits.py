"""What bounds a table, and the workbooks that must pass those bounds."""

import io
import json
import re
import zipfile

import pytest

from chassis.sheets import limits, package
from chassis.sheets.problems import SheetError
from tests.support.costly_files import CARD, TABLES, read_table, workbook, zipped


def uids(file):
    return [row.cells["uid"] for row in read_table(file).rows]


@pytest.mark.parametrize(
    ("shape", "size", "message"),
    [
        ("one very wide row of values", 20_000, "row 2: this row has a cell beyond the first 1,000 columns"),
        ("one huge shared string", 200_000, "a cell has more than 131,072 characters"),
        ("one huge shared string", 2 << 20, "over 1 MiB"),
        ("many sheets", 30_000, "more than 500 sheets"),
        ("deep XML", 100_000, "more than 64 levels"),
        ("many XML names", 50_000, "more than 2,000 different names"),
        ("XML entities", 3, "DOCTYPE"),
        ("CSV of many columns", 1 << 20, "row 1: this row has more than 1,000,000 characters"),
        ("CSV with one huge cell", 200_000, "a cell has over 131,072 characters"),
        ("CSV of empty lines", 2 << 20, "more than 2,000,000 lines"),
        ("JSON of empty objects", 4 << 20, "more than 2,000,000 values"),
        ("JSON of empty objects", 160_000, "more than 50,000 rows"),
        ("JSON of many fields", 20_000, "more than 1,000 different fields"),
        ("JSON under a long name", 3000, "more than 1,000 characters"),
        ("deep JSON", 100_000, "more than 32 levels"),
    ],
)
def test_a_refusal_names_the_limit(shape, size, message):
    with pytest.raises(SheetError, match=re.escape(message)):
        read_table(TABLES[shape](size))


@pytest.mark.parametrize(
    ("module", "limit", "value", "shape"),
    [
        (limits, "MAX_CELLS", 5000, "far cells"),
        (limits, "MAX_CELLS", 100, "many shared strings"),
        (limits, "MAX_CELLS", 100, "JSON of empty objects after a wide one"),
        (limits, "MAX_CELLS", 1000, "CSV of short cells"),
        (limits, "MAX_CHARACTERS", 100_000, "a long string in every cell"),
        (package, "MAX_ELEMENTS", 1000, "one very wide row"),
        (package, "MAX_ENTRIES", 100, "many styles"),
        (package, "MAX_PARTS", 5, "ordinary rows"),
    ],
)
def test_a_refusal_names_a_limit_that_was_lowered(monkeypatch, module, limit, value, shape):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(SheetError, match=f"more than {value:,} "):
        read_table(TABLES[shape](10_000))


def test_a_part_counts_for_each_sheet_that_names_it(monkeypatch):
    monkeypatch.setattr(package, "MAX_UNPACKED_BYTES", 1 << 20)
    with pytest.raises(SheetError, match="unpacks to over 1 MiB"):
        read_table(workbook(sheets=3, after=" " * 400_000))


def test_a_workbook_that_is_packed_with_bzip2_is_not_unpacked():
    source = zipfile.ZipFile(io.BytesIO(workbook()))
    with pytest.raises(SheetError, match="save it again"):
        read_table(zipped({name: source.read(name) for name in source.namelist()}, zipfile.ZIP_BZIP2))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        *((number, "not finite, or has more than 99 digits") for number in ("NaN", "-Infinity", "1" * 5000)),
        *((text, "NUL character or half") for text in (r'"\u0000"', r'{"\ud800": 1}')),
        ("[" * 32 + "]" * 32, "more than 32 levels"),
    ],
    ids=range(6),
)
def test_json_that_could_not_be_stored_is_refused(value, message):
    with pytest.raises(SheetError, match=message):
        read_table(f'{{"uid": "1", "x": {value}}}'.encode())


def test_formatting_and_empty_cells_count_for_nothing(monkeypatch):
    monkeypatch.setattr(limits, "MAX_CELLS", 10)
    styled = '<c s="0"/>' * 16_383
    rows = f'<row>{CARD}{styled}</row><row r="1048576"><c r="XFD1048576" s="0"/></row>'
    assert uids(workbook(rows, after='<mergeCells><mergeCell ref="B1:XFD1048576"/></mergeCells>')) == ["04AB"]
    assert uids("".join(f"{cell}{';' * 16_383}\r\n" for cell in ("uid", "04AB", "", "")).encode()) == ["04AB"]


def test_headings_that_a_spreadsheet_filled_in_to_its_last_column_are_ignored():
    assert uids(("uid" + "".join(f",Column{at}" for at in range(16_383)) + "\n04AB").encode()) == ["04AB"]


def test_json_may_hold_more_values_than_a_request():
    assert uids(json.dumps({"uid": "04AB", "x": [[0] * 110_000]}).encode()) == ["04AB"]
