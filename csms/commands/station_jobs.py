"""Work that must be done at a station sooner or later. It survives restarts, and waits for the station to connect."""

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable, Iterable
from datetime import datetime, timedelta
from typing import Any

import structlog
from sqlalchemy import or_, select

from chassis.clock import now
from chassis.database import StorageError, Tx
from chassis.service import Backoff
from csms.commands.outcome import CommandError
from csms.commands.tables import errands
from csms.core.events import StationReady
from csms.services import Services
from csms.store.tables import stations

Work = Callable[[str, str], Awaitable[datetime | None]]
"""Takes the station's id and the subject. Returns when to do it again, or raises to have it retried."""

_POLL_SECONDS = 1
_AT_ONCE = 100
_SIGNAL = "errands"
_RETRY = Backoff(first=1, limit=900)

log = structlog.get_logger()


async def ask(
    services: Services, tx: Tx, station_ids: Iterable[str], kind: str, subject: str = "", at: datetime | None = None
) -> None:
    """Have an errand run at once, or `at` a time. It replaces one that is waiting with the same kind and subject."""
    shared = {"kind": kind, "subject": subject, "due_at": at or now(), "failures": 0, "turn": secrets.token_hex(6)}
    if rows := [shared | {"station_id": id} for id in sorted(set(station_ids))]:
        await tx.upsert(errands, rows)
        if at is None:
            tx.after_commit(lambda: services.events.signal(_SIGNAL, kind))


class Errands:
    """Each node runs the errands of the stations that it holds, so none needs a claim."""

    def __init__(self, services: Services) -> None:
        self._services = services
        self._work: dict[str, Work] = {}
        self._anywhere: list[str] = []
        self._urgent: list[str] = []
        self._running: set[tuple[str, str, str]] = set()
        self._finished: set[tuple[str, str, str]] = set()
        self._look = asyncio.Event()
        services.events.on_signal(_SIGNAL, lambda _: self._look.set())
        services.events.after(StationReady, lambda _: self._look.set())

    def add(self, kind: str, work: Work, *, offline: bool = False, urgent: bool = False) -> None:
        """Work that is done `offline` too may be run by several nodes at once. `urgent` work waits for no other."""
        self._work[kind] = work
        if offline:
            self._anywhere.append(kind)
        if urgent:
            self._urgent.append(kind)

    async def run(self) -> None:
        while True:
            self._look.clear()
            with contextlib.suppress(StorageError):
                await self._start_due()
            # A storm of reconnects costs a few reads a second.
            await asyncio.sleep(0.02)
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_POLL_SECONDS):
                    await self._look.wait()

    async def _start_due(self) -> None:
        c, services = errands.c, self._services
        ours = or_(stations.c.node == services.node, c.kind.in_(self._anywhere))
        due = select(errands).join(stations, stations.c.id == c.station_id).where(c.due_at <= now(), ours)
        # One that finishes during the read may still be in its result, so it counts as running until the next.
        self._running -= self._finished
        self._finished.clear()
        for row in await services.db.all(due.order_by(c.kind.not_in(self._urgent), c.due_at).limit(5 * _AT_ONCE)):
            key, link = (row.station_id, row.kind, row.subject), services.links.get(row.station_id)
            ready = row.kind in self._anywhere or (link is not None and link.ready)
            room = 3 * _AT_ONCE if row.kind in self._urgent else _AT_ONCE
            if ready and key not in self._running and len(self._running) < room:
                self._running.add(key)
                services.tasks.spawn(self._do(key, row), name=f"errand {row.kind}")

    async def _do(self, key: tuple[str, str, str], row: Any) -> None:
        c, failures = errands.c, 0
        try:
            try:
                again = await self._work[row.kind](row.station_id, row.subject)
            except Exception as error:
                if not isinstance(error, CommandError | StorageError):
                    log.exception("an errand failed and will be retried", kind=row.kind, station=row.station_id)
                failures = row.failures + 1
                again = now() + timedelta(seconds=_RETRY.delay(failures))
            this = c.station_id == row.station_id, c.kind == row.kind, c.subject == row.subject, c.turn == row.turn
            change = errands.update().values(due_at=again, failures=failures) if again else errands.delete()
            try:
                await self._services.db.write(lambda tx: tx.execute(change.where(*this)))
            except StorageError:
                await asyncio.sleep(5)
        finally:
            self._finished.add(key)
            self._look.set()


async def hasten(tx: Tx, station_ids: Iterable[str]) -> None:
    """Retry now what failed at these stations, which have just connected."""
    failed = errands.update().where(errands.c.station_id.in_(list(station_ids)), errands.c.failures > 0)
    await tx.execute(failed.values(due_at=now()))
