"""Finds the table in a file, and gives its rows by column name."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from chassis.encodings import EUROPEAN, find_encoding, plain_lines
from chassis.sheets import limits
from chassis.sheets.columns import Columns, meaning_of
from chassis.sheets.documents import Document, as_rows, is_json, read_documents
from chassis.sheets.limits import MAX_COLUMNS, Budget
from chassis.sheets.problems import Mistake, SheetError, quoted
from chassis.sheets.workbook import Cell, Number, Rows, Unreadable, Workbook

HEADER_WITHIN = 50
NAMES_SHOWN = 5
NOTHING = {"", "-", "--", "–", "—", "n/a", "N/A", "null", "NULL", "None", "NaN", "NaT", "\\N"}

_ZIP = b"PK\x03\x04"
_SEPARATORS = ",;\t|"
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060\u202a-\u202e]")
_TYPESET = str.maketrans("\u00a0\u202f", "  ", "\u00ad")
_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([-=+@0-9].*)(?<!')""", re.DOTALL)
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]+[!?]|#+)")
# A row of totals under the table, or of units or rules under its header, would otherwise become a card.
_NOT_DATA = re.compile(r"(?i)(?:(?:grand |sub)?totals?|sum|summe|gesamt|totaal|count)(?:[: ]+\d+(?: \w+)?|:)?")
_SUM = re.compile(r"[-−]?(?:\d{1,7}|\d{1,3}(?:[.,'’ ]\d{3})+)(?:[.,]\d+)?(?: ?(?:kW|[AV]))?")
_DECORATION = re.compile(r"\(.*\)|\[.*\]|[-=_:+ ]*|```\w*")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffd]")


class Typeset(str):
    """A cell without its no-break spaces and soft hyphens, which spoil an id or a number. Free text is as `written`."""

    written: str


@dataclass(frozen=True, slots=True)
class Row:
    """`cells` has each column that the file has, trimmed; an empty cell is ""."""

    number: int
    cells: dict[str, str]


@dataclass(slots=True)
class Sheet:
    """`headings` has the file's own heading for each column that is used, under the key that its cells have."""

    headings: dict[str, str]
    ignored: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    mistakes: list[Mistake] = field(default_factory=list)
    code_page_guessed: bool = False


def read_sheet(
    raw: bytes,
    columns: Columns,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    unfold: Callable[[Document], Iterable[Document]] = lambda document: [document],
) -> Sheet:
    """Raise SheetError if there is no table to be read. Rows that cannot be read are left out, as `mistakes`.

    In JSON, each object counts as a row. `unfold` may make several of it.
    """
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise SheetError("this is an old .xls file, or a workbook with a password; save it as plain .xlsx or CSV")
    if raw.startswith(_ZIP):
        return _table(_from_workbook(raw, columns, sheet), columns)
    text, taken, guessed = _text(raw, encoding)
    if is_json(text):
        objects = ((number, part) for number, each in enumerate(read_documents(text), 1) for part in unfold(each))
        table = _table(as_rows(objects), columns)
    else:
        table = _table(_from_text(text, columns), columns)
    table.notes.append(_encoding_note(taken, table, columns))
    table.code_page_guessed = guessed
    return table


def read_json(raw: bytes, encoding: str | None = None) -> list[Document] | None:
    """Return the objects of a file if it is JSON. No code page is guessed, which could turn £ into Ł."""
    if raw.startswith((_ZIP, b"\xd0\xcf")):
        return None
    text, _, guessed = _text(raw, encoding)
    return read_documents(_decode(raw, "utf-8") if guessed else text) if is_json(text) else None


