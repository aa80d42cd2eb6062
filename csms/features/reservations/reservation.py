"""A reservation, and the event by which other features follow it."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum

from csms.core.authorization import Payer

LONGEST = timedelta(days=31)


class Status(StrEnum):
    PENDING = "pending"
    """The station has not answered."""
    ACTIVE = "active"
    USED = "used"
    EXPIRED = "expired"
    CANCELLED = "cancelled"
    REMOVED = "removed"
    """By the station, as when the EVSE broke or a raw request took its number."""
    REFUSED = "refused"


OPEN = (Status.PENDING, Status.ACTIVE)
# A start that the station queued while offline arrives after our clock has ended the reservation.
USABLE = (*OPEN, Status.EXPIRED)


@dataclass(frozen=True, slots=True)
class Reservation:
    """`by` made it, and `ended_by` cancelled it. `cdr_id` is the bill of one that no session followed."""

    id: int
    station_id: str
    evse: int | None
    token: str
    payer: Payer | None
    by: str
    status: Status
    created_at: datetime
    expires_at: datetime
    ended_at: datetime | None = None
    ended_by: str | None = None
    session_id: int | None = None
    cdr_id: str | None = None


@dataclass(frozen=True, slots=True)
class ReservationChanged:
    """It was accepted or replaced by its station, or has ended. Its CdrIssued, if any, follows."""

    reservation: Reservation
