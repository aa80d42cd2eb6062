"""Keeps the energy and cost of running sessions current at their eMSPs, apart from the meter values' own path."""

import asyncio
import contextlib
from functools import partial

from chassis.database import Database, StorageError, Tx
from csms.core.events import CostAccrued, SessionMetered
from csms.features.ocpi.sessions import SessionBody, SessionsModule, partner_session_key, progress
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.settlement import Settlement
from roaming.ocpi.models import SessionStatus

_BATCH = 25


class SessionProgress:
    def __init__(
        self,
        db: Database,
        events: Events,
        links: Links,
        settlement: Settlement,
        sessions: SessionsModule,
        interval: float,
    ) -> None:
        self._db, self._links, self._settlement, self._sessions = db, links, settlement, sessions
        self._interval = interval
        self._latest: dict[tuple[str, str], SessionMetered | CostAccrued] = {}
        self._metered = asyncio.Event()
        events.after(SessionMetered, self._note)
        events.after(CostAccrued, self._note)

    async def run(self) -> None:
        while True:
            await self._metered.wait()
            self._metered.clear()
            latest, self._latest = list(self._latest.items()), {}
            for start in range(0, len(latest), _BATCH):
                # The next meter value, or the session's end, makes up for one that is lost.
                with contextlib.suppress(StorageError):
                    batch = [(key, await self._progress(event)) for key, event in latest[start : start + _BATCH]]
                    await self._db.write(partial(self._store, batch))
            await asyncio.sleep(self._interval)

    def _note(self, event: SessionMetered | CostAccrued) -> None:
        if key := partner_session_key(event.session):
            self._latest[key] = event
            self._metered.set()

    async def _progress(self, event: SessionMetered | CostAccrued) -> SessionBody:
        link = self._links.get(event.session.station_id)
        running = link.state.running.get(event.session.id) if link else None
        if running is None:
            return progress(event.energy_wh, None) if isinstance(event, SessionMetered) else {}
        cost = await self._settlement.running_cost(running)
        return progress(running.energy_wh, cost)

    async def _store(self, batch: list[tuple[tuple[str, str], SessionBody]], tx: Tx) -> None:
        for key, figures in batch:
            await self._sessions.write(tx, *key, partial(_while_active, figures))


def _while_active(figures: SessionBody, old: SessionBody | None) -> SessionBody | None:
    return old | figures if old and old["status"] == SessionStatus.ACTIVE else None
