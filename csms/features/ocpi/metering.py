"""Keeps the energy and cost of running sessions current at their eMSPs, apart from the meter values' own path."""

import asyncio
import contextlib
from functools import partial

from chassis.database import StorageError, Tx
from csms.core.events import SessionMetered
from csms.features.ocpi.sessions import Body, Sessions, known_as, progress
from csms.services import Services
from roaming.ocpi.models import SessionStatus

_BATCH = 25


class Metering:
    def __init__(self, services: Services, sessions: Sessions) -> None:
        self._services = services
        self._sessions = sessions
        self._latest: dict[tuple[str, str], SessionMetered] = {}
        self._news = asyncio.Event()
        services.events.after(SessionMetered, self._note)

    async def run(self) -> None:
        while True:
            await self._news.wait()
            self._news.clear()
            latest, self._latest = list(self._latest.items()), {}
            for start in range(0, len(latest), _BATCH):
                # The next meter value, or the session's end, makes up for one that is lost.
                with contextlib.suppress(StorageError):
                    batch = [(name, await self._progress(event)) for name, event in latest[start : start + _BATCH]]
                    await self._services.db.write(partial(self._store, batch))
            await asyncio.sleep(self._services.settings.ocpi.session_interval)

    def _note(self, event: SessionMetered) -> None:
        if name := known_as(event.session):
            self._latest[name] = event
            self._news.set()

    async def _progress(self, event: SessionMetered) -> Body:
        link = self._services.links.get(event.session.station_id)
        running = link.state.running.get(event.session.id) if link else None
        if running is None:
            return progress(event.energy_wh, None)
        cost = await self._services.settlement.running_cost(running)
        return progress(running.energy_wh, cost)

    async def _store(self, batch: list[tuple[tuple[str, str], Body]], tx: Tx) -> None:
        for name, figures in batch:
            await self._sessions.write(tx, *name, partial(_while_active, figures))


def _while_active(figures: Body, old: Body | None) -> Body | None:
    return old | figures if old and old["status"] == SessionStatus.ACTIVE else None
