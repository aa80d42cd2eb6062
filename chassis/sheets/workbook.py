"""The cells of an xlsx file, as its author saw them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, time
from decimal import Decimal
from typing import Any

from chassis.sheets.problems import SheetError

MAX_UNPACKED_BYTES = 200 << 20
MAX_COLUMNS = 200
# Spreadsheets keep 15 digits, and put zeros for the rest.
_EXACT_BELOW = 10**15


@dataclass(frozen=True, slots=True)
class Unreadable:
    """A cell that has lost its value. That matters only in a column that is used."""

    why: str


class Number(str):
    """The digits of a cell that is formatted as a number, and so would have dropped leading zeros."""


Cell = str | Unreadable
Rows = Iterator[tuple[int, list[Cell]]]


def sheets(raw: bytes) -> dict[str, Rows]:
    """Return the rows of each visible sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as package:
            parts = package.infolist()
            if "content.xml" in package.namelist():
                raise SheetError("this is an OpenDocument file; save it as .xlsx or CSV")
            if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
                raise SheetError(f"the workbook unpacks to over {MAX_UNPACKED_BYTES >> 20} MiB; split it")
            contents = (package.read(part) for part in parts if "worksheets/" in part.filename)
            has_formulas = any(re.search(rb"<(?:\w+:)?f[ >]", content) for content in contents)
        values = _open(raw, data_only=True)
        formulas = _open(raw, data_only=False) if has_formulas else None
    except SheetError:
        raise
    except Exception:  # openpyxl lets through whatever its parsers raise
        raise SheetError("this is not a whole .xlsx workbook; save it again as .xlsx or CSV") from None
    visible = (sheet for sheet in values.worksheets if sheet.sheet_state == "visible")
    return {sheet.title: _rows(sheet, formulas[sheet.title] if formulas else None) for sheet in visible}


def _open(raw: bytes, *, data_only: bool) -> Any:
    import openpyxl

    # Its warnings are about styles, or quote cells.
    warnings.filterwarnings("ignore", module="openpyxl")
    return openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=data_only, keep_links=False)


def _cells(sheet: Any) -> Iterator[Any]:
    # Many programs write a wrong size, and rows beyond it would be dropped.
    sheet.reset_dimensions()
    return (row[:MAX_COLUMNS] for row in sheet.iter_rows())


def _rows(sheet: Any, formulas: Any) -> Rows:
    number = 0
    try:
        sources = _cells(formulas) if formulas else None
        for number, row in enumerate(_cells(sheet), 1):
            if number > 1 << 20:
                raise ValueError("more rows than a sheet can have")
            yield number, [_text(*pair) for pair in zip(row, next(sources) if sources else row, strict=True)]
    except Exception:
        raise SheetError("the workbook is damaged from here on; save it again", number + 1) from None


def _text(cell: Any, source: Any) -> Cell:
    value = cell.value
    if value is None:
        if source.data_type == "f" and cell.data_type == "n":
            return Unreadable("holds a formula with no result; open the file in a spreadsheet and save it")
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(timespec="seconds")
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    if not abs(value) < _EXACT_BELOW:
        return Unreadable("was rounded by the spreadsheet; format the column as text and enter it again")
    if "%" in cell.number_format:
        return f"{Decimal(str(value)).scaleb(2):f}%"
    if value != int(value):
        return str(value)
    if re.fullmatch("00+", cell.number_format):
        return str(int(value)).zfill(len(cell.number_format))
    return Number(int(value))
