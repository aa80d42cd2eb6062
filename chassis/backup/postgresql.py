"""A consistent copy of a service's tables in PostgreSQL, and the way back.

Both go by COPY, in one transaction on a connection like the server's own. So they work wherever the server does, and
neither needs client programs of the right version, more rights, or anything that outlasts a transaction in PgBouncer.
"""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import text
from sqlalchemy.ext.asyncio import AsyncConnection

from chassis.backup import dump, pg_archive
from chassis.backup.dump import Dump, Tables
from chassis.database import Tx, engines, migrate
from chassis.database.urls import PostgresUrl
from chassis.errors import UserError

_T = TypeVar("_T")

# In place of a `command_timeout` in the URL, which is meant for the server's short queries.
_COPY_SECONDS = 7 * 24 * 3600
# Text that every server reads alike, and an error instead of fewer rows.
_EXACT_TEXT = text(
    "SELECT set_config('DateStyle', 'ISO', true), set_config('extra_float_digits', '3', true),"
    " set_config('row_security', 'off', true)"
)
_SEQUENCES = text(
    "SELECT relname FROM pg_class JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = pg_class.oid"
    " WHERE relkind = 'S' AND refobjid IN (SELECT to_regclass(unnest(CAST(:tables AS text[]))))"
)
_COLUMNS_OF_NO_EXTENSION = text(
    "SELECT relname, attname FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid"
    " WHERE relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped"
    " AND relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())"
    " AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = pg_class.oid AND deptype = 'e')"
)
_SIZE = text("SELECT sum(pg_table_size(to_regclass(name))) FROM unnest(CAST(:tables AS text[])) AS name")


class Postgresql:
    kind = "PostgreSQL"

    def __init__(self, url: PostgresUrl, migrations: Path) -> None:
        self._url, self._migrations = url, migrations

    def size(self) -> int:
        """Raises if the tables could not be copied."""

        async def measure(connection: AsyncConnection) -> int:
            if not (tables := await self._tables(connection)):
                return 0
            for table, columns in tables.items():
                await connection.execute(text(f'SELECT {", ".join(map(_quoted, columns))} FROM "{table}" LIMIT 0'))
            return int(await connection.scalar(_SIZE, {"tables": list(tables)}))

        return self._run(f"read {self._url}", measure)

    def dump(self, target: Path) -> list[str]:
        """Return the tables and columns of the schema that are left out, since no migration made them."""

        async def copy(connection: AsyncConnection) -> list[str]:
            if not (tables := await self._tables(connection)):
                raise UserError(f"{self._url} has none of our tables; pass the --config that the server runs with")
            # No migration changes them meanwhile. Reads and writes go on.
            await connection.execute(text(f"LOCK TABLE {', '.join(map(_quoted, tables))} IN ACCESS SHARE MODE"))
            with contextlib.closing(dump.Writer(target)) as writer:
                for table, columns in tables.items():
                    with writer.table(table) as file:
                        driver = await _driver(connection)
                        await driver.copy_from_table(table, columns=columns, output=file, timeout=_COPY_SECONDS)
                sequences = {}
                for name in await connection.scalars(_SEQUENCES, {"tables": list(tables)}):
                    last_given = f"SELECT last_value - CAST(NOT is_called AS int) FROM {_quoted(name)}"
                    sequences[name] = await connection.scalar(text(last_given))
                writer.index(tables, sequences)
            return sorted(
                {
                    f"{table}.{column}" if table in tables else table
                    for table, column in await connection.execute(_COLUMNS_OF_NO_EXTENSION)
                    if column not in tables.get(table, ())
                }
            )

        others = self._run(f"copy {self._url} to {target.parent.parent}", copy)
        verify(target, self._migrations)
        return others

    def load(self, source: Path) -> None:
        """All of it or nothing. No server opens the database from then until `release`."""

        async def copy(connection: AsyncConnection) -> None:
            await Tx(connection).lock("migrations")
            await self._require_empty(connection)
            saved = _open(source, self._migrations, await connection.scalar(text("SELECT current_schema()")))
            revision = saved.revision(self._migrations)
            tables = dump.tables_at(revision, self._migrations)
            await connection.execute(text(f"CREATE TABLE IF NOT EXISTS {migrate.UNFINISHED} ()"))
            await connection.run_sync(migrate.upgrade_to, self._migrations, revision)
            # Some migrations add rows, which the backup has too.
            await connection.execute(text(f"TRUNCATE {', '.join(map(_quoted, tables))}"))
            driver = await _driver(connection)
            for table in tables:
                rows, columns = _streamed(saved.rows(table)), saved.tables[table]
                # Only the first format has columns that an operator added.
                for added in set(columns) - set(tables[table]):
                    await driver.execute(f"ALTER TABLE {_quoted(table)} ADD {_quoted(added)} text")
                await _copy_in(driver, table, columns=columns, source=rows, encoding=saved.encoding)
            for name in await connection.scalars(_SEQUENCES, {"tables": list(tables)}):
                if last := saved.sequences.get(name):
                    await connection.execute(text(f"SELECT setval('{_quoted(name)}', {last})"))

        self._run(f"restore to {self._url}", copy, writing=True)

    def release(self) -> None:
        drop = text(f"DROP TABLE {migrate.UNFINISHED}")
        self._run(f"finish the restore to {self._url}", lambda connection: connection.execute(drop), writing=True)

    async def _require_empty(self, connection: AsyncConnection) -> None:
        if await connection.run_sync(migrate.current_revision, self._migrations):
            await connection.run_sync(migrate.require_restored)
            raise UserError(
                f"{self._url} has tables, and a restore never overwrites. Name an empty database or, "
                "to go on with this one, pass --without-database"
            )

    async def _tables(self, connection: AsyncConnection) -> Tables:
        await connection.run_sync(migrate.require_restored)
        revision = await connection.run_sync(migrate.current_revision, self._migrations)
        return dump.tables_at(revision, self._migrations) if revision else {}

    def _run(self, doing: str, work: Callable[[AsyncConnection], Awaitable[_T]], *, writing: bool = False) -> _T:
        async def in_transaction() -> _T:
            engine = engines.create(self._url, writing=writing, standby_too=not writing)
            try:
                isolation = "READ COMMITTED" if writing else "REPEATABLE READ"
                async with engine.execution_options(isolation_level=isolation).begin() as connection:
                    await Tx(connection).lift_time_limits("lock_timeout", "idle_in_transaction_session_timeout")
                    await connection.execute(_EXACT_TEXT)
                    try:
                        return await work(connection)
                    except BaseException:
                        await connection.invalidate()  # a rollback may fail too, which would hide the cause
                        raise
            finally:
                await engine.dispose()

        try:
            return asyncio.run(in_transaction())
        except UserError:
            raise
        except Exception as error:  # the driver raises errors of its own
            raise UserError(f"cannot {doing}: {engines.cause(error)}") from None


