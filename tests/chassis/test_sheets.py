"""Tables as people save them, and as spreadsheets open them."""

import asyncio
import contextlib
import csv
import io
import re
import tempfile
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from chassis.sheets import dates, limits, writing
from chassis.sheets.columns import Columns
from chassis.sheets.dates import Dates
from chassis.sheets.problems import SheetError, quoted
from chassis.sheets.reading import read_sheet
from chassis.sheets.writing import CsvWriter, XlsxWriter, write_table
from csms.features.imports.cells import kilowatts, whole

COLUMNS = Columns({"uid": ["id tag", "id"], "account": [], "status": []}, keys=["uid"], shown=["account"])
EXPECTED = [{"uid": "0012", "account": "Zoë Müller"}, {"uid": "04AB", "account": "Kade, 1"}]


def cells(raw, **options):
    sheet = read_sheet(raw.encode() if isinstance(raw, str) else raw, COLUMNS, **options)
    if sheet.mistakes:
        raise SheetError(sheet.mistakes)
    return [row.cells for row in sheet.rows]


def workbook(*sheets, formats=()):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    for cell, number_format in formats:
        sheet[cell].number_format = number_format
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "text",
    [
        'uid,account\n0012,Zoë Müller\n04AB,"Kade, 1"',
        "sep=;\r\nID Tag;ACCOUNT;;\r\n;;;\r\n0012;Zoë Müller;;\r\n\r\n04AB;Kade, 1;;\r\n\x1a",
        'Our 5" cards\rid\r\rAccount\t UID* \rZoe\u0308\u00a0Müller\t0012\u200b\rKade, 1\t04AB\r',
        'uid|account\n="0012"|Zoë Müller\n# the depot\nuid|account\n\'04AB| "Kade, 1" \n',
        "```csv\nuid;account\n(hex);(name)\n0012;Zoë Müller\n04AB;Kade, 1\nTotal;2\n```\n",
        'uid,account\n0012,Zoë Müller\n04AB,"Kade, 1"\nTotal,"-1,460.5"\n\nExported by Kim\nPage 1 of 1\n',
        '{"items": [{"uid": "0012", "account": "Zoë Müller"}, {"account": "Kade, 1", "uid": "04AB", "x": {"y": [1]}}]}',
        '[\u00a0{"uid": "0012", "account": "Zoë Müller"},\n\u00a0{"account": "Kade, 1", "uid": "04AB"}]',
        "id;uid;account\n1;0012;Zoë Müller\n2;04AB;Kade, 1\n",
    ],
)
def test_layouts(text):
    assert cells(text) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(("Zoë Müller", e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "mac-roman")),
        ("José García", "cp850"),
        ("O’Brien – Søren", "cp1252"),
        ("Łukasz Dvořák", "cp1250"),
        ("Иван Петров", "cp1251"),
        ("Çağrı Şahin", "cp1254"),
    ],
)
def test_encodings(name, encoding):
    assert cells(f"uid,account\n1,{name}\n".encode(encoding)) == [{"uid": "1", "account": name}]


@pytest.mark.parametrize(("name", "encoding"), [("山田 太郎", "shift_jis"), ("Zoë Müller", "cp850")])
def test_a_wrong_guess_is_shown_and_can_be_overridden(name, encoding):
    raw = f"uid,account\n1,{name}\n".encode(encoding)
    guessed = read_sheet(raw, COLUMNS)
    assert re.match(rf'Read as \S+, which gives "{guessed.rows[0].cells["account"]}".*--encoding', guessed.notes[0])
    assert cells(raw, encoding=encoding)[0]["account"] == name


def test_the_names_shown_hold_different_letters_and_no_address():
    text = "uid,account\n" + "1,Müller\n1,Jürgen\n" * 9 + "2,Zoë VID:0A1B2C3D4E5F\n3,Depot"
    [note] = read_sheet(text.encode(), COLUMNS).notes
    assert note.startswith('Read as utf-8, which gives "Jürgen", "Zoë <hidden>".')
    assert read_sheet("uid\n1".encode("utf-16"), COLUMNS).notes == ["Read as utf-16."]


@pytest.mark.parametrize(("encoding", "message"), [("ascii", "row 2: this is not ASCII"), ("hex", "no encoding")])
def test_a_named_encoding_must_fit(encoding, message):
    with pytest.raises(SheetError, match=message):
        cells("uid,account\n1,Zoë", encoding=encoding)


