"""The outbox's table, and what erasure does to it."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import Boolean, Column, Index, Integer, MetaData, Row, Table, Text

from chassis.database import Json, Serial, Tx, UtcDateTime
from chassis.outbox.queue import Queue
from chassis.ownership import Eraser, Person, Rows, Supplied, declare, keyed


async def delete_messages(tx: Tx, table: Table, rows: Rows) -> None:
    """Delete messages out of turn, and let those behind them go on."""
    await tx.execute(table.delete().where(keyed(table, rows)))
    queue = Queue(table, node="")
    for destination, topic in sorted({(row.destination, row.topic) for row in rows}):
        await queue.unpark(tx, destination, topic)


def outbox_table(
    metadata: MetaData,
    name: str = "outbox",
    *,
    owed: Callable[[Row[Any]], bool] = lambda message: False,
    erase: Supplied | Eraser | None = None,
) -> Table:
    """Erasure deletes the messages that quote the person, except those that are `owed` all the same, such as a CDR."""

    async def delete_unless_owed(tx: Tx, rows: Rows, _: Person) -> None:
        await delete_messages(tx, table, [row for row in rows if not owed(row)])

    table = Table(
        name,
        metadata,
        Column("id", Serial, primary_key=True),
        Column("destination", Text, nullable=False),
        Column("topic", Text, nullable=False),
        Column("kind", Text, nullable=False),
        Column("body", Json),
        Column("created_at", UtcDateTime, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("refused", Boolean, nullable=False),
        Column("error", Text),
        # When to try next, or when the owner's lease ends. Null if refused, or parked behind an earlier message.
        Column("due_at", UtcDateTime),
        Column("owner", Text),
        Index(None, "destination", "due_at", "id"),
        Index(None, "destination", "topic", "refused", "id"),
        sqlite_autoincrement=True,
        info=declare(
            quotes=("topic", "body", "error"),
            at="created_at",
            kept="Until it is delivered, or the operator discards it",
            erase=erase or delete_unless_owed,
        ),
    )
    return table
