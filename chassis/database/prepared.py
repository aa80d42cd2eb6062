"""Short SQLite queries that a charger waits for, compiled once and run on a connection of their own.

SQLAlchemy's work for each execution costs several times what such a query does, and its pool may be busy with reports.
"""

import sqlite3
from collections import namedtuple
from typing import Any

from sqlalchemy import Dialect, Select

from chassis.database.eager import EagerConnection
from chassis.database.transaction import StorageError


def _same(value: Any) -> Any:
    return value


class Prepared:
    """Its rows stand in for SQLAlchemy's: they have attributes, `_asdict()` and `_mapping` by name."""

    def __init__(self, query: Select[*tuple[Any, ...]], dialect: Dialect, connection: EagerConnection) -> None:
        compiled, columns = query.compile(dialect=dialect), query.selected_columns
        self._connection, self._sql = connection, compiled.string
        self._constants = {name: bind.value for name, bind in compiled.binds.items() if not bind.required}
        self._parameters = [
            (name, compiled.binds[name].type.dialect_impl(dialect).bind_processor(dialect) or _same)
            for name in compiled.positiontup or ()
        ]
        self._readers = [each.type.dialect_impl(dialect).result_processor(dialect, None) or _same for each in columns]
        plain = namedtuple("Row", columns.keys())  # type: ignore[misc]
        self._row: Any = type("Row", (plain,), {"__slots__": (), "_mapping": property(plain._asdict)})

    async def __call__(self, **values: Any) -> list[Any]:
        values = self._constants | values
        parameters = [write(values[name]) for name, write in self._parameters]
        try:
            _, rows, *_ = await self._connection.run(self._sql, parameters, many=False)
        except (sqlite3.Error, ValueError) as error:  # the second once it is closed
            raise StorageError(f"the database could not be read: {error}") from None
        return [self._row._make([read(value) for read, value in zip(self._readers, row, strict=True)]) for row in rows]
