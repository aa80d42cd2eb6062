"""Keeps what stations remember of tokens, in their caches and local lists, in step with what is allowed."""

from sqlalchemy import select, union

from chassis.database import Tx
from chassis.ocppj import Version
from csms.commands import station_jobs
from csms.commands.models import ClearCache, SendLocalList
from csms.commands.outcome import StationError
from csms.commands.sender import Sender
from csms.core.authorization import Outcome
from csms.core.events import CardsChanged, StationChanged, TokensRevoked
from csms.features.local_list import send
from csms.features.local_list.tables import local_lists
from csms.services import Services
from csms.store.tables import decisions, sessions

CACHE, LIST = "clear cache", "local list"
_MOST_KEYS = 2000


def install(services: Services, runner: station_jobs.Errands) -> None:
    sender = Sender(services)

    async def revoked(tx: Tx, event: TokensRevoked) -> None:
        for start in range(0, len(event.tokens), _MOST_KEYS):
            tokens = event.tokens[start : start + _MOST_KEYS]
            told = select(decisions.c.station_id).where(
                decisions.c.token.in_(tokens), decisions.c.outcome == Outcome.ACCEPTED
            )
            served = select(sessions.c.station_id).where(sessions.c.token.in_(tokens), sessions.c.payer.is_not(None))
            await station_jobs.ask(services, tx, [row[0] for row in await tx.all(union(told, served))], CACHE)

    async def clear_cache(station_id: str, _: str) -> None:
        try:
            await sender.send(station_id, ClearCache(), by="revocation")
        except StationError as error:
            if not error.unsupported:
                raise

    async def cards_changed(tx: Tx, event: CardsChanged) -> None:
        await station_jobs.ask(services, tx, [row[0] for row in await tx.all(select(local_lists.c.station_id))], LIST)

    async def station_changed(tx: Tx, event: StationChanged) -> None:
        before, after = event.before, event.after
        moved = before and after and before.setup.location_id != after.setup.location_id
        if moved and await send.stored(tx, event.id):
            await station_jobs.ask(services, tx, [event.id], LIST)

    async def update_list(station_id: str, _: str) -> None:
        held, station = await send.stored(services.db, station_id), await services.stations.get(station_id)
        if not (held and station and station.protocol):
            return
        entries, _skipped = await send.wanted(services.db, station, Version(station.protocol), held.chosen)
        if entries != held.entries:
            outcome = await sender.send(station_id, SendLocalList(tokens=(), merge=True), by="card change")
            if not outcome.accepted and outcome.status != "NotSupported":
                raise StationError("The station did not take its local list.", outcome.status)

    services.events.during(TokensRevoked, revoked)
    services.events.during(CardsChanged, cards_changed)
    services.events.during(StationChanged, station_changed)
    runner.add(CACHE, clear_cache)
    runner.add(LIST, update_list)
