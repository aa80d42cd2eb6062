"""What a table can declare about its rows."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from enum import Enum, auto
from typing import Any, TypeVar

from sqlalchemy import Column, ColumnElement, Row, Table

from chassis.database import Database, Tx
from chassis.ownership.mentions import Mentions
from chassis.ownership.person import Person

HOURLY, DAILY = 3600, 86_400

T = TypeVar("T")
Periods = Mapping[str, float]
"""Days, by the name of their setting. 0 is for ever."""
Eraser = Callable[[Tx, Sequence[Row[Any]], Person], Awaitable[object]]
"""Erases one batch of a person's rows."""
Expirer = Callable[[Database, Periods], Awaitable[int]]
"""Removes what is too old, in short transactions, and returns how many rows that was."""


@dataclass(frozen=True, slots=True)
class Expires:
    """A row is deleted once the time in `column` is `after` ago: a fixed time, or the days of the setting so named.

    `where` takes the table's columns and narrows the rule. With `clear`, the row stays and those columns become null.
    """

    column: str
    after: timedelta | str = timedelta()
    where: Callable[[Any], ColumnElement[bool]] | None = None
    clear: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class AtMost:
    """Only the `count` rows that are highest in `by` stay, for each value of the columns `per`."""

    count: int
    by: str
    per: tuple[str, ...] = ()


class DeletedWith(Enum):
    STATION = auto()
    PARENT = auto()


WITH_STATION, WITH_PARENT = DeletedWith.STATION, DeletedWith.PARENT


class Erase(Enum):
    DELETE = auto()


@dataclass(frozen=True, slots=True)
class Redact:
    """The row stays, with "(erased)" wherever its `quotes` named the person.

    `by` is for a column whose parts have times of their own: it takes the value, and returns it redacted.
    """

    by: Callable[[Any, Mentions], Any] | None = None


DELETE, REDACT = Erase.DELETE, Redact()


class Anonymise:
    """Erasure sets these columns to null, or to the values given."""

    def __init__(self, *columns: str, **values: object) -> None:
        self.values = dict.fromkeys(columns) | values


@dataclass(frozen=True, slots=True)
class Keep:
    """Erasure leaves the rows as they are."""

    reason: str


@dataclass(frozen=True, slots=True)
class Supplied:
    """It takes parts of the running service, so a function is passed to `Records.erase_with` or `expire_with`."""

    does: str


@dataclass(frozen=True, slots=True)
class Omit:
    """The rows are not in a person's export."""

    reason: str


@dataclass(frozen=True, slots=True)
class Unsettled:
    """No erasure begins while `where` holds for a row of the person's. `message` may name its columns, like {id}."""

    where: Callable[[Any], ColumnElement[bool]]
    message: str


Retention = str | Expires | AtMost | DeletedWith | Supplied | Expirer
Erasure = Erase | Redact | Anonymise | Keep | Supplied | Eraser


@dataclass(frozen=True, slots=True)
class Declaration:
    """See `declare`."""

    kept: tuple[Retention, ...]
    swept: int
    station: str | None
    location: str | None
    account: str | None
    token: tuple[str, ...]
    at: str | None
    parent: tuple[str, Column[Any]] | None
    quotes: tuple[str, ...]
    notes: tuple[str, ...]
    unrelated: tuple[str, ...]
    unsettled: Unsettled | None
    authorizes: bool
    erase: Erasure | None
    export: str | Omit | None
    hidden: tuple[str, ...]


def declare(
    *,
    kept: Retention | tuple[Retention, ...],
    swept: int = DAILY,
    station: str | None = None,
    location: str | None = None,
    account: str | None = None,
    token: str | tuple[str, ...] = (),
    at: str | None = None,
    parent: tuple[str, Column[Any]] | None = None,
    quotes: str | tuple[str, ...] = (),
    notes: str | tuple[str, ...] = (),
    unrelated: str | tuple[str, ...] = (),
    unsettled: Unsettled | None = None,
    authorizes: bool = False,
    erase: Erasure | None = None,
    export: str | Omit | None = None,
    hidden: str | tuple[str, ...] = (),
) -> dict[str, Declaration]:
    """Return the `info` of a table.

    kept: the rules that remove rows, or plain words where the table's own code does that or nothing does.
    swept: how often those rules are applied, in seconds.
    station, location, account, token: the columns that say whose a row is. A row that names an account is that
        account's. One that names only a token belongs to whoever held the token at the time in the column `at`, or
        without `at` to its present holder.
    parent: a column, and the column of another table that it refers to. A row belongs to its parent's owner.
    quotes: text or JSON that may have anybody's token or account in it, such as a frame.
    notes: what people type: text, or the fields "note", "message" and "text" of JSON. Erasure redacts the
        person's name, tokens and account there, whoever owns the row.
    unrelated: columns whose names suggest one of the above, wrongly.
    unsettled: the rows that an erasure must wait for.
    authorizes: a row lets a token charge, so it is erased first.
    erase: what erasure does to the rows that are the person's, or that quote them.
    export: the name of the list in a person's export. A row appears with its columns, except the `hidden` ones,
        unless the table's owner passes a view to `Records.export_with`.
    """
    declared = Declaration(
        kept=_several(kept),
        swept=swept,
        station=station,
        location=location,
        account=account,
        token=_several(token),
        at=at,
        parent=parent,
        quotes=_several(quotes),
        notes=_several(notes),
        unrelated=_several(unrelated),
        unsettled=unsettled,
        authorizes=authorizes,
        erase=erase,
        export=export,
        hidden=_several(hidden),
    )
    return {"ownership": declared}


def declaration(table: Table) -> Declaration:
    if "ownership" not in table.info:
        raise LookupError(f"the table {table.name} does not say whose its rows are; give it info=declare(...)")
    declared: Declaration = table.info["ownership"]
    return declared


def _several(value: T | tuple[T, ...]) -> tuple[T, ...]:
    return value if isinstance(value, tuple) else (value,)
