"""The operator's tariffs."""

from typing import Any

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.web import Page, PageRequest
from csms.core.errors import NotFoundError
from csms.core.events import TariffChanged
from csms.core.pricing import Tariff, parse_tariff
from csms.store.events import Events
from csms.store.stations import refuse_if_used
from csms.store.tables import stations, tariffs


def tariff_from(row: Any) -> Tariff:
    return parse_tariff(row.document)


class Tariffs:
    def __init__(self, db: Database, events: Events) -> None:
        self._db, self._events = db, events

    async def get(self, id: str | None) -> Tariff | None:
        return await self.read(self._db, id)

    async def read(self, reader: Reader, id: str | None) -> Tariff | None:
        row = None if id is None else await reader.one(select(tariffs).where(tariffs.c.id == id))
        return tariff_from(row) if row else None

    async def page(self, paging: PageRequest) -> Page[Tariff]:
        return await paging.fetch(self._db, select(tariffs), tariffs.c.id, item=tariff_from)

    async def put(self, tx: Tx, tariff: Tariff) -> Tariff:
        assert tariff.id
        await tx.upsert(tariffs, {"id": tariff.id, "document": tariff.to_json(), "updated_at": now()})
        await self._events.emit(tx, TariffChanged(tariff.id, tariff))
        return tariff

    async def delete(self, tx: Tx, id: str) -> None:
        await tx.lock(f"tariff:{id}")
        await refuse_if_used(tx, stations.c.tariff_id, id)
        if not await tx.execute(tariffs.delete().where(tariffs.c.id == id)):
            raise NotFoundError("There is no such tariff.")
        await self._events.emit(tx, TariffChanged(id, None))
