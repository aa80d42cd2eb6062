"""Puts off the settling of a session while its queued messages arrive, and settles it when they have stopped."""

import asyncio
import contextlib
from datetime import datetime, timedelta
from functools import partial

import structlog
from sqlalchemy import bindparam, or_, select

from chassis.clock import now
from chassis.database import Database, StorageError, Tx
from csms.core.ledger.late_messages import AT_ONCE, QUIET, after_waiting, counted, postponed
from csms.core.ledger.session import Session
from csms.core.stations import Station
from csms.store.events import Events
from csms.store.sessions import Sessions
from csms.store.settlement import Settlement
from csms.store.stations import Stations
from csms.store.tables import connections, sessions

# A queue that was cut off, with its connection or by our restart, is given this long to go on.
RECONNECT = timedelta(seconds=30)
_POLL_SECONDS, _RETRY = 1, timedelta(minutes=1)

log = structlog.get_logger()
_c = sessions.c
_POSTPONE = sessions.update().where(_c.id == bindparam("session"))
_POSTPONED = ("heard_at", "late_messages", "late_since", "settle_at")


class LateMessages:
    def __init__(
        self, db: Database, events: Events, stations: Stations, store: Sessions, settlement: Settlement
    ) -> None:
        self._db, self._events, self._stations = db, events, stations
        self._sessions, self._settlement = store, settlement
        self._started_at = now()

    async def take(self, tx: Tx, session: Session, before: Session, station: Station) -> Session:
        """Follow a stored message that can wait. The caller holds the station's lock."""
        session = counted(session, before)
        few = session.late_messages <= AT_ONCE and session.settle_at is None
        if few and (settled := await self._settlement.settle_unless_credited(tx, session, before, station)):
            return settled
        session = postponed(session)
        await tx.execute(_POSTPONE, {name: getattr(session, name) for name in _POSTPONED} | {"session": session.id})
        return session

    async def run(self) -> None:
        """Every node looks, and the station's lock lets one of them settle."""
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            with contextlib.suppress(StorageError):
                await self.settle_due(now())

    async def settle_due(self, time: datetime) -> None:
        link = connections.c
        steady = select(link.epoch).where(
            link.station_id == _c.station_id, link.closed_at.is_(None), link.opened_at <= time - QUIET
        )
        ready = [_c.ended_at.is_(None), steady.exists()]
        if self._started_at <= time - RECONNECT:
            ready.append(_c.settle_at <= time - RECONNECT)
        due = select(_c.id, _c.station_id).where(_c.settle_at <= time, ~_c.sealed, or_(*ready))
        for row in await self._db.all(due.order_by(_c.settle_at)):
            try:
                await self._db.write(partial(self._settle, row.id, row.station_id, time))
            except StorageError:
                raise
            except Exception:
                log.exception("late messages could not be settled, and will be retried", session=row.id)
                later = {"session": row.id, "settle_at": time + _RETRY}
                await self._db.write(partial(Tx.execute, statement=_POSTPONE, rows=later))

    async def _settle(self, id: int, station_id: str, time: datetime, tx: Tx) -> None:
        await tx.lock(f"station:{station_id}")
        session = await self._sessions.read(tx, id)
        if not (session and session.settle_at and session.settle_at <= time) or session.sealed:
            return
        station = await self._stations.read(tx, station_id) or Station(station_id, admitted=True)
        if session.active:
            await self._events.signal_with(tx, "station", station_id)
        await self._settlement.settle(tx, after_waiting(session), session, station)
