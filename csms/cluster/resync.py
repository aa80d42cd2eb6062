"""Makes up for the signals that are not stored: nodes that cannot reach each other keep reading everything."""

import asyncio
import contextlib
from typing import Any

import structlog
from sqlalchemy import select

from chassis.database import Database, StorageError
from chassis.service import Tasks
from csms.cluster.bus import Bus, UnreachableError
from csms.cluster.tables import nodes
from csms.store.events import Events

_PING_SECONDS = 15
_ANSWER_SECONDS = 5

log = structlog.get_logger()


class Resync:
    def __init__(self, node: str, bus: Bus, db: Database, events: Events, tasks: Tasks) -> None:
        self._node, self._bus, self._db, self._events, self._tasks = node, bus, db, events, tasks
        self._unreachable: set[str] = set()

    async def listen(self) -> None:
        await self._bus.listen(f"ping.{self._node}", self._pong)
        await self._bus.listen("returned", self._reread)

    def reconnected(self) -> None:
        """The others may have been back sooner, and have missed what this node changed since."""
        self._events.receive_all()
        self._tasks.spawn(self._bus.publish("returned", True), name="back on NATS")

    async def run(self) -> None:
        while True:
            with contextlib.suppress(StorageError):
                await self._ping_all()
            await asyncio.sleep(_PING_SECONDS)

    async def _ping_all(self) -> None:
        others = await self._db.all(select(nodes).where(nodes.c.id != self._node))
        answers = await asyncio.gather(*(self._ping(node.id) for node in others))
        unreachable = {node.id: node.host for node, answered in zip(others, answers, strict=True) if not answered}
        if new := [host for id, host in unreachable.items() if id not in self._unreachable]:
            log.warning("a node does not answer on NATS; if it runs, check its cluster.nats_url", hosts=new)
        if unreachable or self._unreachable:
            self._events.receive_all()
        self._unreachable = set(unreachable)

    async def _ping(self, node: str) -> bool:
        try:
            await self._bus.request(f"ping.{node}", True, _ANSWER_SECONDS)
        except (UnreachableError, TimeoutError):
            return False
        return True

    async def _pong(self, _: Any) -> bool:
        return True

    async def _reread(self, _: Any) -> None:
        self._events.receive_all()
