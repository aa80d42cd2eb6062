"""Ties a session to the reservation that it takes up, and ends one whose EVSE another driver took."""

from dataclasses import replace

from sqlalchemy import and_, or_

from chassis.database import Tx
from csms.core.events import SessionChanged
from csms.core.ledger.session import Session
from csms.features.reservations.holder import CLOCK_SLACK, Relation, fit, is_at_its_evse, is_holder, relation
from csms.features.reservations.reservation import OPEN, USABLE, Reason, Status
from csms.features.reservations.store import Reservations
from csms.features.reservations.tables import reservations

c = reservations.c


async def with_reservation(store: Reservations, tx: Tx, session: Session) -> Session:
    """Runs before the session is priced."""
    lately = and_(c.status == Status.EXPIRED, c.expires_at >= session.limited_since - CLOCK_SLACK)
    usable = []
    for each in await store.where(tx, c.station_id == session.station_id, or_(c.status.in_(OPEN), lately)):
        match relation(each, session):
            case Relation.USES:
                usable.append(each)
            case Relation.VISITS:
                await store.waive(tx, each, Reason.HOLDER_CAME)
            case Relation.TAKES_EVSE if each.status in OPEN:
                await store.remove(tx, each, Reason.TAKEN)
            case Relation.TAKES_EVSE:
                await store.waive(tx, each, Reason.TAKEN)
    if not usable:
        return session
    used = max(usable, key=lambda each: fit(each, session))
    return replace(session, reservation=used.known_as, reserved_at=used.created_at)


async def session_changed(store: Reservations, tx: Tx, event: SessionChanged) -> None:
    session, before = event.session, event.before
    if not session.reserved_at or (before and before.reserved_at):
        return
    its = c.station_id == session.station_id, c.created_at == session.reserved_at, c.status.in_(USABLE)
    for used in [each for each in await store.where(tx, *its) if each.known_as == session.reservation]:
        await store.credit(tx, used)
        await store.change(
            tx, used.id, status=Status.USED, ended_at=session.started_at, session_id=session.id, reason=None
        )
        if is_at_its_evse(used, session):
            await store.withdraw_tag(tx, used)
        elif is_holder(used, session):
            # The station still holds the other EVSE. After anybody else's start, the holder may yet come for it.
            await store.withdraw_tag(tx, used)
            await store.release(tx, used)
