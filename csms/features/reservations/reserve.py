"""The requests that make and cancel reservations."""

from typing import Any

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from chassis.masking import mask_payload
from chassis.ocppj import Payload
from csms.commands import station_jobs
from csms.commands.context import CommandContext
from csms.commands.id_tokens import tag_for
from csms.commands.models import CancelReservation, Reserve
from csms.commands.outcome import InvalidCommandError, OfflineError, Outcome, StationError
from csms.commands.values import MAX_NUMBER
from csms.core.authorization import Payer
from csms.core.cards import judge
from csms.core.stations import MAX_EVSES
from csms.features.reservations.store import EXPIRY, LONGEST, OPEN, Reservations, Status
from csms.features.reservations.tables import reservations
from csms.gateway.repair.times import read_time

c = reservations.c


async def reserve(context: CommandContext, command: Reserve, payer: Payer | None) -> Outcome:
    services, station = context.services, context.station
    book, db = Reservations(services), services.db
    if not now() < command.expires_at <= now() + LONGEST:
        raise InvalidCommandError(f"expires_at must be within the next {LONGEST.days} days.")
    if command.replaces is not None and not await book.find(
        db, station.id, c.id == command.replaces, c.status.in_(OPEN)
    ):
        raise InvalidCommandError("The station has no such active reservation to replace.")
    tag, vouched = await tag_for(context, command.token, command.evse, payer)
    card = None if vouched else await services.cards.get(command.token.strip())
    result = card and judge(card, station.setup.location_id, now())
    if result and not result.accepted:
        raise InvalidCommandError(f"The token may not charge here. {result.reason}")
    held = {
        "evse": command.evse,
        "token": command.token.strip().upper(),
        "tag": tag.text.upper(),
        "payer": result.payer if result else vouched,
        "expires_at": command.expires_at,
    }

    async def hold(tx: Tx, id: int) -> None:
        if earlier := await tx.scalar(select(c.remote_start).where(c.id == id)):
            await services.remote_starts.cancel(tx, earlier)
        start = vouched and await services.remote_starts.add(
            tx, station.id, command.evse, tag.text, command.expires_at, vouched
        )
        await tx.execute(reservations.update().where(c.id == id).values(held | {"remote_start": start and start.id}))
        await station_jobs.ask(services, tx, [station.id], EXPIRY, str(id), command.expires_at)

    async def begin(tx: Tx) -> int:
        id = await _insert(tx, context, held)
        while await book.find(tx, station.id, c.number == id, c.status.in_(OPEN)):
            await tx.execute(reservations.delete().where(c.id == id))
            id = await _insert(tx, context, held)
        await hold(tx, id)
        return id

    id = await db.write(begin) if command.replaces is None else command.replaces

    async def confirm(tx: Tx) -> None:
        await tx.lock(f"station:{station.id}")
        if await book.find(tx, station.id, c.id == id, c.status.in_(OPEN)):
            if command.replaces is not None:
                await hold(tx, id)
            await book.change(tx, id, status=Status.ACTIVE)

    async def refuse() -> None:
        if command.replaces is None:
            await db.write(lambda tx: book.end(tx, station.id, id, Status.REFUSED))

    try:
        outcome = await context.ask(command, token=tag, reservation=await book.number_of(station.id, id))
    except (InvalidCommandError, OfflineError, StationError):
        await refuse()
        raise
    if not outcome.accepted:
        await refuse()
        return outcome
    await db.write(confirm)
    return outcome.model_copy(update={"reservation": id})


async def cancel(context: CommandContext, command: CancelReservation) -> Outcome:
    number = await Reservations(context.services).number_of(context.station.id, command.reservation)
    return await context.ask(CancelReservation(reservation=number))


async def track_raw(context: CommandContext, request: Payload) -> None:
    """Keep a raw ReserveNow that the station has accepted."""
    services, station, book = context.services, context.station, Reservations(context.services)
    number: int = request["reservationId"] if "reservationId" in request else request["id"]
    evse = request.get("connectorId", request.get("evseId"))
    if not 0 < number <= MAX_NUMBER:
        return
    shown = request["idTag"] if "idTag" in request else request["idToken"]["idToken"]
    hidden = mask_payload(request.get("idToken") or {"idTag": shown})
    card = await services.cards.get(shown.strip())
    # Only one of our cards is known to be no vehicle.
    token = card.uid if card else hidden.get("idTag") or hidden.get("idToken", "")
    expires_at = max(now(), read_time(request.get("expiryDate") or request["expiryDateTime"]) or now())
    result = card and judge(card, station.setup.location_id, now())
    held = {
        "number": number,
        "evse": evse if evse and 0 < evse <= MAX_EVSES else None,
        "token": token,
        "tag": token.upper(),
        "payer": result.payer if result and result.accepted and expires_at > now() else None,
        "expires_at": expires_at,
    }

    async def keep(tx: Tx) -> None:
        await tx.lock(f"station:{station.id}")
        await book.end_numbered(tx, station.id, number, Status.REMOVED, context.by)
        id = await _insert(tx, context, held)
        await station_jobs.ask(services, tx, [station.id], EXPIRY, str(id), expires_at)
        await book.change(tx, id, status=Status.ACTIVE)

    await services.db.write(keep)


async def _insert(tx: Tx, context: CommandContext, held: dict[str, Any]) -> int:
    snapshot = await context.services.tariff_snapshots.current(tx, context.station)
    row = held | {"station_id": context.station.id, "by": context.by, "status": Status.PENDING, "created_at": now()}
    row |= {"tariff": snapshot.tariff and snapshot.tariff.to_json(), "location": snapshot.location}
    id: int = await tx.scalar(reservations.insert().returning(c.id), row)
    return id
