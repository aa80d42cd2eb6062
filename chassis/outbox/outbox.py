"""The outbox as its users see it: queue, route, run, inspect and replay."""

import asyncio
import secrets
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import structlog
from sqlalchemy import ColumnElement, Table, case, false, func, select, true

from chassis.clock import now
from chassis.database import Database, StorageError, Tx
from chassis.outbox.lane import Lane
from chassis.outbox.messages import Backlog, Deliver, Fate, Message, Watch
from chassis.outbox.queue import Queue
from chassis.service import Tasks

POLL_SECONDS = 1.0

log = structlog.get_logger()


class Outbox:
    """Messages of one destination and topic go in order; its other topics, and other destinations, do not wait."""

    def __init__(self, db: Database, table: Table) -> None:
        self._db = db
        self._table = table
        self._insert = table.insert()
        self._queue = Queue(table, node=secrets.token_hex(8))
        self._routes: dict[str, tuple[Deliver, int]] = {}
        self._holds: list[Callable[[str], bool]] = []
        self._lanes: dict[str, Lane] = {}
        self._tasks: Tasks | None = None
        self._look = asyncio.Event()
        self._has_messages = db.lookup(self._find_destinations)

    async def add(self, tx: Tx, destination: str, topic: str, kind: str, body: Any, replace: bool = False) -> None:
        """Queue a message. `replace` drops earlier ones of its destination, topic and kind, unless under way."""
        c, time = self._table.c, now()
        if replace:
            stale = self._table.delete().where(self._queue.topic(destination, topic), c.kind == kind, c.owner.is_(None))
            if await tx.execute(stale):
                await self._queue.unpark(tx, destination, topic)
        message = {"destination": destination, "topic": topic, "kind": kind, "body": body}
        await tx.execute(self._insert, message | {"created_at": time, "due_at": time, "attempts": 0, "refused": False})
        tx.after_commit(partial(self._nudge, destination))

    async def try_writing(self, tx: Tx) -> None:
        """Give the commit something to store, and leave nothing behind. Every service has this table."""
        message = {"destination": "", "topic": "", "kind": "", "created_at": now(), "attempts": 0, "refused": False}
        id = await tx.scalar(self._insert.returning(self._table.c.id), message)
        await tx.execute(self._table.delete().where(self._table.c.id == id))

    def route(self, destination_prefix: str, deliver: Deliver, *, concurrency: int = 8) -> None:
        """Deliver to destinations that start so, up to `concurrency` topics of each at once.

        `deliver` raises RefusedError to give up on a message, and anything else to have it retried.
        """
        self._routes[destination_prefix] = (deliver, concurrency)
        self._look.set()

    def hold(self, is_held: Callable[[str], bool]) -> None:
        """Leave such destinations' messages to other nodes or a later start, as those that have no route."""
        self._holds.append(is_held)

    def watch(self, destination_prefix: str, family: str, watch: Watch) -> None:
        """Call `watch` in the transaction in which such messages are refused, replayed or discarded."""
        self._queue.watchers[destination_prefix, family] = watch

    def wake(self, destination: str) -> None:
        """Retry at once, because the destination is known to be back. With nothing queued, this writes nothing."""
        if self._tasks is not None:
            self._tasks.spawn(self._wake(destination), name="outbox wake")

    async def run(self) -> None:
        """Deliver until cancelled."""
        # Alone on the database, every lease is one that we held before a restart.
        free = self._table.c.owner.is_(None) if self._db.shared else true()
        restarted = False
        async with Tasks() as self._tasks:
            try:
                while True:
                    self._look.clear()
                    try:
                        if not restarted:
                            await self._db.write(lambda tx: self._queue.hasten(tx, free))
                            await self._warn_of_unrouted()
                            restarted = True
                        for row in await self._db.all(self._queue.destinations_due()):
                            self._nudge(row.name)
                    except StorageError:
                        self._look.set()
                    await (asyncio.sleep(POLL_SECONDS) if self._db.shared or self._look.is_set() else self._look.wait())
            finally:
                self._tasks = None

    async def backlog(self, destination: str | None = None) -> dict[str, Backlog]:
        """Return what is queued for each destination that has anything, or for the one named."""
        c = self._table.c
        waiting_id = case((c.refused == false(), c.id))
        counts = select(c.destination, func.count(waiting_id), func.count(), func.min(waiting_id))
        rows: Sequence[Any] = await self._db.all(counts.where(*self._filter(destination)).group_by(c.destination))
        firsts = select(c.id, c.created_at, c.error).where(c.id.in_([row[3] for row in rows]))
        oldest = {row.id: row[1:] for row in await self._db.all(firsts)}
        return {name: Backlog(waiting, total - waiting, *oldest.get(id, ())) for name, waiting, total, id in rows}

    async def messages(
        self, destination: str | None = None, *, refused: bool | None = None, after: int = 0, limit: int = 100
    ) -> list[Message]:
        """Return queued messages by id, starting after the id `after`."""
        c = self._table.c
        query = select(self._table).where(c.id > after, *self._filter(destination)).order_by(c.id).limit(limit)
        if refused is not None:
            query = query.where(*(self._refused() if refused else [c.refused == false()]))
        return [Message.from_row(row) for row in await self._db.all(query)]

    async def find(self, destination: str, kind: str) -> Message | None:
        """Return the latest message of this kind that is queued or was refused."""
        c = self._table.c
        query = select(self._table).where(c.destination == destination, c.kind == kind)
        row = await self._db.one(query.order_by(c.id.desc()).limit(1))
        return Message.from_row(row) if row else None

    async def next_try(
        self, destination: str, *, topics: Collection[str] | None = None, kinds: Collection[str] | None = None
    ) -> float | None:
        """The seconds until all such messages that wait have had their next try. None if none waits."""
        c, time = self._table.c, now()
        query = select(func.count(), func.max(case((c.owner.is_(None), c.due_at))))
        query = query.where(c.destination == destination, c.refused == false())
        for column, wanted in ((c.topic, topics), (c.kind, kinds)):
            query = query if wanted is None else query.where(column.in_(wanted))
        rows: Sequence[Any] = await self._db.all(query)
        [(count, due_at)] = rows
        return max(0.0, ((due_at or time) - time).total_seconds()) if count else None

    async def replay(self, destination: str | None = None, ids: Collection[int] | None = None) -> int:
        """Queue refused messages again, all or those named, and return how many."""
        again = self._table.update().where(*self._refused(), *self._filter(destination, ids))
        again = again.values(refused=False, due_at=now())
        count = await self._db.write(lambda tx: self._queue.dispose(tx, again, Fate.REPLAYED))
        self._look.set()
        return count

    async def discard(self, destination: str | None = None, ids: Collection[int] | None = None) -> int:
        """Delete refused messages, all or those named, and return how many."""
        unwanted = self._table.delete().where(*self._refused(), *self._filter(destination, ids))
        return await self._db.write(lambda tx: self._queue.dispose(tx, unwanted, Fate.DISCARDED))

    async def clear(self, tx: Tx, destination: str) -> int:
        """Delete all that is queued for a destination that is gone, and return how many messages that was."""
        return await tx.execute(self._table.delete().where(*self._filter(destination)))

    async def _warn_of_unrouted(self) -> None:
        for row in await self._db.all(self._queue.destinations_due()):
            if not row.name.startswith(tuple(self._routes)):
                log.warning("messages wait for a destination that is missing from the settings", destination=row.name)

    def _refused(self) -> list[ColumnElement[bool]]:
        # The second condition follows from the first, and has an index.
        return [self._table.c.refused == true(), self._table.c.due_at.is_(None)]

    def _filter(self, destination: str | None, ids: Collection[int] | None = None) -> list[ColumnElement[bool]]:
        c = self._table.c
        return ([] if destination is None else [c.destination == destination]) + (
            [] if ids is None else [c.id.in_(ids)]
        )

    def _nudge(self, destination: str) -> None:
        if lane := self._lanes.get(destination):
            lane.nudge()
            return
        prefixes = [prefix for prefix in self._routes if destination.startswith(prefix)]
        if prefixes and self._tasks is not None and not any(is_held(destination) for is_held in self._holds):
            lane = Lane(self._db, self._queue, destination, *self._routes[max(prefixes, key=len)])
            self._lanes[destination] = lane
            self._tasks.spawn(self._drive(destination, lane), name=f"outbox to {destination}")

    async def _drive(self, destination: str, lane: Lane) -> None:
        try:
            await lane.run()
        finally:
            del self._lanes[destination]

    async def _find_destinations(self, destinations: list[str]) -> dict[str, bool]:
        c = self._table.c
        rows = await self._db.all(select(c.destination).distinct().where(c.destination.in_(destinations)))
        return {row.destination: True for row in rows}

    async def _wake(self, destination: str) -> None:
        if not await self._has_messages(destination):
            return
        c = self._table.c
        await self._db.write(lambda tx: self._queue.hasten(tx, c.destination == destination, c.owner.is_(None)))
        if lane := self._lanes.get(destination):
            lane.resume()
        self._nudge(destination)
