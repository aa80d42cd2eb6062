"""The tariffs module: what an eMSP can read of our tariffs, and is sent."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import func, select

from chassis.database import Tx
from csms.core.events import TariffChanged
from csms.core.ledger.session import Cdr
from csms.features.ocpi.ids import public_id
from csms.store.events import Events
from csms.store.tables import tariffs
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import Interface, Tariff
from roaming.ocpi.partner import Identity, Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer


def billed_tariff_id(cdr: Cdr) -> str:
    return str(cdr.tariff.get("id") or "tariff")


def to_ocpi(us: Identity, id: str, document: Mapping[str, Any], last_updated: datetime) -> Tariff:
    ours = {"country_code": us.country_code, "party_id": us.party_id}
    return Tariff.parse({**document, **ours, "id": public_id(id), "last_updated": last_updated})


class TariffsModule:
    def __init__(self, partners: Partners, pushes: Pushes, events: Events, server: OcpiServer) -> None:
        self._db = partners.db
        self._us = partners.identity
        self._pushes = pushes
        events.during(TariffChanged, lambda tx, event: self._queue(event.id, partners.all(), tx))
        server.route("GET", "tariffs", Interface.SENDER)(self._page)

    async def resend(self, partner: Partner) -> None:
        for row in await self._db.all(select(tariffs.c.id)):
            await self._db.write(partial(self._queue, row.id, [partner]))

    async def _queue(self, id: str, partners: Iterable[Partner], tx: Tx) -> None:
        if not (receivers := [each for each in partners if each.may_offer("tariffs", Interface.RECEIVER)]):
            return
        row = await tx.one(select(tariffs).where(tariffs.c.id == id).with_for_update())
        method, body = ("PUT", to_ocpi(self._us, id, row.document, row.updated_at)) if row else ("DELETE", None)
        path = self._us.country_code, self._us.party_id, public_id(id)
        for partner in receivers:
            await self._pushes.add(tx, partner.id, f"tariff {id}", method, "tariffs", *path, body=body, replace=True)

    async def _page(self, call: Call) -> Reply:
        page = call.page_request()
        dated = page.filters(tariffs.c.updated_at)
        total = await self._db.scalar(select(func.count()).select_from(tariffs).where(*dated))
        query = select(tariffs).where(*dated).order_by(tariffs.c.id).offset(page.offset).limit(page.limit)
        return call.page(
            [to_ocpi(self._us, row.id, row.document, row.updated_at) for row in await self._db.all(query)], total
        )
