"""Reservations: made at a station, ended by a session, the clock or a cancellation, and billed for their time."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import ColumnElement, func, or_, select

from chassis.clock import now
from chassis.database import Reader, Tx
from csms.commands import station_jobs
from csms.commands.events import CallEnded, Reported
from csms.commands.values import MAX_NUMBER
from csms.core.authorization import Payer
from csms.core.events import SessionChanged
from csms.core.ledger.session import TariffSnapshot
from csms.core.pricing import parse_tariff, price_unused_reservation
from csms.core.stations import Location
from csms.features.reservations.tables import reservations
from csms.services import Services
from csms.store.cdrs import credit, draft
from csms.store.rows import build
from csms.store.tables import sessions

EXPIRY = "reservation"
LONGEST = timedelta(days=31)
STATION = "station"

c = reservations.c
_NUMBER = func.coalesce(c.number, c.id)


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
_USABLE = (*OPEN, Status.EXPIRED)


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


class Reservations:
    def __init__(self, services: Services) -> None:
        self._services = services

    def install(self, runner: station_jobs.Errands) -> None:
        events = self._services.events
        self._services.transaction_log.reserved_since = self._since
        runner.add(EXPIRY, self._expire, offline=True)
        events.during(SessionChanged, self._session_changed)
        events.during(CallEnded, self._call_ended)
        events.during(Reported, self._reported)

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
        row = await self.find(self._services.db, station_id, c.id == id)
        return row.number if row and row.number else id

    async def end_numbered(self, tx: Tx, station_id: str, number: int, status: Status, by: str | None) -> None:
        if row := await self.numbered(tx, station_id, number, *OPEN):
            await self.end(tx, station_id, row.id, status, by)

    async def change(self, tx: Tx, id: int, **values: Any) -> Reservation:
        row = await tx.one(reservations.update().where(c.id == id).values(values).returning(reservations))
        assert row
        changed = build(Reservation, row._mapping)
        await self._services.events.emit(tx, ReservationChanged(changed))
        return changed

    async def end(self, tx: Tx, station_id: str, id: int, status: Status, by: str | None = None) -> None:
        """End a reservation that no session followed, unless it is over."""
        services = self._services
        await tx.lock(f"station:{station_id}")
        if not (row := await self.find(tx, station_id, c.id == id, c.status.in_(OPEN))):
            return
        if row.remote_start and status is not Status.EXPIRED:
            await services.remote_starts.cancel(tx, row.remote_start)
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
            and (station := await services.stations.read(tx, station_id))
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
            await services.cdrs.issue(tx, cdr)

    async def _expire(self, station_id: str, subject: str) -> None:
        async def expire(tx: Tx) -> None:
            if await self.find(tx, station_id, c.id == int(subject), c.expires_at <= now()):
                await self.end(tx, station_id, int(subject), Status.EXPIRED)

        await self._services.db.write(expire)

    async def _since(self, tx: Tx, station_id: str, number: int) -> datetime | None:
        row = await self.numbered(tx, station_id, number, *_USABLE)
        return row.created_at if row else None

    async def _session_changed(self, tx: Tx, event: SessionChanged) -> None:
        session, before = event.session, event.before
        if session.reserved_at and not (before and before.reserved_at):
            row = await self.numbered(tx, session.station_id, session.reservation, *_USABLE)
        elif event.paid and session.active and session.reservation is None:
            # Not every station names the reservation that a transaction takes up.
            theirs = c.tag == session.key, or_(c.evse.is_(None), c.evse == session.evse), c.status.in_(OPEN)
            if row := await self.find(tx, session.station_id, *theirs):
                session = replace(session, reservation=row.number or row.id, reserved_at=row.created_at)
                naming = sessions.update().where(sessions.c.id == session.id)
                await tx.execute(naming.values(reservation=session.reservation, reserved_at=row.created_at))
        else:
            row = None
        if row:
            await self.change(tx, row.id, status=Status.USED, ended_at=session.started_at, session_id=session.id)
            if row.cdr_id and (billed := await self._services.cdrs.read(tx, row.cdr_id)):
                await self._services.cdrs.issue(tx, credit(billed))
        # A session may name its reservation before its token, so the tag is withdrawn only once there is a payer.
        if session.payer and session.reserved_at and (row or event.paid):
            used = await self.numbered(tx, session.station_id, session.reservation)
            if used and used.remote_start:
                await self._services.remote_starts.cancel(tx, used.remote_start)

    async def _call_ended(self, tx: Tx, event: CallEnded) -> None:
        call = event.call
        if call.action == "CancelReservation" and event.status:
            # A station rejects the cancellation of a reservation that it does not have.
            status, by = (Status.CANCELLED, call.by) if event.status == "Accepted" else (Status.REMOVED, STATION)
            await self.end_numbered(tx, call.station_id, call.payload["reservationId"], status, by)

    async def _reported(self, tx: Tx, event: Reported) -> None:
        if event.action == "ReservationStatusUpdate":
            removed = event.payload["reservationUpdateStatus"] == "Removed"
            status, by = (Status.REMOVED, STATION) if removed else (Status.EXPIRED, None)
            await self.end_numbered(tx, event.station_id, event.payload["reservationId"], status, by)
