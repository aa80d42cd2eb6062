"""Conditional requests (RFC 9110): a change that holds only for the version that its sender saw."""

import hashlib
from collections.abc import Mapping, Set
from decimal import Decimal
from typing import Annotated

import orjson
from fastapi import Depends, Header, Response
from pydantic import BaseModel

from chassis.web.problems import ProblemError

_MAX_HEADER = 1000


def etag(state: object) -> str:
    """Return the version of a thing. `state` is the part of it that users change."""
    content = orjson.dumps(state, _plain, orjson.OPT_SORT_KEYS | orjson.OPT_NON_STR_KEYS)
    return f'"{hashlib.blake2b(content, digest_size=10).hexdigest()}"'


def _plain(value: object) -> object:
    match value:
        case Decimal():
            return format(value.normalize(), "f")  # a database may add zeros
        case BaseModel() | Mapping():
            return dict(value)
        case Set():
            return sorted(value)
    return str(value)


class Condition:
    def __init__(self, response: Response, if_match: str | None, if_none_match: str | None) -> None:
        self._response, self._if_match, self._if_none_match = response, if_match, if_none_match

    def tag(self, state: object) -> None:
        """Give the answer the version of `state`."""
        self._response.headers["ETag"] = etag(state)

    def holds(self, state: object | None) -> bool:
        """The same as `check`, for a caller that words the refusal itself."""
        return not (self._outdated(state) or self._exists(state))

    def check(self, state: object | None, what: str) -> None:
        """Refuse a change to a thing that is not as its sender saw it. Call it in the transaction, under its lock."""
        if self._outdated(state):
            happened = "removed" if state is None else "changed"
            raise ProblemError(412, f"This {what} was {happened} meanwhile, so nothing was done. Look at it again.")
        if self._exists(state):
            raise ProblemError(412, f"This {what} exists already. Open it to change it.")

    def _outdated(self, state: object | None) -> bool:
        return self._if_match is not None and not _matches(self._if_match, state)

    def _exists(self, state: object | None) -> bool:
        return self._if_none_match is not None and _matches(self._if_none_match, state)


def _matches(header: str, state: object | None) -> bool:
    # A proxy that compresses an answer marks its tag as weak, and a shell eats the quotes.
    given = {each.strip().removeprefix("W/").strip('"') for each in header.split(",")}
    return state is not None and bool(given & {"*", etag(state).strip('"')})


async def _condition(
    response: Response,
    if_match: Annotated[
        str | None, Header(max_length=_MAX_HEADER, description="An `ETag`: only if the thing is still that version")
    ] = None,
    if_none_match: Annotated[
        str | None, Header(max_length=_MAX_HEADER, description="`*`: only if the thing does not exist yet")
    ] = None,
) -> Condition:
    return Condition(response, if_match, if_none_match)


Conditional = Annotated[Condition, Depends(_condition)]
