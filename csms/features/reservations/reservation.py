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
    """The EVSE is no longer held, as when it broke, or a raw request took its number."""
    REFUSED = "refused"


class Reason(StrEnum):
    """Why no session took it up. Any but `no_show` waives its price."""

    NO_SHOW = "no_show"
    HOLDER_CAME = "holder_came"
    HOLDER_REFUSED = "holder_refused"
    TAKEN = "taken"
    OCCUPIED = "occupied"
    OUT_OF_ORDER = "out_of_order"
    OFFLINE = "offline"
    REBOOTED = "rebooted"
    DROPPED = "dropped"
    UNCONFIRMED = "unconfirmed"
    CANCEL_FAILED = "cancel_failed"
    RESTORED = "restored"

    @property
    def text(self) -> str:
        return _TEXTS[self]


_TEXTS = {
    Reason.NO_SHOW: "The EVSE was kept, and nobody came.",
    Reason.HOLDER_CAME: "The holder, or a card of their group, came to the station.",
    Reason.HOLDER_REFUSED: "The holder came, and their token was refused.",
    Reason.TAKEN: "Another driver took the EVSE.",
    Reason.OCCUPIED: "A car was at the EVSE.",
    Reason.OUT_OF_ORDER: "The EVSE was faulted or unavailable.",
    Reason.OFFLINE: "The station was offline.",
    Reason.REBOOTED: "The station restarted.",
    Reason.DROPPED: "The station stopped holding the EVSE.",
    Reason.UNCONFIRMED: "The station never confirmed the reservation.",
    Reason.CANCEL_FAILED: "A cancellation did not get through to the station.",
    Reason.RESTORED: "It was open in the backup that was restored, and may have been used since that was made.",
}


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
    number: int | None = None
    tag: str = ""
    """What the station holds it under: the token, or a stand-in."""
    remote_start: int | None = None
    group: str | None = None
    replaced_at: datetime | None = None
    reason: Reason | None = None

    @property
    def known_as(self) -> int:
        """The id that the station knows it by."""
        return self.number or self.id

    @property
    def held_since(self) -> datetime:
        return self.replaced_at or self.created_at

    @property
    def slack(self) -> timedelta:
        """A gap in holding the EVSE that does not count: a reconnect, or the difference between two clocks."""
        return min((self.expires_at - self.held_since) / 2, timedelta(minutes=1))


@dataclass(frozen=True, slots=True)
class ReservationChanged:
    """It was accepted or replaced by its station, or has ended. Its CdrIssued, if any, follows."""

    reservation: Reservation
