"""Keeps a visitor's limits in sight at a station that sends meter values seldom, or never."""

import asyncio
import contextlib
from datetime import timedelta
from decimal import Decimal

from sqlalchemy import or_, select

from chassis.clock import now
from chassis.ocppj import Version
from csms.core.ledger.session import Session
from csms.core.pricing import Point, price_session
from csms.core.pricing import State as Flow
from csms.core.stations import Station
from csms.features.payments import payment as rules
from csms.features.payments.notices import ANSWER_SECONDS
from csms.features.payments.payment import Payment, State
from csms.features.payments.store import Register, payment_from
from csms.features.payments.tables import payments
from csms.gateway.links import CALL_ERRORS
from csms.services import Services
from csms.store.tables import sessions

ROUND_SECONDS = 30
QUIET = timedelta(seconds=65)
READING_SECONDS = 5


async def watch_quiet_sessions(services: Services, register: Register) -> None:
    p, s = payments.c, sessions.c
    flowing = or_(s.state.is_(None), s.state == Flow.CHARGING)
    quiet = p.state == State.CHARGING, ~p.stop_wanted, s.present, flowing, s.heard_at < now() - QUIET
    rows = await services.db.all(select(payments).join(sessions, s.id == p.session_id).where(*quiet))
    async with asyncio.TaskGroup() as watches:
        for row in rows:
            watches.create_task(_watch(services, register, payment_from(row)))


async def _watch(services: Services, register: Register, payment: Payment) -> None:
    """Ask for a reading. If none comes, stop before the reserve could be used up."""
    station = await services.stations.get(payment.station_id)
    if not (station and station.online):
        return
    where = {"connectorId": payment.evse} if station.protocol == Version.V16 else {"evse": {"id": payment.evse}}
    with contextlib.suppress(*CALL_ERRORS):
        request = {"requestedMessage": "MeterValues", **where}
        await services.links.call(station.id, "TriggerMessage", request, timeout=ANSWER_SECONDS)
    await asyncio.sleep(READING_SECONDS)
    session = await services.sessions.get(payment.session_id or 0)
    unheard = session and session.active and session.heard_at < now() - QUIET
    if (
        session
        and unheard
        and payment.reserve
        and await _cost_by_next_round(services, session, station) > payment.reserve
    ):
        await register.change(payment, lambda it: rules.stop(it, now()))


async def _cost_by_next_round(services: Services, session: Session, station: Station) -> Decimal:
    """Suppose that it goes on at its last power or, if it never told one, at all that the EVSE can give."""
    snapshot, evse = await services.tariff_snapshots.of(services.db, session), station.evse(session.evse)
    if snapshot.tariff is None:
        return rules.ZERO
    power_w = int(session.power_w or (evse and evse.max_power_w) or 0)
    unseen = now() - session.heard_at + timedelta(seconds=ROUND_SECONDS + ANSWER_SECONDS + READING_SECONDS)
    energy_wh = session.energy_wh + power_w * int(unseen.total_seconds()) // 3600
    end = max(session.read_at or session.started_at, session.started_at) + unseen
    curve = [Point(session.started_at, rules.ZERO), Point(end, energy_wh)]
    return price_session(snapshot.tariff, curve, snapshot.zone).total.incl_vat
