"""A JSON list of objects, as an API gives it, in place of a table."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from chassis.json_spaces import plain_spaces
from chassis.sheets.problems import SheetError, quoted
from chassis.sheets.workbook import MAX_COLUMNS, Rows, Unreadable
from chassis.web import ProblemError
from chassis.web.bodies import check_json

Document = Mapping[str, Any]


def is_json(text: str) -> bool:
    return re.match(r'[\s\ufeff]*(?:\[\s*[{\]]|\{\s*["}])', text) is not None


def read_documents(text: str) -> list[Document]:
    """Read one object, a list of them, a page of our API or an OCPI response. Fractions stay text, and so exact."""
    text = plain_spaces(text.lstrip("\ufeff").rstrip("\x00\x1a"))
    try:
        check_json(text.encode())
        found = json.loads(text, parse_float=str, object_pairs_hook=_unique)
    except ProblemError as error:
        raise SheetError(error.detail.replace("The body", "the file").rstrip(".")) from None
    except json.JSONDecodeError as error:
        raise SheetError(f"this is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    if isinstance(found, dict):
        found = found.get("items", found.get("data", found))
    documents = found if isinstance(found, list) else [found]
    if not documents or not all(isinstance(each, dict) for each in documents):
        raise SheetError("the JSON must be an object, or a list of one or more objects")
    return documents


def as_rows(documents: Sequence[tuple[int, Document]]) -> Rows:
    """Yield a header, and a row for each numbered object. An inner object's fields are headed like `limits.cost`."""
    header = list(dict.fromkeys(name for _, document in documents for name, _ in _cells(document)))
    if len(header) > MAX_COLUMNS:
        raise SheetError(f"the objects have more than {MAX_COLUMNS} different fields")
    yield 0, list(header)
    for number, document in documents:
        cells = dict(_cells(document))
        yield number, [cells.get(name, "") for name in header]


def _cells(document: Document, prefix: str = "") -> Iterator[tuple[str, str | Unreadable]]:
    for key, value in document.items():
        if isinstance(value, dict):
            yield from _cells(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, "" if value is None else str(value)
        elif any(isinstance(each, dict | list) for each in value):
            yield prefix + key, Unreadable("holds a list of objects")
        else:
            yield prefix + key, ", ".join(map(str, value))


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) != value:
            raise SheetError(f"one object gives {quoted(key)} twice, with different values")
    return found
