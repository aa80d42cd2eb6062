"""Enforces a visitor's limits at a station that sends meter values seldom, or never."""

import asyncio
import contextlib
from datetime import timedelta
from decimal import Decimal

from sqlalchemy import or_, select

from chassis.clock import now
from chassis.database import Database
from chassis.ocppj import Version
from csms.core.ledger.session import Session
from csms.core.pricing import Point, price_session
from csms.core.pricing import State as Flow
from csms.core.stations import Station
from csms.features.payments import payment as rules
from csms.features.payments.evse_holds import ANSWER_SECONDS
from csms.features.payments.payment import Payment, State
from csms.features.payments.store import PaymentStore, payment_from
from csms.features.payments.tables import payments
from csms.gateway.links import CALL_ERRORS, Links
from csms.store import tables
from csms.store.sessions import Sessions
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots

CHECK_SECONDS = 30
QUIET = timedelta(seconds=65)
READING_SECONDS = 5


class QuietSessions:
    def __init__(
        self,
        db: Database,
        store: PaymentStore,
        stations: Stations,
        sessions: Sessions,
        snapshots: TariffSnapshots,
        links: Links,
    ) -> None:
        self._db, self._store, self._stations = db, store, stations
        self._sessions, self._snapshots, self._links = sessions, snapshots, links

    async def check_all(self) -> None:
        p, s = payments.c, tables.sessions.c
        flowing = or_(s.state.is_(None), s.state == Flow.CHARGING)
        quiet = p.state == State.CHARGING, ~p.stop_wanted, s.present, flowing, s.heard_at < now() - QUIET
        rows = await self._db.all(select(payments).join(tables.sessions, s.id == p.session_id).where(*quiet))
        async with asyncio.TaskGroup() as checks:
            for row in rows:
                checks.create_task(self._check(payment_from(row)))

    async def _check(self, payment: Payment) -> None:
        """Ask for a meter value. If none comes, stop before the reserve could be used up."""
        station = await self._stations.get(payment.station_id)
        if not (station and station.online):
            return
        where = {"connectorId": payment.evse} if station.protocol == Version.V16 else {"evse": {"id": payment.evse}}
        with contextlib.suppress(*CALL_ERRORS):
            request = {"requestedMessage": "MeterValues", **where}
            await self._links.call(station.id, "TriggerMessage", request, timeout=ANSWER_SECONDS)
        await asyncio.sleep(READING_SECONDS)
        session = await self._sessions.get(payment.session_id or 0)
        if not (payment.reserve and session and session.active and session.heard_at < now() - QUIET):
            return
        if await self._cost_by_next_check(session, station) > payment.reserve:
            await self._store.change(payment, lambda it: rules.stop(it, now()))

    async def _cost_by_next_check(self, session: Session, station: Station) -> Decimal:
        """Suppose that it goes on at its last power or, if it never told one, at all that the EVSE can give."""
        snapshot, evse = await self._snapshots.of(self._db, session), station.evse(session.evse)
        if snapshot.tariff is None:
            return rules.ZERO
        power_w = int(session.power_w or (evse and evse.max_power_w) or 0)
        unseen = now() - session.heard_at + timedelta(seconds=CHECK_SECONDS + ANSWER_SECONDS + READING_SECONDS)
        energy_wh = session.energy_wh + power_w * int(unseen.total_seconds()) // 3600
        end = max(session.read_at or session.started_at, session.started_at) + unseen
        curve = [Point(session.started_at, rules.ZERO), Point(end, energy_wh)]
        return price_session(snapshot.tariff, curve, snapshot.zone).total.incl_vat
