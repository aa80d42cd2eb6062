"""Keeps what eMSPs see of our locations in line with the stations, and queues what has changed.

It works behind the chargers' own writes, by comparing: so a change costs a charger nothing, changes in quick
succession become one, and a sweep makes up for whatever a crash lost.
"""

import asyncio
import contextlib
import time
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from sqlalchemy import delete, exists, select, union, update

from chassis import clock
from chassis.database import StorageError, Tx
from csms.core.events import (
    ConnectorsChanged,
    LocationChanged,
    StationChanged,
    StationsConnected,
    StationsDisconnected,
)
from csms.core.stations import Status
from csms.features.ocpi.ids import evse_uid
from csms.features.ocpi.location_objects import (
    describe_evse,
    describe_location,
    evse_status,
    roaming_tariff_id,
    without_tariff,
)
from csms.features.ocpi.locations import LocationsModule
from csms.features.ocpi.tables import published_evses, published_locations
from csms.features.ocpi.tariffs import PUBLISHING, TariffsModule
from csms.store.events import Events
from csms.store.locations import location_from
from csms.store.stations import station_from
from csms.store.tables import connectors, locations, stations
from roaming.ocpi.models import EvseStatus
from roaming.ocpi.partners import Partners

# A connection that drops and comes straight back, or a restart of ours, need not be shown to drivers.
OFFLINE_SECONDS = 3.0
START_SECONDS = 60.0
REMOVED_FOR = timedelta(days=30)
_GATHER_SECONDS = 0.05
# Stations times partners in one write, so that no charger's message waits long behind it.
_WRITE_SIZE = 100
_evse, _location = published_evses.c, published_locations.c


