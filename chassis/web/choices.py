"""A query parameter with a fixed set of values takes them in any letter case."""

from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Annotated, Any, Literal, get_args, get_origin
from urllib.parse import parse_qsl, urlencode

from fastapi.dependencies.models import Dependant

Choices = Mapping[tuple[str, str], str]
"""Each value, by its parameter and its lower-case form."""


def choices_of(dependant: Dependant) -> Choices:
    found = {
        (field.alias, value.lower()): value
        for field in dependant.query_params
        for value in _values(field.field_info.annotation)
    }
    for each in dependant.dependencies:
        found.update(choices_of(each))
    return found


def respelt(query: bytes, choices: Choices) -> bytes:
    if not query or not choices:
        return query
    given = parse_qsl(query.decode("latin-1"), keep_blank_values=True, encoding="latin-1")
    pairs = [(name, choices.get((name, value.lower()), value)) for name, value in given]
    return query if pairs == given else urlencode(pairs, encoding="latin-1").encode()


def _values(kind: Any) -> Iterator[str]:
    if isinstance(kind, type) and issubclass(kind, Enum):
        yield from (each.value for each in kind if isinstance(each.value, str))
    elif get_origin(kind) is Literal:
        yield from (each for each in get_args(kind) if isinstance(each, str))
    else:
        for each in get_args(kind)[: 1 if get_origin(kind) is Annotated else None]:
            yield from _values(each)
