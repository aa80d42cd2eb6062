"""The station jobs that end a reservation, or cancel at its station one that has ended here."""

import contextlib

from chassis.clock import now
from chassis.database import Database, Tx
from csms.commands.models import CancelReservation, Trigger
from csms.commands.outcome import NoAnswerError, OfflineError, StationError
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job
from csms.features.reservations.history import is_held
from csms.features.reservations.reservation import OPEN, Reason, Reservation, Status
from csms.features.reservations.store import BY_SERVER, Reservations, no_show_costs
from csms.features.reservations.tables import reservations
from csms.store.rows import build

c = reservations.c


async def expire(db: Database, store: Reservations, sender: Sender, job: Job) -> None:
    due = c.id == int(job.subject), c.status.in_(OPEN), c.expires_at <= now()
    if not (row := await store.find(db, job.station_id, *due)):
        return
    # A dead link goes unnoticed for a while, in which the holder may have found the station without power.
    silent = no_show_costs(row) and not await _answers(sender, job.station_id)

    async def end(tx: Tx) -> None:
        await tx.lock(f"station:{job.station_id}")
        if await store.find(tx, job.station_id, *due):
            await store.end(tx, job.station_id, row.id, Status.EXPIRED, silent=silent)

    await db.write(end)


async def check_fault(db: Database, store: Reservations, job: Job) -> None:
    """End a reservation whose EVSE went out of order, unless that has passed and the station still holds it."""

    async def check(tx: Tx) -> None:
        await tx.lock(f"station:{job.station_id}")
        row = await store.find(tx, job.station_id, c.id == int(job.subject), c.status == Status.ACTIVE)
        if row and not await is_held(tx, held := build(Reservation, row._mapping)):
            await store.remove(tx, held, Reason.OUT_OF_ORDER)

    await db.write(check)


async def release(db: Database, store: Reservations, sender: Sender, job: Job) -> None:
    """Cancel at its station a reservation that has ended here, unless it has expired or a newer one has its number."""
    row = await store.find(db, job.station_id, c.id == int(job.subject), c.expires_at > now())
    if row and not await store.numbered(db, job.station_id, row.number or row.id, *OPEN):
        # One that cannot cancel lets go at the expiry.
        with contextlib.suppress(StationError):
            await sender.send(job.station_id, CancelReservation(reservation=row.id), by=BY_SERVER)


async def _answers(sender: Sender, station_id: str) -> bool:
    try:
        with contextlib.suppress(StationError):
            await sender.send(station_id, Trigger(message="heartbeat"), by=BY_SERVER)
    except (NoAnswerError, OfflineError):
        return False
    return True
