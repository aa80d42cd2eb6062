"""Rising numbers that are no row's id."""

from sqlalchemy import Table, func, select, text

from chassis.database.transaction import Tx


class Sequence:
    """The numbering of a table that stays empty, and has only a `Serial` id with `sqlite_autoincrement`.

    So each database counts in its own way, backups and `copy_all` carry the count, and no node waits for another.
    """

    def __init__(self, table: Table) -> None:
        self._table, self._name = table, f"{table.name}_id_seq"
        self._next_on_postgresql = select(func.nextval(self._name))
        self._next_on_sqlite = text("UPDATE sqlite_sequence SET seq = seq + 1 WHERE name = :name RETURNING seq")

    async def next(self, tx: Tx) -> int:
        if tx.shared:
            return int(await tx.scalar(self._next_on_postgresql))
        if number := await tx.scalar(self._next_on_sqlite, {"name": self._table.name}):
            return int(number)
        await self.raise_floor(tx, 1)
        return 1

    async def raise_floor(self, tx: Tx, floor: int) -> None:
        """From now on, give only numbers above `floor`. It never goes back."""
        if tx.shared:
            # This changes nothing, but keeps other nodes from drawing a number until the commit.
            await tx.execute(text(f"ALTER SEQUENCE {self._name} CACHE 1"))
            unused = "last_value < :floor OR (last_value = :floor AND NOT is_called)"
            await tx.scalar(
                text(f"SELECT setval('{self._name}', :floor) FROM {self._name} WHERE {unused}"), {"floor": floor}
            )
        else:
            await tx.execute(self._table.insert(), {"id": floor})
            await tx.execute(self._table.delete())
