"""Events about the reservations that a station holds. `number` is the id that the station knows one by."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime

from chassis.masking import is_pin_type, mask_payload
from chassis.ocppj import Payload
from csms.commands.events.calls import OutgoingCall, Reported
from csms.gateway.repair.times import read_time


@dataclass(frozen=True, slots=True)
class RawReservationAccepted:
    """A station has accepted a raw ReserveNow. `token` may be a MAC, never a PIN; `masked_token` may be stored."""

    station_id: str
    number: int
    evse: int | None
    token: str = field(repr=False)
    masked_token: str
    expires_at: datetime | None
    by: str


@dataclass(frozen=True, slots=True)
class CancellationAnswered:
    """A station rejects the cancellation of a reservation that it does not have."""

    station_id: str
    number: int
    accepted: bool
    by: str


@dataclass(frozen=True, slots=True)
class ReservationDropped:
    """A station says that a reservation is over. `status` is Expired, Removed or, on 2.1, NoTransaction."""

    station_id: str
    number: int
    status: str


def of_answer(call: OutgoingCall, answer: Payload) -> Iterator[RawReservationAccepted | CancellationAnswered]:
    request, accepted = call.payload, answer.get("status") == "Accepted"
    if call.action == "CancelReservation":
        yield CancellationAnswered(call.station_id, request["reservationId"], accepted, call.by)
    elif call.action == "ReserveNow" and call.raw and accepted:
        name = "idTag" if "idTag" in request else "idToken"
        token = request if name == "idTag" else request["idToken"]
        yield RawReservationAccepted(
            call.station_id,
            request["reservationId"] if "reservationId" in request else request["id"],
            request.get("connectorId", request.get("evseId")),
            "" if is_pin_type(token.get("type")) else token[name],
            mask_payload(token)[name],
            read_time(request.get("expiryDate") or request["expiryDateTime"]),
            call.by,
        )


def of_report(report: Reported) -> Iterator[ReservationDropped]:
    if report.action == "ReservationStatusUpdate":
        status = report.payload["reservationUpdateStatus"]
        yield ReservationDropped(report.station_id, report.payload["reservationId"], status)
