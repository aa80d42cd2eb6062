"""Each node says that it is alive, and the living mark the stations of the dead as offline."""

import asyncio
import contextlib
import socket
import time
from datetime import timedelta

import structlog
from sqlalchemy import func, select

from chassis.database import StorageError, Tx
from csms.cluster.tables import nodes
from csms.services import Services
from csms.store.tables import stations

_BEATS_PER_TIMEOUT = 5

log = structlog.get_logger()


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
        db, sound_since = self._services.db, time.monotonic()
        while True:
            await asyncio.sleep(self._timeout / _BEATS_PER_TIMEOUT)
            try:
                if not await db.write(self._beat):
                    log.warning("the other nodes took this one for dead, so its chargers are made to reconnect")
                    await asyncio.gather(*(link.close("Its node was cut off.", 1012) for link in self._services.links))
                # After an outage of the database every node looks dead, and each needs time to say otherwise.
                if time.monotonic() - sound_since > self._timeout:
                    await db.write(self._reap)
            except StorageError:
                sound_since = time.monotonic()

    async def _add(self, tx: Tx) -> None:
        times = dict.fromkeys(("started_at", "heard_at"), func.clock_timestamp())
        await tx.insert_new(nodes, {"id": self._services.node, "host": socket.gethostname()} | times)

    async def _beat(self, tx: Tx) -> bool:
        ours = nodes.update().where(nodes.c.id == self._services.node)
        if await tx.execute(ours.values(heard_at=func.clock_timestamp())):
            return True
        await self._add(tx)
        return False

    async def _reap(self, tx: Tx) -> None:
        silent = nodes.c.heard_at < func.clock_timestamp() - timedelta(seconds=self._timeout)
        if dead := await tx.all(nodes.delete().where(silent).returning(nodes.c.id, nodes.c.host)):
            log.warning("a node is gone", hosts=[row.host for row in dead])
            await self._release_unheld(tx)

    async def _release_unheld(self, tx: Tx) -> None:
        unheld = select(stations.c.node).distinct().where(stations.c.node.not_in(select(nodes.c.id)))
        for row in await tx.all(unheld.where(stations.c.node.is_not(None))):
            await self._services.connections.release(tx, row.node)
