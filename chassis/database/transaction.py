"""What a unit of work can do inside its transaction."""

import zlib
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, Protocol

from sqlalchemy import ColumnElement, Executable, Row, Table, func, select, text
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.asyncio import AsyncConnection

Values = Mapping[str, Any]


class StorageError(Exception):
    """The database failed. A write may or may not have happened, so it must not be acknowledged."""


class Reader(Protocol):
    async def all(self, statement: Executable, parameters: Values | None = None) -> Sequence[Row[Any]]: ...

    async def one(self, statement: Executable, parameters: Values | None = None) -> Row[Any] | None: ...

    async def scalar(self, statement: Executable, parameters: Values | None = None) -> Any: ...


class Tx:
    __slots__ = ("callbacks", "connection", "shared", "wrote")

    def __init__(self, connection: AsyncConnection) -> None:
        self.connection = connection
        self.shared = connection.dialect.name == "postgresql"
        self.callbacks: list[Callable[[], object]] = []
        self.wrote = False

    async def all(self, statement: Executable, parameters: Values | None = None) -> Sequence[Row[Any]]:
        self.wrote = self.wrote or not statement.is_select
        return (await self.connection.execute(statement, parameters)).all()

    async def one(self, statement: Executable, parameters: Values | None = None) -> Row[Any] | None:
        rows = await self.all(statement, parameters)
        return rows[0] if rows else None

    async def scalar(self, statement: Executable, parameters: Values | None = None) -> Any:
        row = await self.one(statement, parameters)
        return None if row is None else row[0]

    async def execute(self, statement: Executable, rows: Values | Sequence[Values] | None = None) -> int:
        """Run a statement, once for each of `rows` if they are a list, and return how many rows it touched."""
        if rows is not None and not rows and not isinstance(rows, Mapping):
            return 0
        self.wrote = True
        return (await self.connection.execute(statement, rows)).rowcount

    def insert(self, table: Table) -> postgresql.Insert | sqlite.Insert:
        """Return an INSERT that has `on_conflict_do_nothing` and `on_conflict_do_update`."""
        return _insert(table, self.shared)

    async def insert_new(self, table: Table, values: Values) -> bool:
        """Insert a row unless it clashes with a unique key, and say whether it went in."""
        return await self.execute(self.insert(table).values(dict(values)).on_conflict_do_nothing()) > 0

    async def upsert(
        self, table: Table, values: Values | Sequence[Values], where: ColumnElement[bool] | None = None
    ) -> int:
        """Insert rows, or set the given columns of those with the same primary key (if `where` holds for them)."""
        if not values:
            return 0
        names = tuple(values if isinstance(values, Mapping) else values[0])
        build = _upsert if where is None else _upsert.__wrapped__
        return await self.execute(build(table, names, self.shared, where), values)

    async def lock(self, name: str) -> None:
        """Keep every other node that asks for `name`, in any letter case, waiting until the commit.

        SQLite has one writer anyway.
        """
        if self.shared:
            await self.connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(name.casefold().encode()))))

    async def lift_time_limits(self, *others: str) -> None:
        """Let it take as long as it needs. Hosting services set limits that suit only short queries."""
        if self.shared:
            lift = text("SELECT set_config(name, '0', true) FROM pg_settings WHERE name = ANY(:names)")
            await self.connection.execute(lift, {"names": ["statement_timeout", "transaction_timeout", *others]})

    def after_commit(self, callback: Callable[[], object]) -> None:
        self.callbacks.append(callback)


def _insert(table: Table, shared: bool) -> postgresql.Insert | sqlite.Insert:
    return postgresql.insert(table) if shared else sqlite.insert(table)


# Building the statement costs more than running it.
@lru_cache(512)
def _upsert(table: Table, names: tuple[str, ...], shared: bool, where: ColumnElement[bool] | None) -> Executable:
    key, insert = [column.name for column in table.primary_key], _insert(table, shared)
    changes = {name: insert.excluded[name] for name in names if name not in key}
    if not changes:
        return insert.on_conflict_do_nothing()
    return insert.on_conflict_do_update(index_elements=key, set_=changes, where=where)
