"""Finds the tokens that we accepted, and that a reservation then kept from charging.

An Authorize names no EVSE, so we accept any good token. The station turns it away by itself, and does not tell us.
"""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import or_, select

from chassis.clock import timestamp
from chassis.database import Reader
from csms.core import stations
from csms.core.authorization import Decision, Outcome
from csms.core.authorizer import SHOWN_TO_STOP
from csms.core.ledger.session import Session
from csms.features.reservations.reservation import LONGEST, Reason, Reservation, Status
from csms.features.reservations.store import Reservations
from csms.features.reservations.tables import reservations
from csms.store import tables
from csms.store.sessions import Sessions

# Chargers round their times to the second, and report a status a moment after our answer.
_MOMENT = timedelta(seconds=2)
# How long a driver may take from plugging in to showing the card, and the other way round.
_TO_SHOW, _TO_PLUG_IN = timedelta(minutes=2), timedelta(minutes=15)

c = reservations.c


async def turned_away(
    db: Reader, store: Reservations, sessions: Sessions, decisions: Sequence[Decision]
) -> dict[str, str]:
    """Return a sentence for the id of each that led to no session while the station held an EVSE for another token."""
    accepted = [each for each in decisions if _is_accepted_authorize(each)]
    if not accepted:
        return {}
    times = [each.at for each in accepted]
    around = await store.where(
        db,
        c.station_id.in_({each.station_id for each in accepted}),
        c.status.not_in((Status.PENDING, Status.REFUSED)),
        c.created_at <= max(times),
        c.expires_at > min(times),
    )
    found = {}
    for decision in accepted:
        held = [each for each in around if _was_held(each, decision)]
        if held and not any(_is_for(each, decision) for each in held) and await _kept_out(db, sessions, decision, held):
            found[decision.id] = _sentence(held)
    return found


def _is_accepted_authorize(decision: Decision) -> bool:
    to_start = decision.evse is None and not decision.reason.startswith(SHOWN_TO_STOP)
    return decision.outcome is Outcome.ACCEPTED and decision.key is not None and to_start


def _was_held(reservation: Reservation, decision: Decision) -> bool:
    """Before it was replaced, it may have been for another token or EVSE."""
    until = min(reservation.ended_at or reservation.expires_at, reservation.expires_at)
    here = reservation.station_id == decision.station_id and reservation.reason is not Reason.UNCONFIRMED
    return here and reservation.held_since <= decision.at < until


def _is_for(reservation: Reservation, decision: Decision) -> bool:
    shown = {decision.key, decision.payer and decision.payer.token}
    return not shown.isdisjoint({reservation.tag, reservation.token}) or _in_group(decision, reservation.group)


def _in_group(decision: Decision, group: str | None) -> bool:
    """Stations compare groups in any case."""
    own = decision.payer and decision.payer.group
    return bool(own and group and own.upper() == group.upper())


async def _kept_out(db: Reader, sessions: Sessions, decision: Decision, held: list[Reservation]) -> bool:
    d, s, at = tables.decisions.c, tables.sessions.c, decision.at
    later = select(d.id, d.evse).where(d.key == decision.key, d.id > decision.id)
    again = await db.one(later.where(d.station_id == decision.station_id).order_by(d.id).limit(1))
    # A slow driver's start is decided anew. After a second Authorize, a session is that try's.
    own = [decision.id, *([again.id] if again and again.evse else [])]
    followed = s.decision_id.in_(own) & (s.started_at <= at + _TO_PLUG_IN)
    running = (s.decision_id < decision.id) & or_(s.ended_at.is_(None), s.ended_at > at - _MOMENT)
    here = s.station_id == decision.station_id, s.started_at > at - LONGEST
    there = await sessions.where(db, *here, or_(followed, running))
    if any(each.decision_id in own or _may_stop(decision, each) for each in there):
        return False

    taken = {each.evse for each in there} | {each.evse for each in held}
    connectors = select(tables.connectors.c.evse).where(tables.connectors.c.station_id == decision.station_id)
    others = {row.evse for row in await db.all(connectors)} - taken - {0}
    if len(others) <= sum(each.evse is None for each in held):
        return True
    # With an EVSE to spare, only one that is reserved by its number turns anybody away.
    return any(each.evse for each in held) and others.isdisjoint(await _newly_occupied(db, decision))


def _may_stop(decision: Decision, session: Session) -> bool:
    return session.key == decision.key or _in_group(decision, session.payer.group if session.payer else None)


async def _newly_occupied(db: Reader, decision: Decision) -> set[int]:
    """Return the EVSEs at which somebody was about to charge, before the next token was shown."""
    d, h = tables.decisions.c, tables.connector_history.c
    later = select(d.at).where(d.station_id == decision.station_id, d.id > decision.id)
    until = decision.at + _MOMENT
    until = min(until, await db.scalar(later.order_by(d.id).limit(1)) or until)
    lately = h.station_id == decision.station_id, h.at.between(decision.at - _TO_SHOW, until)
    latest = {row.evse: row.status for row in await db.all(select(h.evse, h.status).where(*lately).order_by(h.id))}
    return {evse for evse, status in latest.items() if status == stations.Status.OCCUPIED}


def _sentence(held: list[Reservation]) -> str:
    places = (f"{f'EVSE {each.evse}' if each.evse else 'an EVSE'} until {timestamp(each.expires_at)}" for each in held)
    return (
        f"But no session has followed so far. The station was keeping {' and '.join(places)} for another card, "
        "so it could start only at an EVSE that was not reserved."
    )
