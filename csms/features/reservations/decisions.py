"""Finds the tokens that we accepted, and that a reservation then kept from charging.

An Authorize names no EVSE, so we accept any good token. The station turns it away by itself, and does not tell us.
"""

from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import or_, select

from chassis.clock import timestamp
from chassis.database import Reader
from csms.core.authorization import Decision, Outcome
from csms.core.ledger.session import Session
from csms.features.reservations.holder import CLOCK_SLACK
from csms.features.reservations.reservation import LONGEST, Reservation, Status
from csms.features.reservations.store import Reservations
from csms.features.reservations.tables import reservations
from csms.store import tables
from csms.store.sessions import Sessions

# Chargers round their times to the second.
_ROUNDING = timedelta(seconds=2)

c, d, s = reservations.c, tables.decisions.c, tables.sessions.c


async def turned_away(
    db: Reader, store: Reservations, sessions: Sessions, decisions: Sequence[Decision]
) -> dict[str, str]:
    """Return a sentence for the id of each that led to no session while the station held an EVSE for another token."""
    accepted = [each for each in decisions if each.outcome is Outcome.ACCEPTED and each.evse is None and each.key]
    if not accepted:
        return {}
    times = [each.at for each in accepted]
    held = await store.where(
        db,
        c.station_id.in_({each.station_id for each in accepted}),
        c.status.not_in((Status.PENDING, Status.REFUSED)),
        c.created_at <= max(times),
        c.expires_at > min(times),
    )
    found = {}
    for decision in accepted:
        then = [each for each in held if _was_held(each, decision)]
        if then and not any(_is_for(each, decision) for each in then) and not await _charged(db, sessions, decision):
            found[decision.id] = _sentence(then)
    return found


def _was_held(reservation: Reservation, decision: Decision) -> bool:
    until = reservation.ended_at or reservation.expires_at
    return reservation.station_id == decision.station_id and reservation.created_at <= decision.at < until


def _is_for(reservation: Reservation, decision: Decision) -> bool:
    payer = decision.payer
    own = not {decision.key, payer and payer.token}.isdisjoint({reservation.tag, reservation.token})
    return own or bool(payer and payer.group and payer.group == reservation.group)


async def _charged(db: Reader, sessions: Sessions, decision: Decision) -> bool:
    """Tell whether a session followed, or ran already, so that the token was shown to stop it."""
    at = decision.at
    began = s.started_at.between(at - LONGEST, at + CLOCK_SLACK)
    not_over = or_(s.ended_at.is_(None), s.ended_at > at - _ROUNDING)
    around = await sessions.where(db, s.station_id == decision.station_id, began, not_over)
    related = [each for each in around if _belongs(decision, each)]
    # A driver who is turned away tries another EVSE, and that session is the later try's.
    later = d.id.in_([each.decision_id for each in related]), d.id > decision.id, d.evse.is_(None)
    return bool(related) and len(await db.all(select(d.id).where(*later))) < len(related)


def _belongs(decision: Decision, session: Session) -> bool:
    group = decision.payer and decision.payer.group
    return session.key == decision.key or bool(group and session.payer and session.payer.group == group)


def _sentence(held: list[Reservation]) -> str:
    places = (f"{f'EVSE {each.evse}' if each.evse else 'an EVSE'} until {timestamp(each.expires_at)}" for each in held)
    return f"But no session has followed: the station was keeping {' and '.join(places)} for another card."
