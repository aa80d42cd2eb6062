"""A station's local list of our cards. Once sent it is kept up to date, since it outranks every other check."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Reader
from chassis.ocppj import Version
from csms.commands.context import CommandContext
from csms.commands.id_tokens import fits
from csms.commands.models import MAX_LIST, GetLocalListVersion, SendLocalList
from csms.commands.outcome import InvalidCommandError, Outcome
from csms.core.customers import Card
from csms.core.stations import Station
from csms.features.local_list.capacity import LIST_LENGTH, ask_capacity, capacity
from csms.features.local_list.tables import local_lists
from csms.features.local_list.transfer import Entries, ListTransfer
from csms.store.cards import CARDS, CardStore, card_from
from csms.store.tables import cards


class Wanted(NamedTuple):
    """The list that a station should have. `no_room` more cards do not fit, and `unsuitable` ones cannot be on it."""

    entries: Entries
    no_room: int
    unsuitable: int


async def stored(reader: Reader, station_id: str) -> Any:
    return await reader.one(select(local_lists).where(local_lists.c.station_id == station_id))


async def wanted(
    db: Database, station: Station, version: Version, chosen: Sequence[str] | None, held: Entries | None
) -> Wanted:
    """Where room is short, cards that may charge come first, and of those the ones that are `held` already."""
    query = CARDS if chosen is None else CARDS.where(cards.c.uid.in_(chosen))
    found = [card_from(row) for row in await db.all(query.order_by(cards.c.uid).limit(MAX_LIST + 1))]
    here = [card for card in found if not card.locations or station.setup.location_id in card.locations]
    entries = {card.uid: _entry(card, version) for card in here[:MAX_LIST] if fits(card.uid, version)}
    in_order = sorted(entries, key=lambda uid: (entries[uid][0] != "Accepted", uid not in (held or ())))
    fitting = {uid: entries[uid] for uid in in_order[: await capacity(db, station)]}
    return Wanted(fitting, len(entries) - len(fitting), len(found) - len(entries))


async def send_local_list(card_store: CardStore, context: CommandContext, command: SendLocalList) -> Outcome:
    db, station = context.db, context.station
    before = await stored(db, station.id)
    chosen = await _chosen(card_store, db, command, before)
    asked = await context.ask(GetLocalListVersion())
    if asked.version is None:
        return asked
    if chosen is None or len(chosen) > 1:
        await ask_capacity(context)
    if not command.merge:
        # The station may only have been busy when it seemed full.
        await (await context.forms()).forget(LIST_LENGTH)
    entries, no_room, unsuitable = await wanted(db, station, context.version, chosen, before and before.entries)
    held = before.entries if before and asked.version == before.version else None
    transfer = ListTransfer(context, await context.forms(), held, max(asked.version, before.version if before else 0))

    async def keep(holds: Entries | None, left_out: int | None) -> None:
        row = {"station_id": station.id, "version": transfer.version, "chosen": chosen, "at": now()}
        await db.write(lambda tx: tx.upsert(local_lists, row | {"entries": holds, "left_out": left_out}))

    # Noted first, so that a list that arrives in part, or without our knowing, is still kept up to date.
    await keep(None, None)
    if not (command.merge and await transfer.update(entries)):
        await transfer.replace(entries)
    holds, outcome = transfer.holds or {}, transfer.outcome
    listed = len(holds if outcome.accepted else entries)
    left_out = no_room + len(entries) - listed
    # A card may have been erased meanwhile. The list is then left in doubt, so that no later frame has to name it.
    named = {*holds, *(chosen or ())}
    left = {row.uid for row in await db.all(select(cards.c.uid).where(cards.c.uid.in_(named)))}
    chosen = chosen and [uid for uid in chosen if uid in left]
    await keep(transfer.holds if holds.keys() <= left else None, left_out if outcome.accepted else None)
    counts = {"version": transfer.version, "listed": listed, "skipped": unsuitable + left_out}
    if outcome.accepted and left_out:
        outcome.reason = f"The station's list takes only {listed} of the {listed + left_out} cards."
    return outcome.model_copy(update=counts)


async def _chosen(card_store: CardStore, db: Reader, command: SendLocalList, before: Any) -> list[str] | None:
    if command.tokens is None:
        return None
    uids = [card_store.ids.card(uid) for uid in command.tokens]
    known = await card_store.read(db, uids)
    for place, uid in enumerate(uids):
        if uid not in known:
            raise InvalidCommandError(
                f"tokens.{place} is not one of our cards, and only those can be listed.",
                "tokens",
                f"Number {place + 1} in this list is not one of our cards. Add it first, or leave it out.",
            )
    if not command.merge or before is None:
        return sorted(known)
    if before.chosen is None:
        return None
    still = await card_store.read(db, before.chosen)
    if len(merged := sorted(known.keys() | still.keys())) > MAX_LIST:
        raise InvalidCommandError(f"A local list holds at most {MAX_LIST} cards.")
    return merged


def _entry(card: Card, version: Version) -> list[Any]:
    # An expiry is left to the station's clock, so that the entry need not change when it passes.
    good = card.status == "active" and not card.account_blocked and not card.too_early(now())
    status = "Accepted" if good else "Blocked"
    group = card.group if card.group and fits(card.group, version) else None
    return [status, card.expires_at and card.expires_at.isoformat(), group]
