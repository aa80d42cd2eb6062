"""What a session that has a payer means for a reservation at its station."""

from datetime import timedelta
from enum import Enum, auto

from csms.core.authorization import Method
from csms.core.ledger.session import Session
from csms.features.reservations.reservation import OPEN, Reason, Reservation

# A station whose clock is behind ours holds an EVSE for longer, and dates a start earlier.
CLOCK_SLACK = timedelta(minutes=5)


class Relation(Enum):
    NONE = auto()
    USES = auto()
    VISITS = auto()
    """Somebody of the holder's group, who is billed apart, charges at another EVSE."""
    TAKES_EVSE = auto()
    """Another driver charges at the reserved EVSE."""


def relation(reservation: Reservation, session: Session) -> Relation:
    """Stations name no reservation, a placeholder or somebody else's, so the token decides and not the id."""
    began, named, here = session.limited_since, _names(reservation, session), is_at_its_evse(reservation, session)
    holder, is_open = is_holder(reservation, session), reservation.status in OPEN
    if not is_open and began > reservation.expires_at + (CLOCK_SLACK if named else timedelta()):
        return Relation.NONE
    # A queue may bring a session from before the reservation.
    if began < reservation.created_at - CLOCK_SLACK and not (named or (holder and here and is_open)):
        return Relation.NONE
    # A session may have used it after the backup, and have paid for it.
    if reservation.reason is Reason.RESTORED and not named:
        return Relation.NONE
    # With no token to go by on one side, the station's word is all that there is.
    if holder or (named and not (session.key and reservation.payer)):
        return Relation.USES
    if _is_related(reservation, session):
        return Relation.USES if here or _shares_bill(reservation, session) else Relation.VISITS
    taken = reservation.evse is not None and reservation.evse == session.evse
    return Relation.TAKES_EVSE if taken else Relation.NONE


def fit(reservation: Reservation, session: Session) -> tuple[bool, ...]:
    """Of several reservations that a session could use, it takes up the one for which this is greatest."""
    return (
        is_holder(reservation, session),
        reservation.evse == session.evse,
        _names(reservation, session),
        reservation.status in OPEN,
    )


def is_holder(reservation: Reservation, session: Session) -> bool:
    return not {session.key, session.token}.isdisjoint({reservation.tag, reservation.token})


def is_at_its_evse(reservation: Reservation, session: Session) -> bool:
    return None in (reservation.evse, session.evse) or reservation.evse == session.evse


def _names(reservation: Reservation, session: Session) -> bool:
    return session.reservation == reservation.known_as


def _is_related(reservation: Reservation, session: Session) -> bool:
    """Tell whether the token is of the holder's group, is a vehicle of their account, or is under their contract."""
    held, payer = reservation.payer, session.payer
    if not payer or payer.partner != (held.partner if held else None):
        return False
    if payer.group and payer.group in (reservation.group, held and held.group):
        return True
    own_vehicle = payer.method is Method.AUTOCHARGE and payer.account
    return bool(own_vehicle or payer.contract) and _shares_bill(reservation, session)


def _shares_bill(reservation: Reservation, session: Session) -> bool:
    held, payer = reservation.payer, session.payer
    return bool(held and payer and (held.account, held.contract) == (payer.account, payer.contract))
