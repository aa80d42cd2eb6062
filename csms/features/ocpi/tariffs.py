"""The tariffs module: what an eMSP can read of our tariffs, and is sent."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import Row, case, delete, func, select

from chassis import clock
from chassis.database import Tx
from chassis.outbox import Message
from csms.core.events import TariffChanged
from csms.core.ledger.session import Cdr
from csms.features.ocpi.ids import public_id
from csms.features.ocpi.tables import published_evses, published_tariffs
from csms.store.events import Events
from csms.store.tables import tariffs
from csms.store.tariffs import SHOWN
from roaming.ocpi.client import PartnerError, UnavailableError
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import Interface, Tariff
from roaming.ocpi.partner import Identity, Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes, is_away
from roaming.ocpi.server import OcpiServer

PUBLISHING = "published locations"
# The kinds of message whose order matters.
TARIFF, LOCATION, FIRST_SYNC = "tariff", "location", "first sync"
# A tariff that the eMSP's server has failed on this often is tried on its own, and no longer holds up its locations.
ATTEMPTS_BEFORE_LOCATIONS = 10
_LATE_TARIFF = "late tariff"
_c = published_tariffs.c
# An eMSP that asks for what has changed must get an old tariff that has just come into use.
_LAST_UPDATED = case((_c.published_at > tariffs.c.updated_at, _c.published_at), else_=tariffs.c.updated_at)
_PUBLISHED = select(tariffs.c.id, SHOWN, _LAST_UPDATED.label("last_updated")).join(
    published_tariffs, _c.tariff_id == tariffs.c.id
)


def billed_tariff_id(cdr: Cdr) -> str:
    return str(cdr.tariff.get("id") or "tariff")


def to_ocpi(us: Identity, id: str, document: Mapping[str, Any], last_updated: datetime) -> Tariff:
    ours = {"country_code": us.country_code, "party_id": us.party_id}
    return Tariff.parse({**document, **ours, "id": public_id(id), "last_updated": last_updated})


def tariff_topic(id: str) -> str:
    """It goes by the OCPI id."""
    return f"tariff {id}"


class TariffsModule:
    """A tariff is sent before the locations that name it, and deleted after those that no longer do."""

    def __init__(self, partners: Partners, pushes: Pushes, events: Events) -> None:
        self._partners = partners
        self._db = partners.db
        self._us = partners.identity
        self._pushes = pushes
        events.during(TariffChanged, self._changed)
        for kind in (TARIFF, _LATE_TARIFF):
            pushes.compose(kind, self._send)

    def serve(self, server: OcpiServer, flush: Callable[[], Awaitable[None]]) -> None:
        """Add the route. `flush` waits until the latest changes are published."""

        @server.route("GET", "tariffs", Interface.SENDER)
        async def page(call: Call) -> Reply:
            page = call.page_request()
            await flush()
            dated = _PUBLISHED.where(*page.filters(_LAST_UPDATED))
            total = await self._db.scalar(select(func.count()).select_from(dated.subquery()))
            rows = await self._db.all(dated.order_by(tariffs.c.id).offset(page.offset).limit(page.limit))
            return call.page([self._shown(row) for row in rows], total)

    async def follow_evses(self, tx: Tx) -> None:
        """Publish the tariffs that published EVSEs have come to name, and withdraw those that none names any more."""
        await tx.lock(PUBLISHING)
        named = select(published_evses.c.tariff_id).where(published_evses.c.tariff_id.is_not(None)).distinct()
        wanted = {row.tariff_id for row in await tx.all(named)}
        before = {row.tariff_id for row in await tx.all(select(_c.tariff_id))}
        for id in sorted(wanted ^ before):
            if id in wanted:
                await tx.execute(published_tariffs.insert(), {"tariff_id": id, "published_at": clock.now()})
            else:
                await tx.execute(delete(published_tariffs).where(_c.tariff_id == id))
            await self._queue(id, self._partners.receivers(), tx)

    async def resend(self, partner: Partner) -> None:
        for row in await self._db.all(select(_c.tariff_id)):
            await self._db.write(partial(self._queue, row.tariff_id, [partner]))

    def _shown(self, row: Row[Any]) -> Tariff:
        document, end = row.document, row.document.get("end_date_time")
        if end and datetime.fromisoformat(end) <= row.last_updated:  # it still prices sessions
            document = document | {"end_date_time": None}
        return to_ocpi(self._us, row.id, document, row.last_updated)

    async def _changed(self, tx: Tx, event: TariffChanged) -> None:
        # One that is deleted is withdrawn when its last EVSE lets go of it.
        if event.after and self._partners.receivers():
            await tx.lock(PUBLISHING)
            if await tx.one(select(published_tariffs).where(_c.tariff_id == event.id)):
                await self._queue(event.id, self._partners.receivers(), tx)

    async def _queue(self, id: str, partners: Iterable[Partner], tx: Tx, kind: str = TARIFF) -> None:
        for partner in partners:
            if partner.may_offer("tariffs", Interface.RECEIVER):
                topic = tariff_topic(public_id(id))
                await self._pushes.add_composed(tx, partner.id, topic, kind, {"tariff": id}, replace=True)

    async def _send(self, partner: Partner, message: Message) -> None:
        if not partner.may_offer("tariffs", Interface.RECEIVER):
            return
        id = message.body["tariff"]
        path = self._us.country_code, self._us.party_id, public_id(id)
        if row := await self._db.one(_PUBLISHED.where(tariffs.c.id == id)):
            try:
                await partner.call("PUT", "tariffs", Interface.RECEIVER, *path, body=self._shown(row))
            except UnavailableError as error:
                if is_away(error) or message.kind != TARIFF or message.attempts < ATTEMPTS_BEFORE_LOCATIONS:
                    raise
                await self._db.write(partial(self._queue, id, [partner], kind=_LATE_TARIFF))
        # OCPI ignores the case of ids, so the eMSP holds one tariff for T1 and t1.
        elif not await self._db.one(select(published_tariffs).where(func.upper(_c.tariff_id) == func.upper(id))):
            await self._pushes.wait_for(message, "the locations that named it", kinds=[LOCATION])
            try:
                await partner.call("DELETE", "tariffs", Interface.RECEIVER, *path)
            except PartnerError as error:
                if error.http != 404:
                    raise
