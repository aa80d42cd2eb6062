"""Finds the location or tariff that a cell gives by its id or by its name."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Self

from sqlalchemy import Table, select

from chassis.database import Reader
from chassis.sheets.problems import quoted
from csms.api.values import NewId
from csms.core.names import folded
from csms.features.imports import cells

read_id = cells.checked(NewId)


def is_id(text: str) -> bool:
    try:
        return read_id(text) == text
    except ValueError:
        return False


def id_or_name(cell: str) -> str:
    try:
        return read_id(cell)
    except ValueError:
        return cells.prose(255)(cell)


class Names:
    def __init__(self, kind: str, by_id: Mapping[str, str]) -> None:
        self._kind, self.by_id = kind, by_id

    @classmethod
    async def read(cls, reader: Reader, kind: str, table: Table) -> Self:
        return cls(kind, {row.id: row.name or row.id for row in await reader.all(select(table.c.id, table.c.name))})

    @cached_property
    def _ids(self) -> dict[str, list[str]]:
        ids = defaultdict(list)
        for id, name in sorted(self.by_id.items()):
            ids[folded(name)].append(id)
        return ids

    def called(self, name: str) -> str | None:
        """Return the id of the one that has this name."""
        ids = self._ids.get(folded(name), [])
        if len(ids) > 1:
            raise ValueError(f"several {self._kind}s are called {quoted(name)}; give its id, such as {quoted(ids[0])}")
        return ids[0] if ids else None

    def id_of(self, cell: str) -> str:
        """An id counts before a name."""
        if not (id := cell if cell in self.by_id else self.called(cell)):
            raise ValueError(f"there is no {self._kind} {quoted(cell)}; create it first")
        return id
