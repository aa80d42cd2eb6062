"""Follows what becomes of reservations at their stations: cancelled, expired, dropped or out of order."""

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from csms.commands.events.reservations import CancellationAnswered, RawReservationAccepted, ReservationDropped
from csms.commands.values import MAX_NUMBER
from csms.core.cards import judge
from csms.core.events import ConnectorsChanged, StationChanged
from csms.core.stations import MAX_EVSES
from csms.features.reservations.no_show import OUT_OF_ORDER
from csms.features.reservations.reservation import OPEN, Reason, Reservation, Status
from csms.features.reservations.store import Reservations
from csms.features.reservations.tables import reservations
from csms.store.cards import CardStore
from csms.store.rows import build
from csms.store.stations import Stations

_STATION = "station"

c = reservations.c


class Subscribers:
    def __init__(self, store: Reservations, stations: Stations, cards: CardStore) -> None:
        self._store, self._stations, self._cards = store, stations, cards

    async def raw_accepted(self, tx: Tx, event: RawReservationAccepted) -> None:
        await tx.lock(f"station:{event.station_id}")
        station = await self._stations.read(tx, event.station_id)
        if station is None or not 0 < event.number <= MAX_NUMBER:
            return
        uid = self._cards.ids.card(event.token)
        card = (await self._cards.read(tx, [uid])).get(uid)
        # Only one of our cards is known to be no vehicle.
        token = card.uid if card else event.masked_token
        expires_at = max(now(), event.expires_at or now())
        result = card and judge(card, station.setup.location_id, now())
        values = {
            "number": event.number,
            "evse": event.evse if event.evse and 0 < event.evse <= MAX_EVSES else None,
            "token": token,
            "tag": token.upper(),
            "payer": result.payer if result and result.accepted and expires_at > now() else None,
            "account": card and card.account,
            "expires_at": expires_at,
        }
        await self._store.end_numbered(tx, station.id, event.number, Status.REMOVED, event.by)
        id = await self._store.add(tx, station, event.by, values)
        await self._store.expire_at(tx, station.id, id, expires_at)
        await self._store.change(tx, id, status=Status.ACTIVE)

    async def cancellation_answered(self, tx: Tx, event: CancellationAnswered) -> None:
        if event.accepted:
            await self._store.end_numbered(tx, event.station_id, event.number, Status.CANCELLED, event.by)
        else:
            await self._store.end_numbered(tx, event.station_id, event.number, Status.REMOVED, _STATION, Reason.DROPPED)

    async def dropped(self, tx: Tx, event: ReservationDropped) -> None:
        if not (row := await self._store.numbered(tx, event.station_id, event.number, *OPEN)):
            return
        held = build(Reservation, row._mapping)
        if event.status == "NoTransaction":
            await self._store.end(tx, held.station_id, held.id, Status.EXPIRED, reason=Reason.HOLDER_CAME)
        elif event.status == "Expired" and now() >= held.expires_at - held.slack:
            await self._store.end(tx, held.station_id, held.id, Status.EXPIRED)
        else:
            await self._store.end(tx, held.station_id, held.id, Status.REMOVED, _STATION, Reason.DROPPED)

    async def connectors_changed(self, tx: Tx, event: ConnectorsChanged) -> None:
        """OCPP ends a reservation whose EVSE goes out of order, and 1.6 has no message to say so."""
        if not (broken := {(each.station_id, each.evse) for each in event.statuses if each.status in OUT_OF_ORDER}):
            return
        there = c.station_id.in_({id for id, _ in broken}), c.status == Status.ACTIVE, c.expires_at > now()
        for held in await self._store.where(tx, *there):
            if not broken.isdisjoint({(held.station_id, held.evse), (held.station_id, 0)}):
                await self._store.check_fault_soon(tx, held)

    async def station_changed(self, tx: Tx, event: StationChanged) -> None:
        if event.after is None:
            for row in await tx.all(select(c.id).where(c.station_id == event.id, c.ended_at.is_(None))):
                await self._store.end(tx, event.id, row.id, Status.REMOVED)
