"""A JSON list of objects, as an API gives it, in place of a table."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from chassis.json_spaces import plain_spaces
from chassis.sheets.limits import MAX_COLUMNS, MAX_JSON_VALUES, MAX_ROWS, Budget, too_many_rows
from chassis.sheets.problems import SheetError, quoted
from chassis.sheets.workbook import Cell, Rows, Unreadable

MAX_DEPTH = 32
MAX_DIGITS = 99
MAX_NAME_LENGTH = 1000

_TOO_DEEP = f"the file is nested more than {MAX_DEPTH} levels deep"
_UNSTORABLE = re.compile("[\0\ud800-\udfff]")

Document = Mapping[str, Any]


def is_json(text: str) -> bool:
    return re.match(r'[\s\ufeff]*(?:\[\s*[{\]]|\{\s*["}])', text) is not None


def read_documents(text: str) -> list[Document]:
    """Read one object, a list of them, a page of our API or an OCPI response. Fractions stay text, and so exact."""
    if max(sum(map(text.count, ",[{")), text.count('"') // 4) > MAX_JSON_VALUES:
        raise SheetError(f"the file has more than {MAX_JSON_VALUES:,} values; split it")
    text = plain_spaces(text.lstrip("\ufeff").rstrip("\x00\x1a"))
    try:
        # The hooks also let the event loop run, which one call into C would not.
        found = json.loads(text, parse_float=str, parse_int=_whole, parse_constant=_whole, object_pairs_hook=_unique)
    except RecursionError:
        raise SheetError(_TOO_DEEP) from None
    except json.JSONDecodeError as error:
        raise SheetError(f"this is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    _check(found, 1)
    if isinstance(found, dict):
        found = found.get("items", found.get("data", found))
    documents = found if isinstance(found, list) else [found]
    if not documents or not all(isinstance(each, dict) for each in documents):
        raise SheetError("the JSON must be an object, or a list of one or more objects")
    if len(documents) > MAX_ROWS:
        raise too_many_rows()
    return documents


def as_rows(documents: Iterable[tuple[int, Document]]) -> Rows:
    """Yield a header, and a row for each numbered object. An inner object's fields are headed like `limits.cost`."""
    header: dict[str, None] = {}
    rows, budget = [], Budget()
    for number, document in documents:
        cells = {}
        for name, cell in _cells(document):
            cells[name], header[name] = cell, None
            if len(header) > MAX_COLUMNS:
                raise SheetError(f"the objects have more than {MAX_COLUMNS:,} different fields")
        rows.append((number, [cells.get(name, "") for name in header]))
        budget.spend_row(rows[-1][1])
        if len(rows) > MAX_ROWS:
            raise too_many_rows()
    yield 0, list(header)
    yield from rows


def _cells(document: Document, prefix: str = "") -> Iterator[tuple[str, Cell]]:
    for key, value in document.items():
        if len(name := prefix + key) > MAX_NAME_LENGTH:
            raise SheetError(f"the name of the field {quoted(name)} has more than {MAX_NAME_LENGTH:,} characters")
        match value:
            case dict() if value:
                yield from _cells(value, f"{name}.")
            case None | dict():
                yield name, ""
            case [dict() | list(), *_]:
                yield name, Unreadable("holds a list of objects")
            case list():
                yield name, ", ".join(map(str, value))
            case _:
                yield name, str(value)


def _check(value: object, depth: int) -> None:
    if isinstance(value, str) and _UNSTORABLE.search(value):
        raise SheetError("the file holds a NUL character or half of a surrogate pair")
    if isinstance(value, dict | list):
        if depth > MAX_DEPTH:
            raise SheetError(_TOO_DEEP)
        for each in chain(value, value.values()) if isinstance(value, dict) else value:
            _check(each, depth + 1)


def _whole(text: str) -> int:
    if len(text) > MAX_DIGITS or not text[-1].isdigit():
        raise SheetError(f"the file holds a number that is not finite, or has more than {MAX_DIGITS} digits")
    return int(text)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise SheetError(f"one object gives {quoted(key)} twice, with different values")
    return found
