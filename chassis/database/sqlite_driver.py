"""An aiosqlite connection that runs a statement in one trip to its thread.

SQLAlchemy makes a cursor, executes, fetches and closes, and each would be a trip. On a busy event loop every trip
waits for a whole turn of the loop.
"""

import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any, Self

import aiosqlite

Step = tuple[str, Any]
"""A statement and its parameters."""


class EagerConnection(aiosqlite.Connection):
    def cursor(self) -> Any:
        return _Cursor(self)

    async def run(self, sql: str, parameters: Any, *, many: bool) -> tuple[Any, list[Any], int, int | None]:
        def run() -> tuple[Any, list[Any], int, int | None]:
            cursor = (self._conn.executemany if many else self._conn.execute)(sql, parameters)
            try:
                rows = cursor.fetchall()
                return cursor.description, rows, cursor.rowcount, cursor.lastrowid
            finally:
                cursor.close()

        return await self._execute(run)  # type: ignore[no-untyped-call, no-any-return]

    async def transact(self, steps: Sequence[Step]) -> None:
        """Commit all of the statements, or none."""

        def transact() -> None:
            with self._conn as connection:
                connection.execute("BEGIN IMMEDIATE")
                for step in steps:
                    connection.execute(*step)

        await self._execute(transact)  # type: ignore[no-untyped-call]


def connect(path: str) -> EagerConnection:
    connection = EagerConnection(lambda: sqlite3.connect(path, check_same_thread=False, cached_statements=512), 64)
    # A connection that is never closed must not keep the process alive.
    getattr(connection, "_thread", connection).daemon = True  # type: ignore[union-attr]
    return connection


class _Cursor:
    description: Any = None
    rowcount = -1
    lastrowid: int | None = None
    arraysize = 1

    def __init__(self, connection: EagerConnection) -> None:
        self._connection = connection
        self._rows: list[Any] = []

    async def __aenter__(self) -> Self:
        return self

    async def execute(self, sql: str, parameters: Iterable[Any] = (), *, many: bool = False) -> None:
        outcome = await self._connection.run(sql, parameters, many=many)
        self.description, self._rows, self.rowcount, self.lastrowid = outcome

    async def executemany(self, sql: str, parameters: Iterable[Iterable[Any]]) -> None:
        await self.execute(sql, parameters, many=True)

    async def fetchall(self) -> list[Any]:
        return self._rows

    async def close(self) -> None:
        self._rows = []
