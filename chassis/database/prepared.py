"""Short SQLite statements that a charger waits for, compiled once and handed straight to the driver.

SQLAlchemy's work for each execution costs several times what such a statement does.
"""

import sqlite3
from collections import namedtuple
from typing import Any

from sqlalchemy import Dialect, Insert, Select
from sqlalchemy.sql.compiler import SQLCompiler

from chassis.database.sqlite_driver import EagerConnection, Step
from chassis.database.transaction import StorageError, Values


def _same(value: Any) -> Any:
    return value


class Statement:
    def __init__(self, statement: Select[*tuple[Any, ...]] | Insert, dialect: Dialect) -> None:
        compiled = statement.compile(dialect=dialect)
        assert isinstance(compiled, SQLCompiler)
        self._sql = compiled.string
        self._constants = {name: bind.value for name, bind in compiled.binds.items() if not bind.required}
        self._parameters = [
            (name, compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect) or _same)
            for name in compiled.positiontup or ()
        ]

    def step(self, values: Values) -> Step:
        given = {**self._constants, **values}
        return self._sql, [write(given[name]) for name, write in self._parameters]


class Query:
    """Its rows stand in for SQLAlchemy's: they have attributes, `_asdict()` and `_mapping` by name."""

    def __init__(self, query: Select[*tuple[Any, ...]], dialect: Dialect, connection: EagerConnection) -> None:
        self._statement, self._connection, columns = Statement(query, dialect), connection, query.selected_columns
        self._readers = [each.type.dialect_impl(dialect).result_processor(dialect, None) or _same for each in columns]
        plain = namedtuple("Row", columns.keys())  # type: ignore[misc]
        self._row: Any = type("Row", (plain,), {"__slots__": (), "_mapping": property(plain._asdict)})

    async def __call__(self, **values: Any) -> list[Any]:
        try:
            rows = (await self._connection.run(*self._statement.step(values), many=False))[1]
        except (sqlite3.Error, ValueError) as error:  # the second once it is closed
            raise StorageError(f"the database could not be read: {error}") from None
        return [self._row._make([read(value) for read, value in zip(self._readers, row, strict=True)]) for row in rows]
