"""The commands reserve and cancel-reservation."""

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from csms.commands.context import CommandContext
from csms.commands.id_tokens import TAG, IdTokens, refused_token
from csms.commands.models import CancelReservation, Reserve
from csms.commands.outcome import InvalidCommandError, OfflineError, Outcome, StationError
from csms.commands.request_forms import Form
from csms.commands.translate import IdToken
from csms.core.authorization import Payer
from csms.core.cards import judge
from csms.features.reservations.reservation import LONGEST, OPEN, Status
from csms.features.reservations.store import Reservations
from csms.features.reservations.tables import reservations
from csms.store.cards import CardStore
from csms.store.remote_starts import RemoteStarts

c = reservations.c


class ReservationCommands:
    def __init__(
        self, store: Reservations, id_tokens: IdTokens, cards: CardStore, remote_starts: RemoteStarts, patience: float
    ) -> None:
        """No further form of the tag is tried after `patience` seconds."""
        self._store, self._id_tokens, self._cards, self._remote_starts = store, id_tokens, cards, remote_starts
        self._patience = patience

    async def reserve(self, context: CommandContext, command: Reserve) -> Outcome:
        station, db, store = context.station, context.db, self._store
        if not now() < command.expires_at <= now() + LONGEST:
            raise InvalidCommandError(f"A reservation must end within the next {LONGEST.days} days.", "expires_at")
        if command.replaces is not None and not await store.find(
            db, station.id, c.id == command.replaces, c.status.in_(OPEN)
        ):
            raise InvalidCommandError("The station has no such active reservation to replace.", "replaces")
        if command.group:
            command = command.model_copy(update={"group": self._cards.ids.group(command.group)})
        tags = await self._id_tokens.tags(context, command.token, command.evse, later=True)
        sent: set[IdToken] = set()
        refused: list[int] = []
        over = False

        async def attempt(form: Form) -> Outcome | None:
            nonlocal over
            if over or (chosen := await tags.in_form(form[TAG]))[0] in sent:
                return None
            sent.add(chosen[0])
            try:
                outcome = await self._reserve_under(context, command, *chosen, refused)
            except StationError as error:
                over = error.unsupported
                raise
            # Any other refusal is about the EVSE.
            over = outcome.status != "Rejected"
            return outcome

        forms = [{TAG: form} for form in TAG.values]
        return await (await context.forms()).try_in_order(forms, attempt, within=self._patience)

    async def _reserve_under(
        self, context: CommandContext, command: Reserve, tag: IdToken, payer: Payer | None, refused: list[int]
    ) -> Outcome:
        """`refused` gathers the command's refused reservations, of which only the last is kept."""
        station, db, store = context.station, context.db, self._store
        card = None if payer else await self._cards.get(command.token.strip())
        result = card and judge(card, station.setup.location_id, now())
        if result and not result.accepted:
            raise refused_token(result.reason)
        held = {
            "evse": command.evse,
            "token": self._cards.ids.card(command.token),
            "tag": self._cards.ids.card(tag.text),
            "group": command.group,
            "payer": result.payer if result else payer,
            "account": card.account if card else payer and payer.account,
            "expires_at": command.expires_at,
        }

        async def hold(tx: Tx, id: int) -> None:
            if earlier := await tx.scalar(select(c.remote_start).where(c.id == id)):
                await self._remote_starts.cancel(tx, earlier)
            start = payer and await self._remote_starts.add(
                tx, station.id, command.evse, tag.text, command.expires_at, payer
            )
            await tx.execute(
                reservations.update().where(c.id == id).values(held | {"remote_start": start and start.id})
            )
            await store.expire_at(tx, station.id, id, command.expires_at)

        async def begin(tx: Tx) -> int:
            if refused:
                await tx.execute(reservations.delete().where(c.id.in_(refused), c.status == Status.REFUSED))
            id = await store.add(tx, station, context.by, held)
            while await store.find(tx, station.id, c.number == id, c.status.in_(OPEN)):
                await tx.execute(reservations.delete().where(c.id == id))
                id = await store.add(tx, station, context.by, held)
            await hold(tx, id)
            return id

        id = await db.write(begin) if command.replaces is None else command.replaces

        async def confirm(tx: Tx) -> None:
            await tx.lock(f"station:{station.id}")
            if await store.find(tx, station.id, c.id == id, c.status.in_(OPEN)):
                if command.replaces is not None:
                    await hold(tx, id)
                    await tx.execute(reservations.update().where(c.id == id).values(replaced_at=now()))
                await store.change(tx, id, status=Status.ACTIVE)

        async def refuse() -> None:
            if command.replaces is None:
                refused.append(id)
                await db.write(lambda tx: store.end(tx, station.id, id, Status.REFUSED))

        try:
            outcome = await context.ask(command, token=tag, reservation=await store.number_of(station.id, id))
        except (InvalidCommandError, OfflineError, StationError):
            await refuse()
            raise
        if not outcome.accepted:
            await refuse()
            return outcome
        await db.write(confirm)
        return outcome.model_copy(update={"reservation": id})

    async def cancel(self, context: CommandContext, command: CancelReservation) -> Outcome:
        number = await self._store.number_of(context.station.id, command.reservation)
        return await context.ask(CancelReservation(reservation=number))
