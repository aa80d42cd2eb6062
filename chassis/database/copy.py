"""Moves all of a SQLite database into an empty PostgreSQL one."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import LargeBinary, MetaData, Table, func, literal, select, text, tuple_
from sqlalchemy.exc import DBAPIError

from chassis.database.database import Database
from chassis.database.engines import cause
from chassis.database.transaction import Reader, Tx
from chassis.errors import UserError

_ROWS_AT_ONCE = 2000
# Such a row may be a megabyte of a file.
_BINARY_ROWS_AT_ONCE = 50


async def count_rows(reader: Reader, metadata: MetaData) -> dict[str, int]:
    return {
        table.name: await reader.scalar(select(func.count()).select_from(table)) for table in metadata.sorted_tables
    }


async def copy_all(source: Database, target: Database, metadata: MetaData, advance: Callable[[int], object]) -> None:
    """Copy in one transaction, so that a failure leaves the target empty. Both are at the same revision."""

    async def copy(tx: Tx) -> None:
        # Counting a large source can take longer than a server's transaction may stand idle.
        await tx.lift_time_limits("idle_in_transaction_session_timeout")
        if used := [name for name, count in (await count_rows(tx, metadata)).items() if count]:
            raise UserError(f"the PostgreSQL database is in use (its table {used[0]} has rows); create an empty one")
        handed_out = await _highest_ids(source)
        for table in metadata.sorted_tables:
            try:
                await _copy_table(source, tx, table, advance)
            except DBAPIError as error:
                raise UserError(f"nothing was copied: at the table {table.name}: {cause(error)}") from None
            await _continue_numbering(tx, table, handed_out.get(table.name, 0))
        if await count_rows(tx, metadata) != await count_rows(source, metadata):
            raise UserError("the SQLite database changed while it was copied; stop whatever uses it, and try again")

    await target.write(copy)


async def _copy_table(source: Database, tx: Tx, table: Table, advance: Callable[[int], object]) -> None:
    key = list(table.primary_key)
    binary = any(isinstance(column.type, LargeBinary) for column in table.columns)
    query = page = select(table).order_by(*key).limit(_BINARY_ROWS_AT_ONCE if binary else _ROWS_AT_ONCE)
    while rows := await source.all(page):
        await tx.execute(table.insert(), [dict(row._mapping) for row in rows])
        advance(len(rows))
        page = query.where(tuple_(*key) > tuple_(*(literal(rows[-1]._mapping[each], each.type) for each in key)))


async def _highest_ids(source: Database) -> dict[str, Any]:
    """Return the highest id that each table has ever had: partners may know that of a row that is gone."""
    if not await source.scalar(text("SELECT count(*) FROM sqlite_master WHERE name = 'sqlite_sequence'")):
        return {}
    return {row.name: row.seq for row in await source.all(text("SELECT name, seq FROM sqlite_sequence"))}


async def _continue_numbering(tx: Tx, table: Table, handed_out: int) -> None:
    if (column := table.autoincrement_column) is None:
        return
    if highest := max(handed_out, await tx.scalar(select(func.max(column))) or 0):
        await tx.scalar(select(func.setval(func.pg_get_serial_sequence(f'"{table.name}"', column.name), highest)))