def verify(copy: Path, migrations: Path) -> list[str]:
    """Raise unless this release can restore the copy. Return the tables in it that are not the service's."""
    try:
        saved = _open(copy, migrations, None)
        ours = dump.tables_at(saved.revision(migrations), migrations)
        for table in ours:
            for _ in saved.rows(table):
                pass
    except dump.DAMAGE:
        raise UserError("the database in the backup is damaged") from None
    return sorted(saved.tables.keys() - ours.keys())


def small_table(copy: Path, table: str, migrations: Path) -> list[dict[str, str]]:
    """Return the rows of a table of plain words, unless they may be another installation's."""
    saved = _open(copy, migrations, None)
    lines = [] if saved.one_of_several else b"".join(saved.rows(table)).decode().partition("\\.\n")[0].splitlines()
    return [dict(zip(saved.tables[table], line.split("\t"), strict=True)) for line in lines]


def _open(copy: Path, migrations: Path, schema: str | None) -> Dump:
    with copy.open("rb") as file:
        is_pg_dump = file.read(len(pg_archive.MAGIC)) == pg_archive.MAGIC
    return pg_archive.read(copy, migrate.version_table(migrations), schema) if is_pg_dump else dump.read(copy)


async def _driver(connection: AsyncConnection) -> Any:
    return (await connection.get_raw_connection()).driver_connection


async def _copy_in(driver: Any, table: str, **options: Any) -> None:
    """While the driver waits for the server to take more rows, it does not notice that the server is gone."""
    copying = asyncio.create_task(driver.copy_to_table(table, timeout=_COPY_SECONDS, **options))
    driver.add_termination_listener(lambda _: copying.cancel())
    try:
        await copying
    except asyncio.CancelledError:
        if driver.is_closed():
            raise ConnectionError("the connection was lost, and nothing was restored") from None
        raise


async def _streamed(parts: Iterator[bytes]) -> AsyncIterator[bytes]:
    for part in parts:
        yield part


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'
