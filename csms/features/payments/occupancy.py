"""Whether a visitor can have an EVSE."""

from sqlalchemy import select

from chassis.database import Reader
from csms.features.payments.payment import AWAITING_SESSION
from csms.features.payments.tables import payments
from csms.services import Services
from csms.store.sessions import ACTIVE
from csms.store.tables import sessions


async def is_taken(services: Services, reader: Reader, station_id: str, evse: int) -> bool:
    """A car that is plugged in does not count until somebody pays for it: it is likely the visitor's own."""
    p, s = payments.c, sessions.c
    starting = select(p.id).where(p.station_id == station_id, p.evse == evse, p.state.in_(AWAITING_SESSION))
    if await reader.one(starting.limit(1)):
        return True
    running = await services.sessions.where(reader, s.station_id == station_id, s.evse == evse, s.status == ACTIVE)
    return any(session.payer and session.present for session in running)
