"""A service's database: many readers and one writer."""

import asyncio
import time
from collections.abc import Awaitable, Callable, Hashable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Self, TypeVar

from sqlalchemy import ColumnElement, Executable, Row, Select, Table, bindparam, event
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncEngine

from chassis.database import bulk, engines, migrate, sqlite_driver, urls
from chassis.database.lookup import Lookup
from chassis.database.prepared import Query, Statement
from chassis.database.scrub import FileState, after_erasure, vacuum_if
from chassis.database.transaction import StorageError, Tx, Values
from chassis.database.writer import Failure, Writer
from chassis.errors import UserError

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)
Rows = Sequence[Row[Any]]


class Database:
    def __init__(self, writing: AsyncEngine, reading: AsyncEngine) -> None:
        self.shared = writing.dialect.name == "postgresql"
        self.long_writes = 0
        self.writer_answered_at = 0.0
        """When a statement of a write last succeeded, by `time.monotonic`."""
        event.listen(writing.sync_engine, "after_cursor_execute", self._note_answer)
        self._writing, self._reading = writing, reading
        self._file = None if self.shared else writing.url.database
        self._writer = Writer(writing)
        self._lookups: list[Lookup[Any, Any]] = []
        self._reads: set[asyncio.Task[Any]] = set()
        self._quick: sqlite_driver.EagerConnection | None = None

    @classmethod
    async def open(cls, url: str, migrations: Path, *, restoring: bool = False) -> Self:
        """Connect, and bring the tables up to date."""
        address, database = urls.parse(url), None
        try:
            database = cls(engines.create(address, writing=True), engines.create(address, writing=False))
            await migrate.upgrade(database._writing, migrations, restoring=restoring)
            if isinstance(address, urls.SqliteUrl):
                # After the migrations, so that what they deleted leaves the file too. It must not be open meanwhile.
                await database._writing.dispose()
                await database._vacuum_if(FileState.NEVER_VACUUMED)
                database._quick = await engines.quick_reader(address.path)
        except Exception as error:
            if database:
                await database._disconnect()
            if isinstance(error, UserError):
                raise
            raise UserError(f"cannot open the database {address}: {engines.cause(error)}") from error
        return database

    @property
    def file(self) -> Path | None:
        return Path(self._file) if self._file else None

    @property
    def last_failed_write(self) -> Failure | None:
        return self._writer.last_failure

    def _note_answer(self, *_: object) -> None:
        self.writer_answered_at = time.monotonic()

    async def close(self) -> None:
        await self._disconnect()
        await self._vacuum_if(FileState.ERASED_FROM)

    async def scrub(self, *, at_once: bool = False) -> None:
        """Remove what was erased from SQLite's files. PostgreSQL's are its server's to vacuum.

        A large file is rewritten `at_once` only where nothing waits for the database.
        """
        if self._file:
            await asyncio.to_thread(after_erasure, self._file, at_once=at_once)

    async def _vacuum_if(self, state: FileState) -> None:
        if self._file:
            await asyncio.to_thread(vacuum_if, self._file, state)

    async def _disconnect(self) -> None:
        await self._writer.close()
        for lookup in self._lookups:
            await lookup.close()
        await asyncio.gather(*self._reads, return_exceptions=True)
        if self._quick:
            await self._quick.close()
        await self._reading.dispose()
        await self._writing.dispose()

    async def write(self, work: Callable[[Tx], Awaitable[T]]) -> T:
        """Run `work` in a transaction, and return once that is durable.

        It shares the transaction with other writes and is run again if one of them fails, so it must touch
        nothing but the database; the rest goes in `Tx.after_commit`. An error that it raises undoes it alone.
        """
        result: T = await self._writer.submit(work)
        return result

    async def write_long(self, work: Callable[[Tx], Awaitable[T]]) -> T:
        """A `write` that may take seconds. It counts in `long_writes`, so that what need not wait for it can tell."""
        self.long_writes += 1
        try:
            return await self.write(work)
        finally:
            self.long_writes -= 1

    def batched(
        self, work: Callable[[Tx, list[T]], Awaitable[Sequence[Any] | None]]
    ) -> Callable[[T], asyncio.Future[Any]]:
        """Turn `work` on a list into a write of one item: all the items of a commit share its statements.

        `work` returns nothing, or one result for each item.
        """
        return partial(self._writer.submit_item, work)

    def appender(self, table: Table) -> Callable[[Values], asyncio.Future[None]]:
        """Return a `batched` insert of one row, given with all its columns, that is cheap when it comes alone too."""
        insert, prepared = table.insert(), Statement(table.insert(), self._writing.dialect)

        async def work(tx: Tx, rows: list[Values]) -> None:
            await tx.execute(insert, rows)

        self._writer.add_script(work, lambda rows: [prepared.step(row) for row in rows])
        return self.batched(work)

    def in_bulk(
        self,
        plan: Callable[[list[T]], Sequence[tuple[bulk.Bulk, bulk.Rows]]],
        fence: Callable[[Tx, list[T]], Awaitable[None]],
    ) -> Callable[[T], asyncio.Future[None]]:
        """Return a `batched` write of what `plan` makes of the items. Where nodes share it, `fence` may refuse them."""

        async def work(tx: Tx, items: list[T]) -> None:
            if tx.shared:
                await fence(tx, items)
            for statement, rows in plan(items):
                await statement.run(tx, rows)

        self._writer.add_script(work, lambda items: [statement.step(rows) for statement, rows in plan(items)])
        return self.batched(work)

    def lookup(self, find: Callable[[list[K]], Awaitable[Mapping[K, T]]]) -> Lookup[K, T]:
        """Turn a query for many keys into a read of one key: callers that ask at the same time share it."""
        self._lookups.append(lookup := Lookup(find))
        return lookup

    def prepare(self, query: Select[*tuple[Any, ...]]) -> Callable[..., Awaitable[Rows]]:
        """Make a query for a few rows by an index as cheap as can be. Pass its `bindparam`s by name; it has no IN."""
        if self._quick:
            return Query(query, self._reading.dialect, self._quick)
        return lambda **values: self.all(query, values)

    def by_key(
        self, query: Select[*tuple[Any, ...]], key: ColumnElement[Any]
    ) -> Callable[[list[Any]], Awaitable[Rows]]:
        """Return the read for a `lookup`: the query's rows that have any of the given keys."""
        one = self.prepare(query.where(key == bindparam("wanted")))
        many = query.where(key.in_(bindparam("wanted", expanding=True)))
        return lambda keys: one(wanted=keys[0]) if len(keys) == 1 else self.all(many, {"wanted": keys})

    async def all(self, statement: Executable, parameters: Values | None = None) -> Sequence[Row[Any]]:
        # A query that is cancelled half-way costs its connection, so it is left to finish.
        read = asyncio.create_task(self._read(statement, parameters), name="database read")
        self._reads.add(read)
        read.add_done_callback(self._reads.discard)
        rows = await asyncio.shield(read)
        if isinstance(rows, StorageError):
            raise rows
        return rows

    async def one(self, statement: Executable, parameters: Values | None = None) -> Row[Any] | None:
        rows = await self.all(statement, parameters)
        return rows[0] if rows else None

    async def scalar(self, statement: Executable, parameters: Values | None = None) -> Any:
        row = await self.one(statement, parameters)
        return None if row is None else row[0]

    async def _read(
        self, statement: Executable, parameters: Values | None, *, retry: bool = True
    ) -> Sequence[Row[Any]] | StorageError:
        try:
            async with self._reading.connect() as connection:
                return (await connection.execute(statement, parameters)).all()
        except Exception as error:  # drivers raise errors of their own while connecting
            if retry and isinstance(error, DBAPIError) and error.connection_invalidated:
                return await self._read(statement, parameters, retry=False)  # the server has restarted
            return StorageError(f"the database could not be read: {engines.cause(error)}")
