"""Paging by key, which costs the same on the last page as on the first."""

import base64
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, TypeVar

import orjson
from fastapi import Depends, Query
from pydantic import BaseModel
from sqlalchemy import ColumnElement, Select, literal, tuple_

from chassis.database import Reader
from chassis.web.problems import ProblemError

DEFAULT_LIMIT = 100
MAX_LIMIT = 1000

_Item = TypeVar("_Item")
_Row = TypeVar("_Row")


class Page(BaseModel, Generic[_Item]):
    """Part of a list. Pass `next` as `cursor` to get the part after it."""

    items: list[_Item]
    next: str | None = None


@dataclass(frozen=True, slots=True)
class PageRequest:
    """The part of a list that a caller asks for. A route takes it as `paging: Paging`."""

    limit: int = DEFAULT_LIMIT
    cursor: str | None = None

    def after(self, *kinds: type) -> tuple[Any, ...] | None:
        """Return the key of the last item already seen, whose parts are str, int or datetime; None at the start."""
        if not self.cursor:
            return None
        try:
            parts = orjson.loads(base64.urlsafe_b64decode(self.cursor + "=="))
            return tuple(_key_part(part, kind) for part, kind in zip(parts, kinds, strict=True))
        except (ValueError, TypeError, OverflowError):
            raise ProblemError(422, "cursor: Pass the `next` of this list's previous page, unchanged.") from None

    def page(self, rows: Sequence[_Row], key: Callable[[_Row], Any], item: Callable[[_Row], _Item]) -> Page[_Item]:
        """Make the page from up to `limit + 1` rows. `key` gives a row's key, as a tuple if it has several parts."""
        cursor = None
        if len(rows) > self.limit:
            last = key(rows[self.limit - 1])
            encoded = orjson.dumps(last if isinstance(last, tuple) else [last])
            cursor = base64.urlsafe_b64encode(encoded).decode().rstrip("=")
        return Page(items=[item(row) for row in rows[: self.limit]], next=cursor)

    async def fetch(
        self,
        reader: Reader,
        query: Select[*tuple[Any, ...]],
        *key: ColumnElement[Any],
        item: Callable[[Any], _Item],
        descending: bool = False,
    ) -> Page[_Item]:
        """Run the query for this page. The `key` columns are selected, never null, and unique together."""
        kinds = [getattr(column.type, "impl_instance", column.type).python_type for column in key]
        if after := self.after(*kinds):
            seen = tuple_(*(literal(part, column.type) for part, column in zip(after, key, strict=True)))
            query = query.where(tuple_(*key) < seen if descending else tuple_(*key) > seen)
        order = [column.desc() if descending else column.asc() for column in key]
        rows = await reader.all(query.order_by(*order).limit(self.limit + 1))
        return self.page(rows, lambda row: tuple(row._mapping[column] for column in key), item)


async def all_pages(
    fetch: Callable[[PageRequest], Awaitable[Page[_Item]]], size: int = 250
) -> AsyncIterator[list[_Item]]:
    """Yield a whole list page by page. The default size is small, so that building a page holds up no other task."""
    cursor = None
    while True:
        page = await fetch(PageRequest(size, cursor))
        yield page.items
        if not (cursor := page.next):
            return


def _key_part(part: Any, kind: type) -> Any:
    if kind is datetime:
        return datetime.fromisoformat(part).astimezone(UTC)
    if type(part) is not kind or (isinstance(part, str) and "\0" in part) or (isinstance(part, int) and part >> 63):
        raise ValueError("not part of a key")
    return part


async def _paging(
    limit: Annotated[int, Query(ge=1, le=MAX_LIMIT, description="The most items to return")] = DEFAULT_LIMIT,
    cursor: Annotated[str | None, Query(max_length=1024, description="The `next` of the previous page")] = None,
) -> PageRequest:
    return PageRequest(limit, cursor)


Paging = Annotated[PageRequest, Depends(_paging)]
