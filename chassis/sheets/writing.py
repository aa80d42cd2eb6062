"""Writes tables as CSV or xlsx, in bounded memory, with no cell that a spreadsheet would run."""

import asyncio
import csv
import io
import re
import tempfile
from collections.abc import AsyncIterable, AsyncIterator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any

from chassis.clock import timestamp

Value = str | int | float | Decimal | datetime | None
Rows = Iterable[Sequence[Value]]

# A spreadsheet set to another separator starts a new cell after a semicolon, tab or line break, quoted or not.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"\x00-\x1f]{0,64}+(?:[-=+@＝＋－＠]|[\s"\x00-\x1f]))|^(?=[\t\r\n])""")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_CHUNK_BYTES = 1 << 18

SHEET_ROWS = 1 << 20


class CsvWriter:
    media_type = "text/csv; charset=utf-8"

    def __init__(self, header: Sequence[str]) -> None:
        self._text = io.StringIO()
        # Without the mark, Excel takes UTF-8 for the local code page.
        self._text.write("\ufeff")
        self._csv = csv.writer(self._text)
        self._csv.writerow(header)

    def add(self, rows: Rows) -> bytes:
        self._csv.writerows(map(_csv_cell, row) for row in rows)
        text = self._text.getvalue()
        self._text.seek(0)
        self._text.truncate()
        return text.encode("utf-8", "replace")

    def finish(self) -> Iterator[bytes]:
        yield self.add([])

    def close(self) -> None:
        self._text.close()


def _csv_cell(value: Value) -> object:
    if isinstance(value, str):
        return _FORMULA.sub(r"\1'", value)
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds") if value.utcoffset() else timestamp(value)
    return format(value, "f") if isinstance(value, Decimal) else value


class XlsxWriter:
    """Text is stored as text, so it keeps its leading zeros and never runs. A full sheet continues on another.

    openpyxl collects the rows in temporary files, so all the bytes come from `finish`.
    """

    media_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

    def __init__(self, header: Sequence[str]) -> None:
        import openpyxl  # slow to load

        self._openpyxl: Any = openpyxl
        self._book: Any = openpyxl.Workbook(write_only=True)
        self._header = header
        self._begin_sheet()

    def add(self, rows: Rows) -> bytes:
        for row in rows:
            if self._rows == SHEET_ROWS:
                self._begin_sheet()
            self._rows += 1
            self._sheet.append([self._cell(value) for value in row])
        return b""

    def finish(self) -> Iterator[bytes]:
        with tempfile.TemporaryFile() as file:
            self._book.save(file)
            file.seek(0)
            while chunk := file.read(_CHUNK_BYTES):
                yield chunk

    def close(self) -> None:
        """Remove the rows of a workbook that was never saved. openpyxl would keep them until the process ends."""
        for sheet in self._book.worksheets:
            Path(sheet._writer.out).unlink(missing_ok=True)
            if not sheet.closed:
                sheet.close()

    def _begin_sheet(self) -> None:
        self._sheet, self._rows = self._book.create_sheet(f"Sheet{len(self._book.worksheets) + 1}"), 1
        self._sheet.freeze_panes = "A2"
        self._sheet.sheet_format.defaultColWidth = 20
        headings = [self._text(name) for name in self._header]
        for cell in headings:
            cell.font = self._openpyxl.styles.Font(bold=True)
        self._sheet.append(headings)

    def _cell(self, value: Value) -> object:
        if isinstance(value, datetime):
            # A spreadsheet knows no days before 1900, and no zones, so it gets the time in the value's own.
            return value.replace(tzinfo=None) if value.year > 1900 else timestamp(value)
        return self._text(value) if isinstance(value, str) else value

    def _text(self, text: str) -> Any:
        cell = self._openpyxl.cell.WriteOnlyCell(self._sheet, _NOT_XML.sub(lambda c: f"_x{ord(c[0]):04X}_", text))
        cell.data_type = "s"  # or =1+2 would be a formula, and #N/A an error
        return cell


async def write_table(
    kind: type[CsvWriter | XlsxWriter], header: Sequence[str], batches: AsyncIterable[Rows]
) -> AsyncIterator[bytes]:
    """Yield the file's bytes. A thread does the writing, and also iterates over each batch."""
    loop, thread = asyncio.get_running_loop(), ThreadPoolExecutor(1, "table")
    opening: Future[CsvWriter | XlsxWriter] = thread.submit(kind, header)
    try:
        writer = await asyncio.wrap_future(opening)
        async for rows in batches:
            yield await loop.run_in_executor(thread, writer.add, rows)
        rest = writer.finish()
        while chunk := await loop.run_in_executor(thread, next, rest, b""):
            yield chunk
    finally:
        # Queued behind any step that is still running when a download is given up.
        thread.submit(lambda: opening.result().close())
        thread.shutdown(wait=False)
