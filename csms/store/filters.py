"""Filters on a long table that use the right index.

Given two indexes that fit, SQLite takes either, and with the wrong one a page walks the whole history.
"""

from collections.abc import Iterable
from typing import Any

from sqlalchemy import ColumnElement, Table


def equal_to(table: Table, **values: object) -> list[ColumnElement[bool]]:
    """Return that each named column has its value, if it is given one."""
    return [table.c[name] == value for name, value in values.items() if value is not None]


def narrowest_first(
    wanted: Iterable[tuple[ColumnElement[Any], str | None]], *, indexed: bool = True
) -> list[ColumnElement[bool]]:
    """Return that each text column has its value, if it is given one. Only the first may use its index."""
    given = [(column, value) for column, value in wanted if value is not None]
    return [
        (column if indexed and not place else column.concat("")) == value for place, (column, value) in enumerate(given)
    ]
