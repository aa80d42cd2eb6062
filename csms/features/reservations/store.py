"""Stores reservations, and bills the time of one that no session followed."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from csms.commands.id_tokens import Reserved
from csms.commands.outcome import InvalidCommandError
from csms.commands.station_jobs import StationJobs
from csms.commands.values import MAX_NUMBER
from csms.core.authorization import Payer
from csms.core.ledger.session import Cdr, TariffSnapshot
from csms.core.pricing import Bill, parse_tariff, price_unused_reservation
from csms.core.stations import Location, Station
from csms.core.stored_ids import StoredIds, is_vid
from csms.features.reservations.history import reason_to_waive, was_asked_to_cancel
from csms.features.reservations.reservation import OPEN, Reason, Reservation, ReservationChanged, Status
from csms.features.reservations.tables import reservations
from csms.store.cdrs import Cdrs, credit, draft
from csms.store.events import Events
from csms.store.remote_starts import RemoteStarts
from csms.store.rows import build, builder
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots

EXPIRY, FAULT, RELEASE = "reservation", "reserved EVSE out of order", "release reservation"
BY_SERVER = "the server"
# An EVSE is out of order for a moment while its station boots, or tests itself.
_PASSING = timedelta(seconds=15)

c = reservations.c
_NUMBER = func.coalesce(c.number, c.id)


class Reservations:
    def __init__(
        self,
        db: Database,
        events: Events,
        stations: Stations,
        snapshots: TariffSnapshots,
        cdrs: Cdrs,
        remote_starts: RemoteStarts,
        station_jobs: StationJobs,
    ) -> None:
        self._db, self._events, self._stations, self._snapshots = db, events, stations, snapshots
        self._cdrs, self._remote_starts, self._jobs = cdrs, remote_starts, station_jobs

    async def add(self, tx: Tx, station: Station, by: str, values: dict[str, Any]) -> int:
        """Add a pending reservation at the station's present price, and return its id."""
        snapshot = await self._snapshots.current(tx, station)
        row = values | {"station_id": station.id, "by": by, "status": Status.PENDING, "created_at": now()}
        row |= {"tariff": snapshot.tariff and snapshot.tariff.to_json(), "location": snapshot.location}
        id: int = await tx.scalar(reservations.insert().returning(c.id), row)
        return id

    async def expire_at(self, tx: Tx, station_id: str, id: int, at: datetime) -> None:
        await self._jobs.add(tx, [station_id], EXPIRY, str(id), at)

    async def find(self, reader: Reader, station_id: str, *conditions: ColumnElement[bool]) -> Any:
        return await reader.one(
            select(reservations).where(c.station_id == station_id, *conditions).order_by(c.id).limit(1)
        )

    async def where(self, reader: Reader, *conditions: ColumnElement[bool]) -> list[Reservation]:
        return list(map(builder(Reservation), await reader.all(select(reservations).where(*conditions).order_by(c.id))))

    async def numbered(self, reader: Reader, station_id: str, number: int | None, *statuses: Status) -> Any:
        """Return the latest reservation that the station knows by a number, if it has one of any `statuses` given."""
        if not (number and 0 < number <= MAX_NUMBER):
            return None
        latest = select(reservations).where(
            c.station_id == station_id, _NUMBER.in_([number]), c.status != Status.REFUSED
        )
        row = await reader.one(latest.order_by(c.id.desc()).limit(1))
        return row if row and (not statuses or row.status in statuses) else None

    async def number_of(self, station_id: str, id: int) -> int:
        row = await self.find(self._db, station_id, c.id == id)
        return row.number if row and row.number else id

    async def end_numbered(
        self, tx: Tx, station_id: str, number: int, status: Status, by: str | None, reason: Reason | None = None
    ) -> None:
        if row := await self.numbered(tx, station_id, number, *OPEN):
            await self.end(tx, station_id, row.id, status, by, reason)

    async def change(self, tx: Tx, id: int, **values: Any) -> Reservation:
        row = await tx.one(reservations.update().where(c.id == id).values(values).returning(reservations))
        assert row
        changed = build(Reservation, row._mapping)
        await self._events.emit(tx, ReservationChanged(changed))
        return changed

    async def end(
        self,
        tx: Tx,
        station_id: str,
        id: int,
        status: Status,
        by: str | None = None,
        reason: Reason | None = None,
        *,
        silent: bool = False,
    ) -> None:
        """End a reservation that no session followed, unless it is over. A `reason` or a `silent` station waives it."""
        await tx.lock(f"station:{station_id}")
        if not (row := await self.find(tx, station_id, c.id == id, c.status.in_(OPEN))):
            return
        held, ended_at, cdr = build(Reservation, row._mapping), min(now(), row.expires_at), None
        expired, reason = status is Status.EXPIRED, reason or held.reason
        if not expired:
            await self.withdraw_tag(tx, held)
        # The holder does not pay for a reservation that we or the station cut short.
        priced = expired or (status is Status.CANCELLED and by == held.by)
        if priced and reason is None and (station := await self._stations.read(tx, station_id)):
            if held.status is Status.PENDING:
                reason = Reason.UNCONFIRMED
            elif expired and await was_asked_to_cancel(tx, held):
                reason = Reason.CANCEL_FAILED
            elif not (reason := await reason_to_waive(tx, held, station, ended_at, silent=silent)):
                cdr, reason = _bill(row, station, ended_at, expired=expired), Reason.NO_SHOW if expired else None
        await self.change(tx, id, status=status, ended_at=ended_at, ended_by=by, reason=reason, cdr_id=cdr and cdr.id)
        if cdr:
            await self._cdrs.issue(tx, cdr)

    async def remove(self, tx: Tx, held: Reservation, reason: Reason) -> None:
        """End a reservation that cannot be kept, though its station has not said so."""
        await self.end(tx, held.station_id, held.id, Status.REMOVED, BY_SERVER, reason)
        await self.release(tx, held)

    async def release(self, tx: Tx, held: Reservation) -> None:
        """Have the station let go of a reservation that has ended here."""
        await self._jobs.add(tx, [held.station_id], RELEASE, str(held.id))

    async def waive(self, tx: Tx, held: Reservation, reason: Reason) -> None:
        """Make it free, whether it is still open or has been billed. The first reason stays."""
        unwaived = or_(c.reason.is_(None), c.reason == Reason.NO_SHOW)
        await tx.execute(reservations.update().where(c.id == held.id, unwaived).values(reason=reason))
        await self.credit(tx, held)

    async def credit(self, tx: Tx, held: Reservation) -> None:
        if held.cdr_id and (billed := await self._cdrs.read(tx, held.cdr_id)):
            await tx.execute(reservations.update().where(c.id == held.id).values(cdr_id=None))
            await self._cdrs.issue(tx, credit(billed))

    async def withdraw_tag(self, tx: Tx, held: Reservation) -> None:
        if held.remote_start:
            await self._remote_starts.cancel(tx, held.remote_start)

    async def check_fault_soon(self, tx: Tx, held: Reservation) -> None:
        await self._jobs.add(tx, [held.station_id], FAULT, str(held.id), now() + min(held.slack, _PASSING))

    async def reserved_under(self, ids: StoredIds, station_id: str, uid: str) -> Reserved | None:
        """Return the tag under which the station holds a reservation for this card."""
        row = await self.find(self._db, station_id, c.status == Status.ACTIVE, c.token == ids.card(uid))
        if row and row.tag == row.token and is_vid(uid.upper()):
            raise InvalidCommandError(
                "The station holds a reservation under this card's own digits. Give those as the token.", "token"
            )
        return Reserved(uid.upper() if row.tag == row.token else row.tag, row.evse) if row else None


def no_show_costs(row: Any) -> bool:
    return row.reason is None and _price(row, row.expires_at, expired=True) is not None


def _price(row: Any, ended_at: datetime, *, expired: bool) -> tuple[TariffSnapshot, Bill] | None:
    if not (row.payer and row.tariff and row.location):
        return None
    tariff = parse_tariff(row.tariff)
    snapshot = TariffSnapshot(tariff, build(Location, row.location))
    bill = price_unused_reservation(tariff, row.created_at, ended_at, snapshot.zone, expired=expired)
    return (snapshot, bill) if bill.total.incl_vat else None


def _bill(row: Any, station: Station, ended_at: datetime, *, expired: bool) -> Cdr | None:
    if station.setup.free_vend or not (priced := _price(row, ended_at, expired=expired)):
        return None
    snapshot, bill = priced
    return draft(station, row.evse, snapshot, build(Payer, row.payer), bill)
