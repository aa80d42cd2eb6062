"""Signals that reach the other nodes through the database, so that none is lost when NATS is."""

import asyncio
import contextlib

from sqlalchemy import literal, select

from chassis.database import Database, StorageError, Tx
from csms.cluster.tables import nodes, signals
from csms.store.events import Events

_POLL_SECONDS = 1
_AT_ONCE = 5000


class StoredSignals:
    def __init__(self, node: str, db: Database, events: Events) -> None:
        self._node, self._db, self._events = node, db, events

    async def store(self, tx: Tx, topic: str, key: str) -> None:
        for_the_others = select(nodes.c.id, literal(topic), literal(key)).where(nodes.c.id != self._node)
        await tx.execute(signals.insert().from_select(["node", "topic", "key"], for_the_others))

    async def run(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            with contextlib.suppress(StorageError):
                await self._receive()

    async def _receive(self) -> None:
        c = signals.c
        if rows := await self._db.all(select(signals).where(c.node == self._node).order_by(c.id).limit(_AT_ONCE)):
            for topic, key in {(row.topic, row.key) for row in rows}:
                self._events.receive(topic, key)
            await self._db.write(lambda tx: tx.execute(signals.delete().where(c.id.in_([row.id for row in rows]))))
