"""Marks the sessions that a power cut may have ended, and takes the mark off those that go on."""

from collections.abc import Collection, Coroutine
from dataclasses import replace
from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Database, Tx
from csms.core.events import ConnectionLost, SessionChanged
from csms.core.ledger.session import Interruption
from csms.core.station_state import StationState
from csms.store.events import Events
from csms.store.sessions import ACTIVE, Sessions
from csms.store.tables import sessions, stations

# A station that closed its connection in good order, or that we dropped, had power. It gets this long to come back.
OFFLINE_FOR = timedelta(minutes=3)
_MOST_KEYS = 500

c = sessions.c
_ITS = stations.c.id == c.station_id


class Interruptions:
    """An outage hits many stations at once, so their sessions share their statements."""

    def __init__(self, db: Database, events: Events, store: Sessions) -> None:
        self._db, self._events, self._sessions = db, events, store
        self._lost, self._booted = db.batched(self._all_lost), db.batched(self._all_booted)
        self._back = db.batched(self._all_back)
        events.after(ConnectionLost, self._connection_lost)

    async def booted(self, state: StationState, /) -> None:
        await self._booted(state.station.id)

    async def restored(self, tx: Tx, station_id: str) -> None:
        """Doubt, as after a boot, the sessions of which nothing has come since a backup was restored."""
        silent = c.heard_at < c.restored_at
        await self._mark(tx, [station_id], Interruption.REBOOT, silent, c.present)
        await self._mark(tx, [station_id], Interruption.STOPPED, silent, ~c.present)

    def reconnected(self, state: StationState) -> Coroutine[Any, Any, None] | None:
        """A station that comes back without a boot has had power all along."""

        async def resume() -> None:
            await self._back(state.station.id)

        offline = any(each.session.interruption is Interruption.OFFLINE for each in state.running.values())
        return resume() if offline else None

    async def sweep(self) -> None:
        """Mark the sessions of stations that have been away too long, and mend what a crash or a race left marked."""
        away = stations.c.node.is_(None), stations.c.last_seen_at < now() - OFFLINE_FOR
        back = stations.c.node.is_not(None), stations.c.last_seen_at > c.updated_at
        for old, new, which in ((None, Interruption.OFFLINE, away), (Interruption.OFFLINE, None, back)):
            wanted = c.interruption.is_not_distinct_from(old), select(stations.c.id).where(_ITS, *which).exists()
            if rows := await self._db.all(select(c.station_id).where(c.status == ACTIVE, *wanted)):
                await self._db.write(partial(self._mark_signalled, {row.station_id for row in rows}, new, wanted))

    async def _connection_lost(self, event: ConnectionLost) -> None:
        await self._lost(event)

    async def _all_lost(self, tx: Tx, lost: list[ConnectionLost]) -> None:
        query = select(stations.c.id, stations.c.epoch).where(stations.c.id.in_({each.station_id for each in lost}))
        latest = {ConnectionLost(row.id, row.epoch) for row in await tx.all(query)}.intersection(lost)
        await self._mark(tx, {each.station_id for each in latest}, Interruption.OFFLINE, c.interruption.is_(None))

    async def _all_booted(self, tx: Tx, ids: list[str]) -> None:
        await self._mark(tx, ids, Interruption.REBOOT, c.present)
        # Some chargers report their connectors before their boot, or boot twice, and do not report them again.
        await self._mark(tx, ids, Interruption.STOPPED, ~c.present)

    async def _all_back(self, tx: Tx, ids: list[str]) -> None:
        await self._mark(tx, ids, None, c.interruption == Interruption.OFFLINE)

    async def _mark_signalled(
        self, ids: set[str], interruption: Interruption | None, only: tuple[ColumnElement[bool], ...], tx: Tx
    ) -> None:
        await self._mark(tx, ids, interruption, *only)
        for id in () if interruption else ids:
            tx.after_commit(partial(self._events.signal, "station", id))

    async def _mark(
        self, tx: Tx, station_ids: Collection[str], interruption: Interruption | None, *only: ColumnElement[bool]
    ) -> None:
        ids, at = sorted(set(station_ids)), now()
        for id in ids:
            await tx.lock(f"station:{id}")
        for start in range(0, len(ids), _MOST_KEYS):
            which = c.station_id.in_(ids[start : start + _MOST_KEYS]), c.status == ACTIVE, *only
            found = await self._sessions.where(tx, *which)
            marking = sessions.update().where(c.id.in_([each.id for each in found]))
            await tx.execute(marking.values(interruption=interruption, updated_at=at))
            for before in found:
                session = replace(before, interruption=interruption, updated_at=at)
                await self._events.emit(tx, SessionChanged(session, before))
