"""The cells of an xlsx file, as its author saw them.

Even in read-only mode, openpyxl's reader builds objects for a whole row, and for all styles and merged ranges, at
hundreds of bytes each. A guard against that would be this same pass over the XML, and openpyxl would then need two more
to tell a formula with no result from an empty cell. A test compares what we read with what openpyxl does.
"""

import contextlib
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from xml.parsers.expat import ExpatError

from chassis.sheets.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, Budget
from chassis.sheets.package import Attributes, Package
from chassis.sheets.problems import SheetError

MAX_SHEETS = 500
# Spreadsheets keep 15 digits, and put zeros for the rest.
_EXACT_BELOW = 10**15
_LONGEST_FORMAT = 255
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_BROKEN = (zipfile.BadZipFile, zlib.error, ExpatError, EOFError, LookupError, RuntimeError, ValueError, OverflowError)


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that has lost its value. That matters only in a column that is used."""

    why: str


class Number(str):
    """The digits of a cell that is formatted as a number, and so would have dropped leading zeros."""

    __slots__ = ()


Cell = str | Unreadable
Rows = Iterator[tuple[int, list[Cell]]]


class Workbook:
    """`sheets` has the part of each visible sheet, by its title."""

    def __init__(self, raw: bytes) -> None:
        from openpyxl.styles import numbers  # slow to load
        from openpyxl.utils import cell, datetime

        self._numbers, self._dates, self._addresses = numbers, datetime, cell
        try:
            self._package = Package(raw)
            if "content.xml" in self._package.parts:
                raise SheetError("this is an OpenDocument file; save it as .xlsx or CSV")
            self._open(dict(self._package.links("").values())["officeDocument"])
        except _BROKEN:
            raise SheetError("this is not a whole .xlsx workbook; save it again as .xlsx or CSV") from None

    def rows(self, title: str) -> Rows:
        """Yield the rows that hold something. Whatever lies beyond MAX_COLUMNS shows as one more cell."""
        number = column = 0
        cells: dict[int, Cell] = {}
        stored, inline, has_formula = "", "", False
        try:
            for _, name, attributes, content in self._package.elements(self.sheets[title]):
                if name == "c":
                    column = self._column(attributes["r"]) if "r" in attributes else column + 1
                    text = inline if inline and attributes.get("t") == "inlineStr" else stored
                    if (text or has_formula) and (value := self._value(attributes, text)):
                        cells[min(column, MAX_COLUMNS + 1)] = value
                    stored, inline, has_formula = "", "", False
                elif name == "v":
                    stored = _joined(stored, content)
                elif name == "t":
                    inline = _joined(inline, content)
                elif name == "f":
                    has_formula = True
                elif name == "row":
                    number = int(float(attributes.get("r", number + 1)))
                    if cells:
                        yield number, [cells.get(place, "") for place in range(1, max(cells) + 1)]
                    column, cells = 0, {}
                elif name == "sheetData":
                    return
        except _BROKEN:
            raise SheetError("the workbook is damaged from here on; save it again", number + 1) from None

    def _open(self, main: str) -> None:
        links = self._package.links(main)
        self.sheets: dict[str, str] = {}
        self._epoch = self._dates.WINDOWS_EPOCH
        for _, name, attributes, _ in self._package.entries(main, "sheet", "workbookPr"):
            if attributes.get("date1904") in ("1", "true"):
                self._epoch = self._dates.MAC_EPOCH
            if name == "sheet" and attributes.get("state", "visible") == "visible":
                link = next((id for key, id in attributes.items() if key.endswith(":id")), "")
                kind, part = links.get(link, ("", ""))
                if kind == "worksheet":
                    self.sheets[attributes["name"]] = part
        if len(self.sheets) > MAX_SHEETS:
            raise SheetError(f"the workbook has more than {MAX_SHEETS} sheets; save the table alone")
        parts = {kind: part for kind, part in links.values() if part.lower().lstrip("/") in self._package.parts}
        self._strings = list(self._shared_strings(parts["sharedStrings"])) if "sharedStrings" in parts else []
        self._formats = self._number_formats(parts["styles"]) if "styles" in parts else {}

    def _shared_strings(self, part: str) -> Iterator[str]:
        budget, text = Budget(), ""
        for _, name, _, content in self._package.elements(part):
            if name == "t":
                text = _joined(text, content)
            elif name == "si":
                budget.spend(1, len(text))
                yield _unescaped(text)
                text = ""

    def _number_formats(self, part: str) -> dict[int, tuple[str, bool]]:
        """Return the format of each style, and whether it is a date's."""
        codes, styles = dict(self._numbers.BUILTIN_FORMATS), []
        for parent, _, attributes, _ in self._package.entries(part, "numFmt", "xf"):
            if parent == "numFmts":
                codes[int(attributes["numFmtId"])] = attributes["formatCode"][:_LONGEST_FORMAT]
            elif parent == "cellXfs":
                styles.append(int(attributes.get("numFmtId", 0)))
        formats = {id: (code, self._numbers.is_date_format(code)) for id, code in codes.items()}
        return {style: formats[id] for style, id in enumerate(styles) if id in formats}

    def _column(self, address: str) -> int:
        return self._addresses.column_index_from_string(address.rstrip("0123456789"))

    def _value(self, attributes: Attributes, text: str) -> Cell:
        match attributes.get("t", "n"):
            case "n" if not text:
                return Unreadable("holds a formula with no result; open the file in a spreadsheet and save it")
            case "n":
                code, is_date = self._formats.get(int(attributes.get("s") or 0), ("", False))
                return self._date(float(text), code) if is_date else _number(float(text), code)
            case "s" if text:
                return self._strings[int(text)]
            case "b" if text:
                return str(bool(int(text)))
            case "d" if text:
                return _moment(self._dates.from_ISO8601(text))
        return _unescaped(text)

    def _date(self, days: float, code: str) -> str:
        with contextlib.suppress(OverflowError, ValueError):
            return _moment(self._dates.from_excel(days, self._epoch, self._numbers.is_timedelta_format(code)))
        return "#VALUE!"


def _unescaped(text: str) -> str:
    """A character that XML cannot hold, such as a carriage return, is written like _x000D_, in UTF-16."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _joined(text: str, more: str) -> str:
    """A cell's text has a run for each change of font."""
    if len(text) + len(more) > MAX_CELL_CHARACTERS:
        raise SheetError(f"a cell has more than {MAX_CELL_CHARACTERS:,} characters")
    return text + more


def _moment(value: object) -> str:
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(timespec="seconds")
    return str(value)


def _number(value: float, code: str) -> Cell:
    if not abs(value) < _EXACT_BELOW:
        return Unreadable("was rounded by the spreadsheet; format the column as text and enter it again")
    if "%" in code:
        return f"{Decimal(str(value)).scaleb(2):f}%"
    if value != int(value):
        return str(value)
    if re.fullmatch("00+", code):
        return str(int(value)).zfill(len(code))
    return Number(int(value))