def _text(raw: bytes, encoding: str | None) -> tuple[str, str, bool]:
    """Return the text, its encoding, and whether that is a guess at a code page."""
    if max(raw.count(b"\n"), raw.count(b"\r") // 2) > limits.MAX_LINES:
        raise SheetError(f"the file has more than {limits.MAX_LINES:,} lines; remove the empty ones, or split it")
    taken = encoding or find_encoding(raw, EUROPEAN)
    guessed = not encoding and not taken.startswith("utf")
    if guessed and re.search("[\u00c0-\u017f]", raw.decode(errors="ignore")):
        # Files were joined, and no one encoding is right. This raises, naming the first row that is not UTF-8.
        _decode(raw, "utf-8")
    return _decode(raw, taken), taken, guessed


def _decode(raw: bytes, encoding: str) -> str:
    try:
        text = raw.decode(encoding)
        text.encode()  # some codecs give halves of surrogate pairs, which cannot be stored
    except UnicodeDecodeError as error:
        row = len((raw[: error.start] + b".").splitlines())
        detail = (
            f"this is not {encoding.upper()} text; save the whole file as UTF-8, or name its encoding with --encoding"
        )
        raise SheetError(detail, row) from None
    except (LookupError, ValueError):
        raise SheetError(f"{quoted(encoding)} is no encoding of this file; give one like windows-1250") from None
    return text


def _encoding_note(encoding: str, table: Sheet, columns: Columns) -> str:
    """Quote names that between them hold many different letters, since a wrong code page may spoil only one."""
    names = (row.cells.get(column, "") for row in table.rows for column in columns.shown)
    by_letter = {letter: name for name in names if not name.isascii() for letter in name if not letter.isascii()}
    if shown := ", ".join(map(quoted, list(dict.fromkeys(by_letter.values()))[:NAMES_SHOWN])):
        return f"Read as {encoding}, which gives {shown}. If that is wrong, import it again with --encoding."
    return f"Read as {encoding}."


def _no_header(columns: Columns) -> SheetError:
    return SheetError(
        f"none of the first {HEADER_WITHIN} rows is a header with the column {' or '.join(columns.keys)}; "
        f"put one above the data, or name yours with --column HEADING={columns.keys[0]}. "
        f"The columns are {', '.join(columns.names)}"
    )


def _from_workbook(raw: bytes, columns: Columns, wanted: str | None) -> Rows:
    book, budget = Workbook(raw), Budget()
    chosen = [name for name in book.sheets if not wanted or name.casefold() == wanted.casefold()]
    if wanted and not chosen:
        raise SheetError(f"there is no sheet {quoted(wanted)}, only {', '.join(map(quoted, book.sheets))}")
    found, table = [], None
    for name in chosen:
        rows = _trimmed(book.rows(name), budget)
        head = list(islice(rows, HEADER_WITHIN))
        scores = [columns.score(cells) if number <= HEADER_WITHIN else 0 for number, cells in head]
        if any(scores):
            found.append(name)
            table = chain(head[scores.index(max(scores)) :], rows)
    if len(found) > 1:
        raise SheetError(f"the sheets {', '.join(map(quoted, found))} all hold such a table; choose one with --sheet")
    if table is None:
        raise _no_header(columns)
    return table


def _from_text(text: str, columns: Columns) -> Rows:
    text = plain_lines(text.replace("\ufeff", "").rstrip("\x00\x1a"))
    if not text.strip():
        raise SheetError("the file is empty")
    lines = text.split("\n", HEADER_WITHIN)
    # Line by line, so that a stray quote in a title cannot swallow the header.
    score, above, separator = max(
        (
            (columns.score(cells) + min(len(cells), 99) / 100, index, separator)
            for index, line in enumerate(lines[:HEADER_WITHIN])
            for separator in _SEPARATORS
            for cells in csv.reader([line[:10_000]], delimiter=separator, skipinitialspace=True)
            # Run together by the wrong separator, "id;tag" would read as the one heading "id tag".
            if len(cells) > 1 or not re.search(f"[{_SEPARATORS}]", line)
        ),
        key=lambda candidate: candidate[0],
        default=(0, 0, ""),
    )
    if score < 1:
        raise _no_header(columns)
    return _trimmed(_records("\n".join(lines[above:]), separator, above), Budget())


def _records(text: str, separator: str, above: int) -> Rows:
    padding = " " if separator == "\t" else r" \t"
    padded = re.compile(rf'"[{padding}]+(?={re.escape(separator)}|$)')
    number, length = above + 1, 0

    def lines() -> Iterator[str]:
        nonlocal length
        for line in io.StringIO(text):
            length += len(line)
            if length > limits.MAX_ROW_CHARACTERS:
                raise SheetError(f"this row has more than {limits.MAX_ROW_CHARACTERS:,} characters", number)
            yield padded.sub('"', line)

    reader = csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            yield number, list(cells)
            number, length = above + reader.line_num + 1, 0
    except csv.Error:
        longest = f"{limits.MAX_CELL_CHARACTERS:,} characters"
        raise SheetError(f'a quote (") is out of place or never closed, or a cell has over {longest}', number) from None


def _trimmed(rows: Rows, budget: Budget) -> Rows:
    """Leave out empty rows, and the empty cells at a row's end. What lies beyond MAX_COLUMNS shows as one more cell."""
    for number, cells in rows:
        if any(cells):
            cells[MAX_COLUMNS:] = islice(filter(None, cells[MAX_COLUMNS:]), 1)
            while not cells[-1]:
                cells.pop()
            budget.spend_row(cells)
            yield number, cells


def _table(rows: Rows, columns: Columns) -> Sheet:
    top, first_row = next(rows)
    header = [heading if isinstance(heading := _tidy(cell), str) else "" for cell in first_row[:MAX_COLUMNS]]
    if not columns.score(header):
        raise _no_header(columns)
    data, skipped = _data(rows, header, columns, top)

    def values(place: int) -> list[str]:
        column = (cells[place] for _, cells, _ in data if place < len(cells))
        return [cell for cell in column if isinstance(cell, str) and cell not in NOTHING]

    places = columns.places(header, values, top or None)
    Budget().spend(len(data) * len(places))  # a short row is filled up
    table = Sheet({name: header[place] for name, place in places.items()})
    table.ignored = [heading for place, heading in enumerate(header) if heading and place not in places.values()]
    if table.ignored:
        table.notes.append(f"Ignored the column(s) {', '.join(map(quoted, table.ignored[:50]))}.")
    headed = [place for place, heading in enumerate(header) if heading]
    below = 0
    for number, cells, apart in data:
        try:
            if any(cells[headed[-1] + 1 :]):
                raise ValueError("there are more cells than headings; put quotes around text that holds the separator")
            table.rows.append(Row(number, {name: _value(name, cells, place) for name, place in places.items()}))
            below = below + 1 if (apart or below) and len(headed) > 1 and _is_remark(_texts(cells)) else 0
        except ValueError as error:
            table.mistakes.append(Mistake(number, str(error)))
    # "Exported by Kim" under the table must not become a station that may connect, nor "Confidential" a card.
    if 0 < below < len(table.rows):
        detail = "this looks like a remark under the table; remove it, or else the empty row above it"
        for row in table.rows[-below:]:
            if any(len(cell.split()) > 2 for cell in row.cells.values()):
                skipped.append(row.number)
            else:
                table.mistakes.append(Mistake(row.number, detail))
        del table.rows[-below:]
    if skipped:
        table.notes.append(
            f"Skipped as totals, remarks or decoration: row {', '.join(map(str, sorted(skipped)[:20]))}."
        )
    for name in set(columns.keys) & set(places):
        if first := next((row for row in table.rows if isinstance(row.cells[name], Number)), None):
            table.notes.append(f"Row {first.number}: {name} is formatted as a number. Check it for lost leading zeros.")
    if not table.rows and not table.mistakes:
        raise SheetError("there are no rows under the header")
    return table


def _data(
    rows: Rows, header: Sequence[str], columns: Columns, previous: int
) -> tuple[list[tuple[int, list[Cell], bool]], list[int]]:
    """Return the rows of data, each with whether an empty row is above it, and the numbers of those to skip."""
    known = {place: match.meaning for place, heading in enumerate(header) if (match := columns.find(heading))}
    data: list[tuple[int, list[Cell], bool]] = []
    skipped = []
    for number, cells in _filled(rows):
        apart, previous = number > previous + 1, number
        # Exports that were joined, or printed in pages, repeat their header.
        if all(place < len(cells) and (columns.find(cells[place]) or "?")[0] == n for place, n in known.items()):
            continue
        if (texts := _texts(cells)) and (_is_total(texts) or all(map(_DECORATION.fullmatch, texts))):
            skipped.append(number)
        elif len(data) >= limits.MAX_ROWS:
            raise limits.too_many_rows()
        elif any(cells[MAX_COLUMNS:]):
            raise SheetError(f"this row has a cell beyond the first {MAX_COLUMNS:,} columns; remove it", number)
        else:
            data.append((number, cells, apart))
    return data, skipped


def _texts(cells: Sequence[Cell]) -> list[str]:
    return [cell for cell in cells if cell and isinstance(cell, str)]


def _is_total(texts: Sequence[str]) -> bool:
    # An account may be called Total too, but then a card stands beside it.
    return bool(_NOT_DATA.fullmatch(texts[0])) and all(map(_SUM.fullmatch, texts[1:]))


def _is_remark(texts: Sequence[str]) -> bool:
    """Whether the row is a lone sentence, or a lone word that is not in capitals as ids are."""
    return len(texts) == 1 and (len(texts[0].split()) > 2 or bool(re.fullmatch(r"[^\W\d_][a-zà-ÿ .:]{3,}", texts[0])))


def _filled(rows: Rows) -> Iterator[tuple[int, list[Cell]]]:
    for number, raw in rows:
        cells = [_tidy(cell) for cell in raw]
        if any(cells) and not (isinstance(cells[0], str) and cells[0].startswith("# ")):
            yield number, cells


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, Unreadable | Number):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell))
    kept = _KEPT_AS_TEXT.fullmatch(cell := cell.strip())
    cell = (kept[1] or kept[2] or "").strip() if kept else cell
    if cell.isascii() or (bare := cell.translate(_TYPESET)) == cell:
        return cell
    typeset = Typeset(bare.strip())
    typeset.written = cell
    return typeset


def _value(name: str, cells: Sequence[Cell], place: int) -> str:
    name, cell = meaning_of(name), cells[place] if place < len(cells) else ""
    if isinstance(cell, Unreadable):
        raise ValueError(f"{name} {cell.why}")
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise ValueError(f"{name} holds the spreadsheet error {cell}")
    if _CONTROL.search(cell):
        raise ValueError(f"{name} holds a control character, or a letter that was lost in an earlier conversion")
    return cell
