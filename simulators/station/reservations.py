"""Reservations, of one EVSE or of whichever is free."""

from typing import TYPE_CHECKING

from simulators.station.evse import Evse, Reservation
from simulators.station.tokens import Token

if TYPE_CHECKING:
    from simulators.station.station import Station


class Reservations:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._anywhere: dict[int, Reservation] = {}

    def make(self, number: int, reservation: Reservation) -> str:
        """Reserve an EVSE, or any if `number` is 0. The same id replaces an earlier reservation."""
        station = self._station
        wanted = [evse for evse in station.evses if number in (0, evse.id)]
        if not wanted or reservation.expires <= station.clock.now():
            return "Rejected"
        free = self._free(reservation.id)
        promised = len(self._anywhere.keys() - {reservation.id})
        if len(free) <= promised or not any(evse in free for evse in wanted):
            return station.sessions.obstacle(wanted[0]) or "Occupied"
        self.cancel(reservation.id)
        if number:
            wanted[0].reservation = reservation
        else:
            self._anywhere[reservation.id] = reservation
        return "Accepted"

    def cancel(self, id: int) -> bool:
        for evse in self._station.evses:
            if evse.reservation and evse.reservation.id == id:
                evse.reservation = None
                return True
        return self._anywhere.pop(id, None) is not None

    def leaves_room_for(self, evse: Evse, token: Token, group: str | None) -> bool:
        """Whether a start here still leaves an EVSE for everyone else who reserved any."""
        if any(reservation.admits(token, group) for reservation in self._anywhere.values()):
            return True
        return len([other for other in self._free() if other is not evse]) >= len(self._anywhere)

    def use(self, evse: Evse, token: Token, group: str | None) -> int | None:
        for reservation in (evse.reservation, *self._anywhere.values()):
            if reservation and reservation.admits(token, group):
                self.cancel(reservation.id)
                wrong = self._station.faults.wrong_reservation_id
                return reservation.id if wrong is None else wrong
        return None

    def lapse(self) -> None:
        station = self._station
        now = station.clock.now()
        ended = {r.id: "Expired" for r in self._anywhere.values() if r.expires <= now}
        for evse in station.evses:
            if evse.reservation and evse.reservation.expires <= now:
                ended[evse.reservation.id] = "Expired"
            elif evse.reservation and (evse.error or not evse.operative):
                ended[evse.reservation.id] = "Removed"
        for id, why in ended.items():
            self.cancel(id)
            if station.version != "1.6":
                update = {"reservationId": id, "reservationUpdateStatus": why}
                station.notify("ReservationStatusUpdate", update, durable=True)

    def _free(self, ignoring: int | None = None) -> list[Evse]:
        return [
            evse
            for evse in self._station.evses
            if not evse.held
            and (evse.status == "Available" or (evse.reservation is not None and evse.reservation.id == ignoring))
        ]
