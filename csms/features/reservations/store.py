"""Stores reservations, and bills the time of one that no session followed."""

from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, func, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from csms.commands.id_tokens import Reserved
from csms.commands.outcome import InvalidCommandError
from csms.commands.station_jobs import Job, StationJobs
from csms.commands.values import MAX_NUMBER
from csms.core.authorization import Payer
from csms.core.ledger.session import Session, TariffSnapshot
from csms.core.pricing import parse_tariff, price_unused_reservation
from csms.core.stations import Location, Station
from csms.core.stored_ids import StoredIds, is_vid
from csms.features.reservations.reservation import OPEN, USABLE, Reservation, ReservationChanged, Status
from csms.features.reservations.tables import reservations
from csms.store.cdrs import Cdrs, draft
from csms.store.events import Events
from csms.store.remote_starts import RemoteStarts
from csms.store.rows import build
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots

EXPIRY = "reservation"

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

    async def end_numbered(self, tx: Tx, station_id: str, number: int, status: Status, by: str | None) -> None:
        if row := await self.numbered(tx, station_id, number, *OPEN):
            await self.end(tx, station_id, row.id, status, by)

    async def change(self, tx: Tx, id: int, **values: Any) -> Reservation:
        row = await tx.one(reservations.update().where(c.id == id).values(values).returning(reservations))
        assert row
        changed = build(Reservation, row._mapping)
        await self._events.emit(tx, ReservationChanged(changed))
        return changed

    async def end(self, tx: Tx, station_id: str, id: int, status: Status, by: str | None = None) -> None:
        """End a reservation that no session followed, unless it is over."""
        await tx.lock(f"station:{station_id}")
        if not (row := await self.find(tx, station_id, c.id == id, c.status.in_(OPEN))):
            return
        if row.remote_start and status is not Status.EXPIRED:
            await self._remote_starts.cancel(tx, row.remote_start)
        ended_at, cdr = min(now(), row.expires_at), None
        # The holder pays for time that the EVSE was surely held, and that we or the station did not cut short.
        owed = row.status == Status.ACTIVE and (
            status is Status.EXPIRED or (status is Status.CANCELLED and by == row.by)
        )
        if (
            owed
            and row.payer
            and row.tariff
            and row.location
            and (station := await self._stations.read(tx, station_id))
        ):
            tariff = parse_tariff(row.tariff)
            snapshot = TariffSnapshot(tariff, build(Location, row.location))
            bill = price_unused_reservation(
                tariff, row.created_at, ended_at, snapshot.zone, expired=status is Status.EXPIRED
            )
            if bill.total.incl_vat and not station.setup.free_vend:
                cdr = draft(station, row.evse, snapshot, build(Payer, row.payer), bill)
        await self.change(tx, id, status=status, ended_at=ended_at, ended_by=by, cdr_id=cdr and cdr.id)
        if cdr:
            await self._cdrs.issue(tx, cdr)

    async def expire(self, job: Job) -> None:
        async def expire(tx: Tx) -> None:
            if await self.find(tx, job.station_id, c.id == int(job.subject), c.expires_at <= now()):
                await self.end(tx, job.station_id, int(job.subject), Status.EXPIRED)

        await self._db.write(expire)

    async def with_reservation(self, tx: Tx, session: Session) -> Session:
        row = await self.numbered(tx, session.station_id, session.reservation, *USABLE)
        return replace(session, reserved_at=row.created_at) if row else session

    async def reserved_under(self, ids: StoredIds, station_id: str, uid: str) -> Reserved | None:
        """Return the tag under which the station holds a reservation for this card."""
        row = await self.find(self._db, station_id, c.status == Status.ACTIVE, c.token == ids.card(uid))
        if row and row.tag == row.token and is_vid(uid.upper()):
            raise InvalidCommandError(
                "The station holds a reservation under this card's own digits. Give those as the token."
            )
        return Reserved(uid.upper() if row.tag == row.token else row.tag, row.evse) if row else None
