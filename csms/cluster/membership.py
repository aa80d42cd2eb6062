"""Each node stores a heartbeat. When one falls silent, the others mark its stations as offline."""

import asyncio
import contextlib
import socket
from collections import deque
from datetime import datetime, timedelta
from functools import partial

import structlog
from sqlalchemy import func, select

from chassis.database import Database, StorageError, Tx
from chassis.errors import UserError
from csms.cluster.tables import nodes
from csms.gateway.links import Links
from csms.store.connections import Connections
from csms.store.events import Events
from csms.store.tables import stations

_HEARTBEATS_PER_TIMEOUT = 5

log = structlog.get_logger()


async def refuse_if_clustered(db: Database, timeout: float) -> None:
    """A node without NATS takes itself for the only one, and would mark the others' stations as offline."""
    living = select(nodes.c.host).where(nodes.c.heard_at > func.clock_timestamp() - timedelta(seconds=timeout))
    if db.shared and (host := await db.scalar(living)):
        raise UserError(
            f"cluster.nats_url is not set, but a node on {host} uses this database. "
            f"Set it, or stop the other nodes and wait {timeout:g} s"
        )


class Membership:
    """All times are the database's, so the nodes' own clocks do not matter."""

    def __init__(
        self, node: str, timeout: float, db: Database, events: Events, connections: Connections, links: Links
    ) -> None:
        self._node, self._timeout, self._db = node, timeout, db
        self._events, self._connections, self._links = events, connections, links

    async def join(self) -> None:
        async def join(tx: Tx) -> None:
            await self._add(tx)
            await self._release_orphans(tx)

        await self._db.write(join)

    async def leave(self) -> None:
        async def leave(tx: Tx) -> None:
            await tx.execute(nodes.delete().where(nodes.c.id == self._node))
            await self._release_orphans(tx)

        with contextlib.suppress(StorageError):
            await self._db.write(leave)

    async def run(self) -> None:
        """Silence is counted in our own heartbeats, so a database that is down or slow makes no node look dead."""
        failed = False
        beats: deque[datetime] = deque(maxlen=_HEARTBEATS_PER_TIMEOUT + 1)
        while True:
            await asyncio.sleep(self._timeout / _HEARTBEATS_PER_TIMEOUT)
            try:
                if beat := await self._db.write(self._heartbeat):
                    beats.append(beat)
                else:
                    log.warning("the other nodes took this one for dead, so its chargers are made to reconnect")
                    await asyncio.gather(*(link.close("Its node was cut off.", 1012) for link in self._links))
                if failed:
                    failed = False
                    self._events.receive_all()  # what a signal named could not be read
                if len(beats) == beats.maxlen:
                    await self._db.write(partial(self._remove_dead, silent_since=beats[0]))
            except StorageError:
                failed = True
                beats.clear()

    async def _add(self, tx: Tx) -> None:
        times = dict.fromkeys(("started_at", "heard_at"), func.clock_timestamp())
        await tx.insert_new(nodes, {"id": self._node, "host": socket.gethostname()} | times)

    async def _heartbeat(self, tx: Tx) -> datetime | None:
        """Return the time, or None if this node had been taken for dead."""
        ours = nodes.update().where(nodes.c.id == self._node).values(heard_at=func.clock_timestamp())
        at: datetime | None = await tx.scalar(ours.returning(nodes.c.heard_at))
        if at is None:
            await self._add(tx)
        return at

    async def _remove_dead(self, tx: Tx, silent_since: datetime) -> None:
        silent = nodes.c.heard_at < silent_since
        if dead := await tx.all(nodes.delete().where(silent).returning(nodes.c.id, nodes.c.host)):
            log.warning("a node is gone", hosts=[row.host for row in dead])
            await self._release_orphans(tx)

    async def _release_orphans(self, tx: Tx) -> None:
        """Mark as offline the stations whose node is no longer a member."""
        gone = select(stations.c.node).distinct().where(stations.c.node.not_in(select(nodes.c.id)))
        for row in await tx.all(gone.where(stations.c.node.is_not(None))):
            await self._connections.release(tx, row.node)
