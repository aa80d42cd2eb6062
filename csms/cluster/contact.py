"""Signals are not stored, so a node that another cannot reach reads everything again until it can."""

import asyncio
import contextlib
from typing import Any

import structlog
from sqlalchemy import select

from chassis.database import StorageError
from csms.cluster.bus import Bus, UnreachableError
from csms.cluster.tables import nodes
from csms.services import Services

CHECK_SECONDS = 15
_ANSWER_SECONDS = 5

log = structlog.get_logger()


class Contact:
    def __init__(self, services: Services, bus: Bus) -> None:
        self._services, self._bus = services, bus
        self._missed: set[str] = set()

    async def listen(self) -> None:
        await self._bus.listen(f"ping.{self._services.node}", self._answer)
        await self._bus.listen("returned", self._reread)

    def returned(self) -> None:
        """The others may have been back sooner, and have missed what this node changed since."""
        self._services.events.receive_all()
        self._services.tasks.spawn(self._bus.publish("returned", True), name="back on NATS")

    async def run(self) -> None:
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            with contextlib.suppress(StorageError):
                await self._check()

    async def _check(self) -> None:
        others = await self._services.db.all(select(nodes).where(nodes.c.id != self._services.node))
        answers = await asyncio.gather(*(self._answers(node.id) for node in others))
        missed = {node.id: node.host for node, answered in zip(others, answers, strict=True) if not answered}
        if new := [host for id, host in missed.items() if id not in self._missed]:
            log.warning("a node does not answer on NATS; if it runs, check its cluster.nats_url", hosts=new)
        if missed or self._missed:
            self._services.events.receive_all()
        self._missed = set(missed)

    async def _answers(self, node: str) -> bool:
        try:
            await self._bus.request(f"ping.{node}", True, _ANSWER_SECONDS)
        except (UnreachableError, TimeoutError):
            return False
        return True

    async def _answer(self, _: Any) -> bool:
        return True

    async def _reread(self, _: Any) -> None:
        self._services.events.receive_all()
