"""Each node says that it is alive, and the living mark the stations of the dead as offline."""

import asyncio
import contextlib
import socket
from collections import deque
from datetime import datetime, timedelta
from functools import partial

import structlog
from sqlalchemy import func, select

from chassis.database import StorageError, Tx
from chassis.errors import UserError
from csms.cluster.tables import nodes
from csms.services import Services
from csms.store.tables import stations

_BEATS_PER_TIMEOUT = 5

log = structlog.get_logger()


async def refuse_if_clustered(services: Services) -> None:
    """A node without NATS takes itself for the only one, and would mark the others' stations as offline."""
    timeout = services.settings.cluster.node_timeout
    living = select(nodes.c.host).where(nodes.c.heard_at > func.clock_timestamp() - timedelta(seconds=timeout))
    if services.db.shared and (host := await services.db.scalar(living)):
        raise UserError(
            f"cluster.nats_url is not set, but a node on {host} uses this database. "
            f"Set it, or stop the other nodes and wait {timeout:g} s"
        )


class Membership:
    """All times are the database's, so the nodes' own clocks do not matter."""

    def __init__(self, services: Services) -> None:
        self._services, self._timeout = services, services.settings.cluster.node_timeout

    async def join(self) -> None:
        async def join(tx: Tx) -> None:
            await self._add(tx)
            await self._release_unheld(tx)

        await self._services.db.write(join)

    async def leave(self) -> None:
        async def leave(tx: Tx) -> None:
            await tx.execute(nodes.delete().where(nodes.c.id == self._services.node))
            await self._release_unheld(tx)

        with contextlib.suppress(StorageError):
            await self._services.db.write(leave)

    async def run(self) -> None:
        """A node is dead if it was silent for several of our own beats: a database that is down or slow kills none."""
        db, failed = self._services.db, False
        beats: deque[datetime] = deque(maxlen=_BEATS_PER_TIMEOUT + 1)
        while True:
            await asyncio.sleep(self._timeout / _BEATS_PER_TIMEOUT)
            try:
                if beat := await db.write(self._beat):
                    beats.append(beat)
                else:
                    log.warning("the other nodes took this one for dead, so its chargers are made to reconnect")
                    await asyncio.gather(*(link.close("Its node was cut off.", 1012) for link in self._services.links))
                if failed:
                    failed = False
                    self._services.events.receive_all()  # what a signal named could not be read
                if len(beats) == beats.maxlen:
                    await db.write(partial(self._reap, silent_since=beats[0]))
            except StorageError:
                failed = True
                beats.clear()

    async def _add(self, tx: Tx) -> None:
        times = dict.fromkeys(("started_at", "heard_at"), func.clock_timestamp())
        await tx.insert_new(nodes, {"id": self._services.node, "host": socket.gethostname()} | times)

    async def _beat(self, tx: Tx) -> datetime | None:
        """Return the time, or None if this node had been taken for dead."""
        ours = nodes.update().where(nodes.c.id == self._services.node).values(heard_at=func.clock_timestamp())
        at: datetime | None = await tx.scalar(ours.returning(nodes.c.heard_at))
        if at is None:
            await self._add(tx)
        return at

    async def _reap(self, tx: Tx, silent_since: datetime) -> None:
        silent = nodes.c.heard_at < silent_since
        if dead := await tx.all(nodes.delete().where(silent).returning(nodes.c.id, nodes.c.host)):
            log.warning("a node is gone", hosts=[row.host for row in dead])
            await self._release_unheld(tx)

    async def _release_unheld(self, tx: Tx) -> None:
        unheld = select(stations.c.node).distinct().where(stations.c.node.not_in(select(nodes.c.id)))
        for row in await tx.all(unheld.where(stations.c.node.is_not(None))):
            await self._services.connections.release(tx, row.node)
