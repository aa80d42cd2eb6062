"""The operator's locations."""

from dataclasses import replace
from functools import lru_cache

from sqlalchemy import or_, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.database.search import has_text
from chassis.web import Page, PageRequest
from csms.core.errors import NotFoundError
from csms.core.events import LocationChanged
from csms.core.stations import Location
from csms.store.events import Events
from csms.store.rows import builder, columns
from csms.store.stations import refuse_if_used
from csms.store.tables import locations, stations

NAMES_LOCK = "location names"

location_from = builder(Location)


class Locations:
    def __init__(self, db: Database, events: Events) -> None:
        self._db, self._events = db, events
        self.get = db.lookup(self._find)

    async def read(self, reader: Reader, id: str | None) -> Location | None:
        row = None if id is None else await reader.one(select(locations).where(locations.c.id == id))
        return location_from(row) if row else None

    async def page(self, paging: PageRequest, text: str | None = None) -> Page[Location]:
        """`text` is a part of the id, the name, the address or the city."""
        c, query = locations.c, select(locations)
        if text:
            query = query.where(or_(*(has_text(each, text) for each in (c.id, c.name, c.address, c.city))))
        return await paging.fetch(self._db, query, c.id, item=location_from)

    async def names(self, reader: Reader) -> dict[str, str]:
        return {row.id: row.name for row in await reader.all(select(locations.c.id, locations.c.name))}

    async def put(self, tx: Tx, location: Location) -> Location:
        await tx.lock(NAMES_LOCK)
        await tx.lock(f"location:{location.id}")
        before, location = await self.read(tx, location.id), replace(location, updated_at=now())
        await tx.upsert(locations, columns(location))
        await self._changed(tx, LocationChanged(location.id, before, location))
        return location

    async def delete(self, tx: Tx, id: str) -> None:
        await tx.lock(f"location:{id}")
        if not (before := await self.read(tx, id)):
            raise NotFoundError("There is no such location.")
        await refuse_if_used(tx, stations.c.location_id, id)
        await tx.execute(locations.delete().where(locations.c.id == id))
        await self._changed(tx, LocationChanged(id, before, None))

    async def _changed(self, tx: Tx, event: LocationChanged) -> None:
        await self._events.emit(tx, event)
        await self._events.signal_with(tx, "location", event.id)

    async def _find(self, ids: list[str]) -> dict[str, Location]:
        rows = await self._db.all(select(locations).where(locations.c.id.in_(ids)))
        return {row.id: _one_copy(location_from(row)) for row in rows}


@lru_cache(4096)
def _one_copy(location: Location) -> Location:
    """Each connected station holds its location, and those of one location can share the same object."""
    return location
