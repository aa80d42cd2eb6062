"""Which locations' load each station counts for. It is kept in memory, so that an event elsewhere costs no read."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import ColumnElement, select, true, union

from chassis.database import Database
from csms.features.smart_charging.tables import shares
from csms.store.tables import locations, stations


class StationIndex:
    """A station counts for its location if that has a limit, and for any where it still has a share."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._locations: dict[str, set[str]] = {}
        self._lookup = db.lookup(lambda ids: self._read(station_ids=ids))

    def locations_of(self, station_id: str) -> Collection[str]:
        return self._locations.get(station_id, ())

    async def add_location(self, location_id: str | None) -> Collection[str]:
        """Add the stations of this location, or of all, and return their ids."""
        found = await self._read(location_id=location_id)
        for station_id, ids in found.items():
            self._locations.setdefault(station_id, set()).update(ids)
        return found.keys()

    async def refresh_station(self, station_id: str) -> None:
        if ids := await self._lookup(station_id):
            self._locations[station_id] = ids
        else:
            self._locations.pop(station_id, None)

    async def _read(self, station_ids: list[str] | None = None, location_id: str | None = None) -> dict[str, set[str]]:
        def wanted(station: ColumnElement[str], location: ColumnElement[str]) -> list[ColumnElement[bool]]:
            return [
                station.in_(station_ids) if station_ids else true(),
                location == location_id if location_id else true(),
            ]

        s, c = stations.c, shares.c
        limited = select(s.id, s.location_id).join(locations, locations.c.id == s.location_id)
        query = union(
            limited.where(locations.c.max_amps.is_not(None), *wanted(s.id, s.location_id)),
            select(c.station_id, c.location_id).where(*wanted(c.station_id, c.location_id)),
        )
        found = defaultdict(set)
        for row in await self._db.all(query):
            found[row.id].add(row.location_id)
        return dict(found)
