"""Locations and tariffs."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from sqlalchemy import Column, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.web import Page, PageRequest
from csms.core.errors import ConflictError, NotFoundError
from csms.core.events import LocationChanged, TariffChanged
from csms.core.pricing import Tariff, parse_tariff
from csms.core.stations import Location
from csms.store.events import Events
from csms.store.rows import builder, columns
from csms.store.tables import locations, stations, tariffs

location_from = builder(Location)


def tariff_from(row: Any) -> Tariff:
    return parse_tariff(row.document)


class Locations:
    def __init__(self, db: Database, events: Events) -> None:
        self._db, self._events = db, events
        self.get = db.lookup(self._find)

    async def read(self, reader: Reader, id: str | None) -> Location | None:
        row = None if id is None else await reader.one(select(locations).where(locations.c.id == id))
        return location_from(row) if row else None

    async def page(self, paging: PageRequest) -> Page[Location]:
        return await paging.fetch(self._db, select(locations), locations.c.id, item=location_from)

    async def put(self, tx: Tx, location: Location) -> Location:
        await tx.lock(f"location:{location.id}")
        before, location = await self.read(tx, location.id), replace(location, updated_at=now())
        await tx.upsert(locations, columns(location))
        await self._changed(tx, LocationChanged(location.id, before, location))
        return location

    async def delete(self, tx: Tx, id: str) -> None:
        await tx.lock(f"location:{id}")
        if not (before := await self.read(tx, id)):
            raise NotFoundError("There is no such location.")
        await _refuse_if_used(tx, stations.c.location_id, id)
        await tx.execute(locations.delete().where(locations.c.id == id))
        await self._changed(tx, LocationChanged(id, before, None))

    async def _changed(self, tx: Tx, event: LocationChanged) -> None:
        await self._events.emit(tx, event)
        tx.after_commit(lambda: self._events.signal("location", event.id))

    async def _find(self, ids: list[str]) -> dict[str, Location]:
        rows = await self._db.all(select(locations).where(locations.c.id.in_(ids)))
        return {row.id: _one_copy(location_from(row)) for row in rows}


@lru_cache(4096)
def _one_copy(location: Location) -> Location:
    """Each connected station holds its location, and those of one location can share the same object."""
    return location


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
        await _refuse_if_used(tx, stations.c.tariff_id, id)
        if not await tx.execute(tariffs.delete().where(tariffs.c.id == id)):
            raise NotFoundError("There is no such tariff.")
        await self._events.emit(tx, TariffChanged(id, None))


async def _refuse_if_used(tx: Tx, column: Column[str], id: str) -> None:
    if station := await tx.scalar(select(stations.c.id).where(column == id).limit(1)):
        raise ConflictError(f"The station {station} still has it. Change that station first.")