@pytest.mark.parametrize(
    ("raw", "message"),
    [
        ("", "empty"),
        ("uid\n", "no rows"),
        ("0012,Depot\n", "header with the column uid"),
        ("uid,satus\n1,blocked", 'row 1: the column "satus" is unknown; rename it to status'),
        ("uid,status,Status\n1,a,b", "twice"),
        ("Title\n\nuid,account\n1,a\n2,Kade, 1", "row 5: there are more cells"),
        ('uid,account\n1,"a\nb"\n2,"open\n3,c', "row 4: a quote"),
        ("uid,account\n1,a\n\nConfidential", "row 4: this looks like a remark"),
        ("uid,account\n1,#REF!", "row 2: account holds the spreadsheet error"),
        ("uid,account\n1,Zoë\n".encode() + "2,Zoë".encode("cp1252"), "row 3: this is not UTF-8"),
        ('[{"uid": "1"},\n]', "not valid JSON at line "),
        ('[{"uid": "1", "uid": "2"}]', '"uid" twice'),
        ('[{"uid": "1"}, 2]', "a list of one or more objects"),
        ('{"uid": ' + "[" * 99 + "]" * 99 + "}", "nested more than"),
        (b"PK\x03\x04broken", "not a whole .xlsx"),
        (b"\xd0\xcf\x11\xe0", "old .xls"),
        (workbook([["uid"], [12345678901234567]]), "row 2: uid was rounded"),
        (workbook([["uid", "status"], ["1", "=A1"]]), "row 2: status holds a formula"),
        (workbook([["uid"], ["1"]], [["uid"], ["2"]]), "--sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_named(raw, message):
    with pytest.raises(SheetError, match=re.escape(message)):
        cells(raw)


def test_a_lone_id_after_an_empty_row_is_no_remark():
    assert [row["uid"] for row in cells("uid,account\n1,a\n\nMaster\n2,b\n\nDEADBEEF")] == [
        "1",
        "Master",
        "2",
        "DEADBEEF",
    ]


@pytest.mark.parametrize(
    ("text", "watts"),
    [("7,4 kW", 7400), ("7.400", 7400), ("2.25E+01", 22_500), ("２２", 22_000), ("11.040000000000001", 11_040)]
    + [(text, 1_200_500) for text in ("1,200.5", "1.200,5", "1 200,5", "1'200.5")],
)
def test_numbers(text, watts):
    assert kilowatts(text) == watts


def test_a_number_is_read_only_if_one_reading_fits():
    assert [whole(-9, 2000, "v")(text) for text in ("−2", "1,500", "1 000 V", "230.0")] == [-2, 1500, 1000, 230]
    with pytest.raises(ValueError, match=r"write 1\.2 or 1200"):
        kilowatts("1,200")
    for text in ("1.5", "1e99", "inf", "1,2,3"):
        with pytest.raises(ValueError, match="not a whole number"):
            whole(1, 2000)(text)


def test_the_number_of_rows_is_limited(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ROWS", 2)
    with pytest.raises(SheetError, match="more than 2 rows"):
        cells("uid\n1\n2\n3")


def test_a_workbook_is_read_as_it_is_shown():
    rows = [["Cards"], [], [None, "UID", "Account"], [None, 12, "Zoë Müller"], [], [None, "04AB", "Kade, 1"]]
    assert cells(workbook([["Read me"]], rows, formats=[("B4", "0000")])) == EXPECTED
    assert cells(workbook([["uid"], ["1"]], [["uid"], ["2"]]), sheet="s1") == [{"uid": "2"}]
    assert "leading zeros" in read_sheet(workbook([["uid"], [12]]), COLUMNS).notes[0]


@given(st.binary(max_size=60), st.sampled_from([b"", b"uid,account\n", b"uid\n\xff", b"\xff\xfeu\0i\0d\0\n\0"]))
def test_no_bytes_crash_the_reader(noise, start):
    with contextlib.suppress(SheetError):
        assert all("uid" in row for row in cells(start + noise))


@pytest.mark.parametrize("cell", ["VID:0A1B2C3D4E5F", "vid 0a1b2c3d4e5", "0A:1B:2C:3D:4E:5G", "x 0A1B2C3D4E5F7"])
def test_a_message_shows_no_address_even_if_mistyped(cell):
    assert "2c" not in quoted(cell).lower()


@pytest.mark.parametrize(
    "text",
    [
        *("2031-03-14", "2031/3/14", "20310314", "14.03.2031", "14.3.31", "14/03/2031", "3/14/31", "14-03-2031"),
        *("14-Mar-31", "March 14th, 2031", "Friday, 14 March 2031", "14. März 2031", "14 de marzo de 2031", "47921"),
        *("2031-03-14T23:59:59Z", "2031-03-15 00:59:59+01:00", "3/14/2031 11:59:59 PM", "14.03.2031 24:00"),
    ],
)
def test_dates(text):
    assert Dates([text]).end(text) == datetime(2031, 3, 14, 23, 59, 59, tzinfo=UTC)


def test_the_order_of_day_and_month_is_never_guessed():
    with pytest.raises(ValueError, match="--date-order"):
        Dates(["03/04/2031"]).end("03/04/2031")
    with pytest.raises(ValueError, match="both"):
        Dates(["13/04/2031", "04/13/2031"]).end("03/04/2031")
    for text, message in [("Fri. 03/04/2031", "--date-order"), ("14-03-31", "four digits")]:
        with pytest.raises(ValueError, match=message):
            Dates([text]).end(text)
    with pytest.raises(ValueError, match="not a date"):
        Dates([], order="dmy").end("03/14/2031")
    assert Dates([], order="dmy").end("2031/03/04").month == 3
    assert Dates(["13/04/2031 10:00"]).end("03/04/2031").month == 4
    assert Dates(["04/13/2031"]).end("03/04/2031").month == 3
    assert Dates([], order="mdy").end("03/04/2031").month == 3


def test_each_day_and_hour_is_parsed_once_and_their_number_is_limited(monkeypatch):
    monkeypatch.setattr(dates, "MAX_SPELLINGS", 2)
    column = Dates([])
    assert [column.end(f"14.03.2031 10:{minute:02}").minute for minute in range(60)] == list(range(60))
    assert column.end("2031-03-15 11:00").day == 15
    with pytest.raises(ValueError, match="over 2 different days"):
        column.end("15.03.2031")


def test_a_day_ends_in_the_given_zone():
    assert Dates([], zone=ZoneInfo("Europe/Berlin")).end("2031-07-01") == datetime(2031, 7, 1, 21, 59, 59, tzinfo=UTC)


@pytest.mark.parametrize(
    "text",
    [
        *("soon", "2031", "31.02.2031", "March 2031", "2031-03-14 25:00", "14/03", "0"),
        *("tomorrow", "2031-13-04", "Mar 32 31", "2031-03-14 10:00 IST", "2031-03-14+01:00"),
    ],
)
def test_what_is_no_date(text):
    with pytest.raises(ValueError, match="not a date"):
        Dates([text]).end(text)


@given(st.text('=+-@;,\t\r\n "1a', max_size=8), st.sampled_from(",;\t"))
def test_no_csv_cell_runs_whichever_separator_opens_it(text, separator):
    writer = CsvWriter(["a", "b"])
    written = writer.add([["x", text]]).decode()
    opened = csv.reader(io.StringIO(written, newline=""), delimiter=separator)
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for row in opened for cell in row)


def test_csv_keeps_numbers_and_plain_text():
    row = [Decimal("-1E+1"), "=1+2", "Zoë; b", None, datetime(2031, 1, 2, tzinfo=UTC)]
    assert CsvWriter(["a"]).add([row]).decode() == "\ufeffa\r\n-10,'=1+2,Zoë; b,,2031-01-02T00:00:00Z\r\n"


async def batches(*each):
    for rows in each:
        yield rows


async def test_xlsx_holds_text_as_text_and_continues_on_another_sheet(monkeypatch):
    monkeypatch.setattr(writing, "SHEET_ROWS", 3)
    rows = [["=1+2", None, Decimal("-1.50")], ["0012", "<é&>", datetime(2031, 1, 2, 3, 4, 5, tzinfo=UTC)]]
    chunks = write_table(XlsxWriter, ["a", "b", "c"], batches(rows, [["\x01\ud800", 2, 3]]))
    book = openpyxl.load_workbook(io.BytesIO(b"".join([chunk async for chunk in chunks])))
    first, second = book.worksheets
    assert list(first.values)[1:] == [
        ("=1+2", None, -1.5),
        ("0012", "<é&>", datetime.fromisoformat("2031-01-02 03:04:05")),
    ]
    assert first["A2"].data_type == "s" and [row[1:] for row in second.values] == [("b", "c"), (2, 3)]


async def test_a_workbook_that_is_given_up_leaves_no_file_behind(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    async with contextlib.aclosing(write_table(XlsxWriter, ["a"], batches([["Zoë"]], [["Kim"]]))) as chunks:
        await anext(chunks)
        assert list(tmp_path.iterdir())
    async with asyncio.timeout(30):
        while list(tmp_path.iterdir()):
            await asyncio.sleep(0.01)
