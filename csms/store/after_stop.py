"""Finds the sessions before and after a time at an EVSE, to tell whose a reading after a stop is."""

from datetime import datetime

from sqlalchemy import BigInteger, ColumnElement, func, select, type_coerce

from chassis.database import Reader
from csms.core.ledger.after_stop import energy_after
from csms.core.ledger.energy import ROUNDING_MWH, EnergyBounds, Reading
from csms.core.ledger.facts import TransactionMessage, trusted
from csms.core.ledger.meter_summary import LONGEST_SESSION
from csms.core.ledger.session import Closing, Session
from csms.core.stations import Station
from csms.store.sessions import session_from
from csms.store.tables import sessions

_NO_DUPLICATE = sessions.c.closing.is_distinct_from(Closing.DUPLICATE)


async def session_before(reader: Reader, station_id: str, evse: int, at: datetime) -> Session | None:
    c = sessions.c
    there = select(sessions).where(c.station_id == station_id, c.evse == evse, _NO_DUPLICATE)
    earlier = there.where(c.started_at < at, c.started_at > at - LONGEST_SESSION)
    row = await reader.one(earlier.order_by(c.started_at.desc()).limit(1))
    return session_from(row) if row else None


async def next_start(reader: Reader, session: Session) -> datetime | None:
    """Return when its meter was next used. The cables of a charger that serves one car at a time may share one."""
    c = sessions.c
    same_meter: ColumnElement[bool] = c.evse == session.evse
    if session.register and session.ended_at:
        start_register = c.register - type_coerce(c.energy_wh, BigInteger)
        goes_on = start_register.between(session.register, session.register + ROUNDING_MWH)
        same_meter |= goes_on & (c.started_at >= session.ended_at)
    there = c.station_id == session.station_id, same_meter, _NO_DUPLICATE
    at: datetime | None = await reader.scalar(
        select(func.min(c.started_at)).where(*there, c.started_at > session.started_at)
    )
    return at


async def still_drawing(reader: Reader, station: Station, message: TransactionMessage) -> Session | None:
    """Return the stopped session after which samples with no transaction's id show more energy."""
    fact = message.fact
    if not message.evse or not trusted(fact.at, fact.received):
        return None
    session = await session_before(reader, station.id, message.evse, fact.at)
    if not session or session.active or session.closing or session.sealed:
        return None
    if session.register is None or session.read_at is None or fact.at < session.read_at:
        return None
    bounds = EnergyBounds(station.max_power_w(message.evse))
    if not energy_after(Reading(session.read_at, session.register), fact.samples, bounds):
        return None
    until = await next_start(reader, session)
    return None if until and until <= fact.at else session