class LocationPublisher:
    def __init__(self, partners: Partners, events: Events, module: LocationsModule, tariffs: TariffsModule) -> None:
        self._partners = partners
        self._db = partners.db
        self._module = module
        self._tariffs = tariffs
        self._stations: set[str] = set()
        self._locations: set[str] = set()
        self._offline: dict[str, float] = {}
        self._sweep_at: float | None = time.monotonic() + START_SECONDS
        self._changed = asyncio.Event()
        self._working = asyncio.Lock()
        events.after(StationChanged, lambda event: self._note(self._stations, [event.id]))
        events.after(StationsConnected, lambda event: self._note(self._stations, event.ids))
        events.after(StationsDisconnected, self._note_offline)
        events.after(ConnectorsChanged, lambda e: self._note(self._stations, (s.station_id for s in e.statuses)))
        events.after(LocationChanged, lambda event: self._note(self._locations, [event.id]))

    async def run(self) -> None:
        while True:
            self._changed.clear()
            due = [at for at in (next(iter(self._offline.values()), None), self._sweep_at) if at is not None]
            if not (self._stations or self._locations):
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(min(due) - time.monotonic() if due else None):
                        await self._changed.wait()
            await asyncio.sleep(_GATHER_SECONDS)
            try:
                await self._catch_up(time.monotonic())
            except StorageError:
                await asyncio.sleep(1)

    async def flush(self) -> None:
        """Return once all that this node knows of is published."""
        await self._catch_up(float("inf"))

    def mark_all_stale(self) -> None:
        """Compare everything before the next read, since nothing is followed while there is no partner."""
        self._sweep_at = time.monotonic()
        self._changed.set()

    async def sweep(self) -> None:
        """Compare everything, and forget what was removed long ago."""
        if self._partners.receivers():
            self.mark_all_stale()
            await self.flush()
            await self._db.write(_forget_removed)

    def _note(self, changed: set[str], ids: Iterable[str]) -> None:
        if self._partners.receivers():
            changed.update(ids)
            self._changed.set()

    def _note_offline(self, event: StationsDisconnected) -> None:
        if self._partners.receivers():
            for id in event.ids:
                self._offline.setdefault(id, time.monotonic() + OFFLINE_SECONDS)
            self._changed.set()

    async def _catch_up(self, until: float) -> None:
        async with self._working:
            while self._offline and (first := next(iter(self._offline.items())))[1] <= until:
                self._stations.add(first[0])
                del self._offline[first[0]]
            if self._sweep_at is not None and self._sweep_at <= until:
                if self._partners.receivers():
                    every = union(select(locations.c.id), select(_location.location_id))
                    self._locations.update(row[0] for row in await self._db.all(every))
                    if not self._locations:
                        await self._db.write(self._tariffs.follow_evses)
                self._sweep_at = None
            size = max(1, _WRITE_SIZE // max(1, len(self._partners.receivers())))
            for changed, work in ((self._locations, self._refresh_locations), (self._stations, self._refresh_stations)):
                # What comes in meanwhile is for the next round, or a busy network would never let this one end.
                waiting = sorted(changed)
                for start in range(0, len(waiting), size):
                    changed.difference_update(batch := waiting[start : start + size])
                    try:
                        await self._db.write(partial(work, batch))
                    except BaseException:
                        changed.update(batch)
                        raise

    async def _refresh_locations(self, ids: Collection[str], tx: Tx) -> None:
        here = select(stations.c.id).where(stations.c.location_id.in_(ids))
        were_here = select(_evse.station_id).where(_evse.location_id.in_(ids))
        await self._refresh_stations([row[0] for row in await tx.all(union(here, were_here))], tx, ids)

    async def _refresh_stations(self, ids: Collection[str], tx: Tx, also: Collection[str] = ()) -> None:
        await tx.lock(PUBLISHING)
        now, wanted = clock.now(), await _wanted_evses(tx, ids)
        stored = {
            row.uid: row._asdict() for row in await tx.all(select(published_evses).where(_evse.station_id.in_(ids)))
        }
        for uid in stored.keys() - wanted.keys():
            removed = {"status": EvseStatus.REMOVED, "tariff_id": None, "body": without_tariff(stored[uid]["body"])}
            wanted[uid] = stored[uid] | removed
        rows, new_statuses, redescribed = [], [], set()
        for uid, row in wanted.items():
            old = stored.get(uid)
            same = old is not None and (old["body"], old["tariff_id"]) == (row["body"], row["tariff_id"])
            if old and same and old["status"] == row["status"]:
                continue
            rows.append(row | {"described_at": old["described_at"] if old and same else now, "last_updated": now})
            if same:
                new_statuses.append(rows[-1])
            else:
                redescribed.add(row["location_id"])
        await tx.upsert(published_evses, rows)
        if redescribed or also:
            await self._tariffs.follow_evses(tx)
            redescribed |= await _describe_locations(tx, redescribed | set(also), now)
        if touched := redescribed | {row["location_id"] for row in new_statuses}:
            await tx.execute(
                update(published_locations).where(_location.location_id.in_(touched)).values(last_updated=now)
            )
        for location_id in sorted(redescribed):
            await self._module.queue(tx, location_id, self._partners.receivers())
        for row in new_statuses:
            if row["location_id"] not in redescribed:
                await self._module.queue_status(tx, row["location_id"], row["uid"], row["status"], now)


async def _wanted_evses(tx: Tx, ids: Collection[str]) -> dict[str, dict[str, Any]]:
    public = exists().where(locations.c.id == stations.c.location_id, locations.c.publish)
    listed = await tx.all(select(stations).where(stations.c.id.in_(ids), stations.c.admitted, public))
    statuses: defaultdict[tuple[str, int], list[Status]] = defaultdict(list)
    for row in await tx.all(select(connectors).where(connectors.c.station_id.in_(ids))) if listed else ():
        statuses[row.station_id, row.evse].append(Status(row.status))
    wanted = {}
    for station in map(station_from, listed):
        location_id, tariff_id = str(station.setup.location_id), roaming_tariff_id(station)
        # OCPI has no way to show an EVSE whose connectors are not known.
        for evse in (evse for evse in station.setup.evses if evse.connectors):
            uid = evse_uid(location_id, station.id, evse.id)
            wanted[uid] = {
                "uid": uid,
                "location_id": location_id,
                "station_id": station.id,
                "evse": evse.id,
                "status": evse_status(station.online, statuses[station.id, evse.id], statuses[station.id, 0]),
                "tariff_id": tariff_id,
                "body": describe_evse(evse, tariff_id),
            }
    return wanted


async def _describe_locations(tx: Tx, ids: set[str], now: datetime) -> set[str]:
    """Store the locations' own fields, and return those where they changed."""
    public = await tx.all(select(locations).where(locations.c.id.in_(ids), locations.c.publish))
    stored = await tx.all(select(published_locations).where(_location.location_id.in_(ids)))
    before: Mapping[str, Any] = {row.location_id: row.body for row in stored}
    # One that has turned private keeps the description that it was last published with.
    after = {id: body | {"publish": False} for id, body in before.items()}
    after |= {row.id: describe_location(location_from(row)) for row in public}
    changed = sorted(id for id, body in after.items() if body != before.get(id))
    for id in changed:
        values = {"body": after[id], "last_updated": now}
        if id in before:
            await tx.execute(update(published_locations).where(_location.location_id == id).values(values))
        else:
            await tx.execute(published_locations.insert(), values | {"location_id": id, "key": after[id]["id"].upper()})
    return set(changed)


async def _forget_removed(tx: Tx) -> None:
    await tx.lock(PUBLISHING)
    long_ago = clock.now() - REMOVED_FOR
    await tx.execute(delete(published_evses).where(_evse.status == EvseStatus.REMOVED, _evse.last_updated < long_ago))
    public = exists().where(locations.c.id == _location.location_id, locations.c.publish)
    await tx.execute(delete(published_locations).where(~public, _location.last_updated < long_ago))
