"""Our reader of workbooks gives what openpyxl's gives, for each way in which programs write them."""

import io
import re
import zipfile
from datetime import datetime, time

import openpyxl
import pytest
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from chassis.sheets.workbook import Workbook
from tests.support.costly_files import workbook, zipped

STRINGS = {
    "plain": '<t xml:space="preserve"> Zoë &amp; 山田&#10;</t>',
    "in several fonts": "<r><t>04</t></r>\n <r><rPr><b/></rPr><t><![CDATA[A&B]]></t></r>",
    "with its pronunciation": '<t>課</t><rPh sb="0" eb="1"><t>カ</t></rPh><phoneticPr fontId="0"/>',
    "with its pronunciation in runs": '<r><t>課</t></r><rPh sb="0" eb="1"><r><t>カ</t></r></rPh>',
}
ROWS = {
    "shared strings": "".join(f'<row><c t="s"><v>{at}</v></c></row>' for at in range(len(STRINGS))),
    "inline strings": "".join(f'<row><c t="inlineStr"><is>{text}</is></c></row>' for text in STRINGS.values()),
    "an inline string beside a value": '<row><c t="inlineStr"><v>04AB</v><is><t>04AB</t></is></c></row>',
    "formulas": '<row><c t="str"><f>A1</f><v>uid</v></c><c><f t="shared" si="0"/><v>2</v></c></row>',
    "a formula that gives no text": '<row><c t="str"><f>""</f><v></v></c><c><v>1</v></c></row>',
    "errors and booleans": '<row><c t="e"><f>1/0</f><v>#DIV/0!</v></c><c t="b"><v>0</v></c></row>',
    "numbers": '<row><c t="n"><v>-7</v></c><c><v>1.5E-3</v></c><c><v>7.4000000000000004</v></c></row>',
    "dates": '<row><c s="1"><v>47921.25</v></c><c s="2"><v>0.5</v></c><c t="d"><v>2031-03-14T08:30:00Z</v></c></row>',
    "some addresses": '<row r="5"><c r="C5"><v>1</v></c><c/><c><v>2</v></c></row><row/><row><c><v>3</v></c></row>',
}


def sample(rows):
    strings = "".join(f"<si>{text}</si>" for text in STRINGS.values())
    return workbook(rows, strings=strings, styles='<xf numFmtId="22"/><xf numFmtId="20"/>')


def ours(file):
    book = Workbook(file)
    return {(row, at): cell for row, cells in book.rows("S1") for at, cell in enumerate(cells, 1) if cell}


def openpyxls(file):
    sheet = openpyxl.load_workbook(io.BytesIO(file), data_only=True).active
    values = {(cell.row, cell.column): cell.value for row in sheet for cell in row if cell.value is not None}
    return {at: value.isoformat() if isinstance(value, datetime) else str(value) for at, value in values.items()}


@pytest.mark.filterwarnings("ignore:Workbook contains no")
@pytest.mark.parametrize("kind", ROWS)
def test_cells_are_read_as_openpyxl_reads_them(kind):
    file = sample(ROWS[kind])
    assert ours(file) == openpyxls(file)


def with_prefixes(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


def strict(xml):
    return re.sub(r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006", r"purl.oclc.org/ooxml/\1", xml)


@pytest.mark.parametrize("rewrite", [with_prefixes, strict, lambda xml: xml.encode("utf-16")])
def test_the_spelling_of_the_xml_changes_nothing(rewrite):
    file = sample("".join(ROWS.values()))
    parts = zipfile.ZipFile(io.BytesIO(file))
    assert ours(zipped({name: rewrite(parts.read(name).decode()) for name in parts.namelist()})) == ours(file)


@pytest.mark.parametrize(
    ("written", "meant"),
    [("04AB_x000D_", "04AB\r"), ("_x005F_x000D_", "_x000D_"), ("_xD83D__xDE00_", "😀"), ("_xD83D_", "\ufffd")],
)
def test_escapes_are_decoded_though_openpyxl_leaves_them(written, meant):
    rows = f'<row><c t="s"><v>0</v></c><c t="inlineStr"><is><t>{written}</t></is></c></row>'
    assert ours(workbook(rows, strings=f"<si><t>{written}</t></si>")) == {(1, 1): "uid", (2, 1): meant, (2, 2): meant}


@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
@pytest.mark.parametrize("iso_dates", [False, True])
def test_each_kind_of_cell_is_read_as_it_is_shown(epoch, iso_dates):
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch = epoch
    day, moment = map(datetime.fromisoformat, ("2031-03-14", "2031-03-14 08:30"))
    book.active.append([day, moment, time(8, 30), None, True, 0.19, 7.4, "#N/A"])
    book.active["F1"].number_format = "0%"
    book.create_sheet("Hidden").sheet_state = "hidden"
    book.save(file := io.BytesIO())
    read = Workbook(file.getvalue())
    assert [list(read.rows(title)) for title in read.sheets] == [
        [(1, ["2031-03-14", "2031-03-14T08:30:00", "08:30:00", "", "True", "19%", "7.4", "#N/A"])]
    ]
