"""Statements for the hottest writes, which take all their rows as one JSON parameter.

Bound row by row, each value passes through Python, and SQLite's thread waits for the interpreter's lock once a row.
"""

from collections.abc import Sequence
from typing import Any

import orjson
from sqlalchemy import Column, Table, TextClause, text
from sqlalchemy.dialects import postgresql

from chassis.database.columns import UtcDateTime
from chassis.database.sqlite_driver import Step
from chassis.database.transaction import Tx

Rows = Sequence[tuple[Any, ...]]


class Bulk:
    """A row is a tuple of the named columns: times in UTC, JSON as text, and a Fixed as its scaled integer."""

    def __init__(self, sqlite: str, postgres: str) -> None:
        self._statements: dict[bool, TextClause] = {False: text(sqlite), True: text(postgres)}

    @classmethod
    def insert_new(cls, table: Table, *names: str) -> "Bulk":
        """Insert the rows in their order, except those that clash with a unique key."""
        head = f'INSERT INTO "{table.name}" ({", ".join(map(_quoted, names))})'
        return cls(*(f"{head} {rows} WHERE true ON CONFLICT DO NOTHING" for rows in _selects(table, names)))

    @classmethod
    def update(cls, table: Table, key: str, *names: str, only: str = "true") -> "Bulk":
        """Set the columns of the rows with these keys, each given once, where the SQL condition `only` holds."""
        changes = ", ".join(f'"{name}" = given."{name}"' for name in names)
        where = f'WHERE "{table.name}"."{key}" = given."{key}" AND {only}'
        selects = _selects(table, (key, *names))
        return cls(*(f'UPDATE "{table.name}" SET {changes} FROM ({rows}) AS given {where}' for rows in selects))

    async def run(self, tx: Tx, rows: Rows) -> None:
        await tx.execute(self._statements[tx.shared], _parameters(rows))

    def step(self, rows: Rows) -> Step:
        return self._statements[False].text, _parameters(rows)


def _parameters(rows: Rows) -> dict[str, str]:
    return {"rows": orjson.dumps(rows, option=orjson.OPT_UTC_Z).decode()}


def _quoted(name: str) -> str:
    return f'"{name}"'


def _selects(table: Table, names: Sequence[str]) -> tuple[str, str]:
    columns = list(enumerate(table.c[name] for name in names))
    lite = ", ".join(f'{_from_sqlite_json(index, column)} AS "{column.name}"' for index, column in columns)
    dialect = postgresql.dialect()  # type: ignore[no-untyped-call]
    full = ", ".join(
        f'CAST(value ->> {index} AS {column.type.compile(dialect)}) AS "{column.name}"' for index, column in columns
    )
    return (
        f"SELECT {lite} FROM json_each(:rows)",
        f"SELECT {full} FROM jsonb_array_elements(CAST(CAST(:rows AS text) AS jsonb))",
    )


def _from_sqlite_json(index: int, column: Column[Any]) -> str:
    value = f"json_extract(value, '$[{index}]')"
    return f"replace(rtrim({value}, 'Z'), 'T', ' ')" if isinstance(column.type, UtcDateTime) else value
