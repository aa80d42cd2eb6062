"""Finds rows by their tables' declarations, and deletes them with their children.

Rows are searched for outside any transaction and changed in small batches, so no charger waits for a scan.
"""

import asyncio
from collections.abc import AsyncIterator, Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, MetaData, Row, Select, Table, literal, or_, select, tuple_

from chassis.database import Reader, Tx
from chassis.ownership.declaration import WITH_PARENT, WITH_STATION, Redact, declaration
from chassis.ownership.mentions import Mentions
from chassis.ownership.person import Person

BATCH = 200
# A row that quotes may be large: a few seconds of frames, or a whole local list.
_QUOTING_BATCH = 20
_TOKENS_AT_ONCE = 5000

Rows = Sequence[Row[Any]]
Query = Select[*tuple[Any, ...]]


async def batches(reader: Reader, table: Table, query: Query, size: int = BATCH) -> AsyncIterator[Rows]:
    """Yield a query's rows in the order of the table's primary key, which it must select."""
    key = list(table.primary_key)
    query = rest = query.order_by(*key).limit(size)
    while rows := await reader.all(rest):
        yield rows
        if len(rows) < size:
            return
        last = (literal(value, column.type) for value, column in zip(_key(table, rows[-1]), key, strict=True))
        rest = query.where(tuple_(*key) > tuple_(*last))


def keyed(table: Table, rows: Rows) -> ColumnElement[bool]:
    """The condition that selects just these rows."""
    first, *others = table.primary_key
    keys = [_key(table, row) for row in rows]
    # SQLite looks up no list of pairs in an index, so the first column is given apart.
    by_first = first.in_({key[0] for key in keys})
    return by_first & tuple_(first, *others).in_(keys) if others else by_first


async def delete_rows(tx: Tx, table: Table, *conditions: ColumnElement[bool]) -> int:
    """Delete rows, and those of other tables that are kept WITH_PARENT."""
    for child in table.metadata.tables.values():
        declared = declaration(child)
        if declared.parent and declared.parent[1].table is table and WITH_PARENT in declared.kept:
            name, key = declared.parent
            await delete_rows(tx, child, child.c[name].in_(select(key).where(*conditions)))
    return await tx.execute(table.delete().where(*conditions))


async def remove_station(tx: Tx, metadata: MetaData, id: str) -> None:
    """Delete a station's rows from every table that is kept WITH_STATION."""
    for table in metadata.tables.values():
        declared = declaration(table)
        if declared.station and WITH_STATION in declared.kept:
            await delete_rows(tx, table, table.c[declared.station] == id)


async def owned(reader: Reader, table: Table, person: Person, query: Query | None = None) -> AsyncIterator[Rows]:
    """Yield the rows that are a person's, each once. `query` may add columns to the table's."""
    query = select(table) if query is None else query
    seen: set[tuple[Any, ...]] = set()
    async for condition, by_token in _searches(reader, table, person):
        async for rows in batches(reader, table, query.where(condition)):
            new = [row for row in rows if _key(table, row) not in seen and not person.is_not(account_of(table, row))]
            if theirs := [row for row in new if not by_token or _held(table, row, person)]:
                seen.update(_key(table, row) for row in theirs)
                yield theirs


async def quoting(reader: Reader, table: Table, columns: Sequence[str], mentions: Mentions) -> AsyncIterator[Rows]:
    """Yield the rows that mention a person in one of the columns."""
    if not columns:
        return
    likely = select(table).where(or_(*(mentions.may_be_in(table.c[name]) for name in columns)))
    async for rows in batches(reader, table, likely, _QUOTING_BATCH):
        if found := await asyncio.to_thread(_redactions, table, rows, columns, mentions):
            yield [row for row, _ in found]


async def redact(tx: Tx, table: Table, rows: Rows, columns: Sequence[str], mentions: Mentions) -> None:
    for row, values in await asyncio.to_thread(_redactions, table, rows, columns, mentions):
        await tx.execute(table.update().where(keyed(table, [row])).values(values))


def account_of(table: Table, row: Row[Any]) -> str | None:
    name = declaration(table).account
    return row._mapping[name] if name else None


async def _searches(reader: Reader, table: Table, person: Person) -> AsyncIterator[tuple[ColumnElement[bool], bool]]:
    """Yield conditions that each fit one index, and whether they go by a token, which may have changed hands."""
    declared = declaration(table)
    if declared.account and person.account:
        yield table.c[declared.account] == person.account, False
    for name in declared.token:
        for start in range(0, len(person.spellings), _TOKENS_AT_ONCE):
            yield table.c[name].in_(person.spellings[start : start + _TOKENS_AT_ONCE]), True
    if declared.parent:
        name, key = declared.parent
        async for parents in owned(reader, key.table, person):
            yield table.c[name].in_([row._mapping[key] for row in parents]), False


def _held(table: Table, row: Row[Any], person: Person) -> bool:
    if account_of(table, row):  # it is not somebody else's, and says more than a charger's clock does
        return True
    tokens = (row._mapping[name] for name in declaration(table).token)
    return any(token and person.held(token, _time(table, row)) for token in tokens)


def _redactions(
    table: Table, rows: Rows, columns: Sequence[str], mentions: Mentions
) -> list[tuple[Row[Any], dict[str, Any]]]:
    """Return the rows that mention the person, each with its columns as they are without."""
    erase = declaration(table).erase

    def without(row: Row[Any], name: str) -> Any:
        if isinstance(erase, Redact) and erase.by and not mentions.in_notes:
            return erase.by(row._mapping[name], mentions)
        return mentions.in_row_of(account_of(table, row)).redact(row._mapping[name], _time(table, row))

    redacted = [(row, {name: without(row, name) for name in columns}) for row in rows]
    return [(row, values) for row, values in redacted if any(row._mapping[name] != values[name] for name in columns)]


def _time(table: Table, row: Row[Any]) -> datetime | None:
    name = declaration(table).at
    return row._mapping[name] if name else None


def _key(table: Table, row: Row[Any]) -> tuple[Any, ...]:
    return tuple(row._mapping[column] for column in table.primary_key)
