"""Tables written piece by piece, in constant memory, with no cell that a spreadsheet would run."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from decimal import Decimal
from typing import IO, Any, Protocol
from xml.sax.saxutils import escape

Value = str | int | float | Decimal | datetime | None

# A spreadsheet set to another separator starts a new cell after a semicolon, tab or line break, quoted or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"\x00-\x1f]{0,64}+(?:[-=+@＝＋－＠]|[\s"\x00-\x1f]))|^(?=[\t\r\n])""")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_STYLES = (
    f'<styleSheet {_MAIN}><numFmts><numFmt numFmtId="164" formatCode="yyyy-mm-dd hh:mm:ss"/></numFmts>'
    '<fonts><font/><font><b/></font></fonts><fills><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills><borders><border/></borders>'
    '<cellStyleXfs><xf/></cellStyleXfs><cellXfs><xf/><xf numFmtId="164" applyNumberFormat="1"/>'
    '<xf fontId="1" applyFont="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)

SHEET_ROWS = 1 << 20


class Writer(Protocol):
    """Each call returns the next bytes of the file."""

    media_type: str

    def add(self, rows: Iterable[Sequence[Value]]) -> bytes: ...

    def finish(self) -> bytes: ...


class CsvWriter:
    media_type = "text/csv; charset=utf-8"

    def __init__(self, header: Sequence[str]) -> None:
        self._text = io.StringIO()
        # Without the mark, Excel takes UTF-8 for the local code page.
        self._text.write("\ufeff")
        self._csv = csv.writer(self._text)
        self._csv.writerow(header)

    def add(self, rows: Iterable[Sequence[Value]]) -> bytes:
        self._csv.writerows(map(_csv_cell, row) for row in rows)
        return self.finish()

    def finish(self) -> bytes:
        text = self._text.getvalue()
        self._text.seek(0)
        self._text.truncate()
        return text.encode("utf-8", "replace")


def _csv_cell(value: Value) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="seconds").replace("+00:00", "Z")
    return format(value, "f") if isinstance(value, Decimal) else value


class _Pipe(io.RawIOBase):
    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: Any) -> int:
        self._parts.append(bytes(data))
        return len(data)

    def drain(self) -> bytes:
        parts, self._parts = self._parts, []
        return b"".join(parts)


class XlsxWriter:
    """Text is stored as text, so it keeps its leading zeros and never runs. A full sheet continues on another.

    The libraries that write xlsx collect it in a temporary file first, so a download could not begin until its end.
    """

    media_type = f"{_SPREADSHEET}.sheet"

    def __init__(self, header: Sequence[str]) -> None:
        self._header = header
        self._pipe = _Pipe()
        self._zip = zipfile.ZipFile(self._pipe, "w", zipfile.ZIP_DEFLATED, compresslevel=3)
        self._sheets = self._rows = 0
        self._sheet = self._begin_sheet()

    def add(self, rows: Iterable[Sequence[Value]]) -> bytes:
        for row in rows:
            if self._rows == SHEET_ROWS:
                self._end_sheet()
                self._sheet = self._begin_sheet()
            self._rows += 1
            self._sheet.write(f"<row>{''.join(map(_xlsx_cell, row))}</row>".encode("utf-8", "replace"))
        return self._pipe.drain()

    def finish(self) -> bytes:
        self._end_sheet()
        numbers = range(1, self._sheets + 1)
        sheets = {f"worksheets/sheet{n}.xml": "worksheet" for n in numbers} | {"styles.xml": "styles"}
        names = "".join(f'<sheet name="Sheet{n}" sheetId="{n}" r:id="rId{n}"/>' for n in numbers)
        types = "".join(
            f'<Override PartName="/xl/{part}" ContentType="{_SPREADSHEET}.{kind}+xml"/>'
            for part, kind in (sheets | {"workbook.xml": "sheet.main"}).items()
        )
        for name, content in {
            "xl/styles.xml": _STYLES,
            "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><sheets>{names}</sheets></workbook>',
            "xl/_rels/workbook.xml.rels": _relations(sheets),
            "_rels/.rels": _relations({"xl/workbook.xml": "officeDocument"}),
            "[Content_Types].xml": '<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">'
            '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        }.items():
            self._zip.writestr(name, content)
        self._zip.close()
        return self._pipe.drain()

    def _begin_sheet(self) -> IO[bytes]:
        self._sheets, self._rows = self._sheets + 1, 1
        sheet = self._zip.open(f"xl/worksheets/sheet{self._sheets}.xml", "w")
        header = "".join(f'<c t="inlineStr" s="2"><is><t>{escape(name)}</t></is></c>' for name in self._header)
        sheet.write(
            f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0"><pane ySplit="1" topLeftCell="A2" '
            f'state="frozen"/></sheetView></sheetViews><cols><col min="1" max="{len(self._header)}" width="20" '
            f'customWidth="1"/></cols><sheetData><row>{header}</row>'.encode()
        )
        return sheet

    def _end_sheet(self) -> None:
        self._sheet.write(b"</sheetData></worksheet>")
        self._sheet.close()


def _relations(targets: dict[str, str]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for n, (target, kind) in enumerate(targets.items(), 1)
    )
    return (
        f'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{links}</Relationships>'
    )


def _xlsx_cell(value: Value) -> str:
    if value is None:
        return "<c/>"
    if isinstance(value, datetime) and value.year > 1900:
        return f'<c s="1"><v>{(value - _EPOCH).total_seconds() / 86400}</v></c>'
    if isinstance(value, str | datetime):
        text = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", escape(str(value)))
        return f'<c t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    return f"<c><v>{_csv_cell(value)}</v></c>"
