"""JSON request bodies: their limits, exact numbers, and the base of their models."""

import json
import re
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from decimal import Decimal
from itertools import accumulate
from typing import Annotated, Any, TypeVar

from fastapi import APIRouter, Depends, Request, Response
from pydantic import BaseModel, ConfigDict, GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic_core import CoreSchema, core_schema

from chassis.json_keys import RepeatedKeyError, unique_keys
from chassis.web.choices import choices_of, respelt
from chassis.web.problems import ProblemError
from chassis.web.segments import SegmentRoute

M = TypeVar("M", bound=BaseModel)

MAX_DEPTH = 32
# Real bodies take more than ten bytes for each value.
MAX_VALUES = 100_000

# Each begins with a fixed byte, which the search finds quickly.
_BAD_ESCAPE = re.compile(rb"\\u(?:0000|d[89ab](?!..\\ud[c-f])|(?<!\\ud[89ab]..\\u)d[c-f])")
_WILD_EXPONENT = re.compile(rb"e(?<=[0-9]e)[+-]?0*+[1-9][0-9]{2}")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_STEPS = dict(zip(b"[{]}", (1, 1, -1, -1), strict=True))
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


class RequestModel(BaseModel):
    """A request body. A misspelt field is an error, since ignoring it would lose what the caller meant."""

    model_config = ConfigDict(extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False)


def optional_fields(model: type[M]) -> type[M]:
    """Let a request leave out any field of the model, as one for PATCH does. Read its `model_fields_set`."""
    for field in model.model_fields.values():
        if field.is_required():
            field.default = None
    model.model_rebuild(force=True)
    return model


@dataclass(frozen=True)
class _Matching:
    pattern: str
    hint: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._check, handler(source))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(schema) | {"pattern": self.pattern}

    def _check(self, text: str) -> str:
        if not re.fullmatch(self.pattern, text):
            raise ValueError(self.hint)
        return text


def matching(pattern: str, hint: str) -> object:
    """Annotate a text with its pattern, and with what to tell somebody whose text does not fit."""
    return _Matching(pattern, hint)


def check_json(raw: bytes) -> None:
    """Refuse what would pass a JSON parser, and then break a database, an encoder or arithmetic."""
    try:
        raw.decode()
    except UnicodeDecodeError:
        raise ProblemError(400, "The body is not UTF-8 text.") from None
    # What is left of the escapes cannot be mistaken for another, or for the end of a string.
    plain = raw.replace(b"\\\\", b"_").replace(b'\\"', b"_")
    if b"\0" in raw or (b"\\u" in plain and _BAD_ESCAPE.search(plain.lower())):
        raise ProblemError(400, "The body holds a NUL character or half of a surrogate pair.")
    structure = b" ".join(plain.split(b'"')[::2])
    brackets = structure.translate(None, _NOT_BRACKETS)
    if max(accumulate(map(_STEPS.__getitem__, brackets[: 2 * MAX_VALUES])), default=0) > MAX_DEPTH:
        raise ProblemError(400, f"The body is nested more than {MAX_DEPTH} levels deep.")
    if structure.count(b",") >= MAX_VALUES or len(brackets) > 2 * MAX_VALUES:
        raise ProblemError(413, f"The body has more than the limit of {MAX_VALUES} values.")
    too_long = b"0" * 100 in structure.translate(_DIGITS_AS_ZEROS)
    if too_long or b"NaN" in structure or b"Infinity" in structure or _WILD_EXPONENT.search(structure.lower()):
        raise ProblemError(400, "The body holds a number that is not finite, or has 100 digits or more.")


def parse_json(raw: bytes) -> Any:
    """Return the checked JSON value, with fractions as Decimal."""
    check_json(raw)
    try:
        return json.loads(raw, parse_float=Decimal)
    except json.JSONDecodeError as error:
        raise ProblemError(400, f"The body is not valid JSON (at character {error.pos}).") from None


async def _json_body(request: Request) -> Any:
    return parse_json(await request.body())


JsonBody = Annotated[Any, Depends(_json_body)]


class _ExactRequest(Request):
    async def json(self) -> Any:
        try:
            return json.loads(await self.body(), parse_float=Decimal, object_pairs_hook=unique_keys)
        except RepeatedKeyError as error:
            raise ProblemError(400, f"The body {error}.") from None


class _ExactRoute(SegmentRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, choices = super().get_route_handler(), choices_of(self.dependant)

        async def handle_exactly(request: Request) -> Response:
            request.scope["query_string"] = respelt(request.scope["query_string"], choices)
            return await handle(_ExactRequest(request.scope, request.receive))

        return handle_exactly


def create_router(**options: Any) -> APIRouter:
    """Return a router whose body models get fractions as Decimal, never by way of float."""
    return APIRouter(route_class=_ExactRoute, **options)
