"""Takes a step for a location whenever something happens there, and carries out its orders."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from typing import Any

import structlog
from sqlalchemy import ColumnElement, CompoundSelect, select, true, union

from chassis.clock import now
from chassis.database import StorageError, Tx
from csms.core import events
from csms.features.smart_charging import tables
from csms.features.smart_charging.location_load import News, is_limited
from csms.features.smart_charging.readings import Readings
from csms.features.smart_charging.send_profiles import Order, Result, deliver
from csms.features.smart_charging.steps import remind, take_result, take_step
from csms.services import Services
from csms.store.tables import locations, stations

SWEEP_SECONDS = 10
# What a busy site's events cost is bounded by taking them together. A step reads the whole site, and holds up every
# other write meanwhile, so a large site takes fewer.
_BETWEEN_STEPS, _PER_EVSE = 0.05, 0.001

log = structlog.get_logger()


class Balancer:
    def __init__(self, services: Services) -> None:
        self._services, self._db, self._sender = services, services.db, services.sender
        # An order may have to ask a question first, and wait behind somebody else's command.
        self._patience = 3 * services.settings.ocpp.call_timeout
        self._sites: dict[str, set[str]] = {}
        """The locations whose load each station bears on, so that an event anywhere else costs no read."""
        self._sites_of = services.db.lookup(lambda ids: self._find_sites(stations=ids))
        self._news: dict[str, News] = {}
        self._stepping: set[str] = set()
        self._timers: dict[str, asyncio.TimerHandle] = {}
        self._readings = Readings()

    async def start(self) -> None:
        hub = self._services.events
        if not self._db.shared:
            # No other node can have an order under way.
            lapsed = tables.shares.update().where(tables.shares.c.wait_until.is_not(None)).values(wait_until=now())
            await self._db.write(lambda tx: tx.execute(lapsed))
        self._sites = await self._find_sites()
        hub.during(events.LocationChanged, self._location_changing)
        hub.during(events.StationChanged, self._station_changing)
        hub.on_signal("location", self._location_changed)
        hub.on_signal("station", self._station_changed)
        hub.on_signal("limit", self._limit_changed)
        hub.after(events.StationReady, self._ready)
        hub.after(events.StationsDisconnected, lambda event: self._stir(event.ids))
        hub.after(events.ConnectorsChanged, lambda event: self._stir({each.station_id for each in event.statuses}))
        hub.after(events.SessionChanged, lambda event: self._stir([event.session.station_id]))
        hub.after(events.SessionMetered, self._metered)
        self._services.jobs.every("share overdue loads", SWEEP_SECONDS, self._sweep)
        self._services.tasks.spawn(self._forget_readings(), name="readings of ended sessions")
        self._services.resources.callback(self._stop_timers)

    def covers(self, station_id: str) -> bool:
        return station_id in self._sites

    def wake(self, location_id: str) -> News:
        """Have a step taken soon, and return the news that it will be given."""
        if location_id not in self._stepping:
            self._stepping.add(location_id)
            self._services.tasks.spawn(self._keep_stepping(location_id), name=f"load of {location_id}")
        return self._news.setdefault(location_id, News())

    def _stir(self, station_ids: Iterable[str]) -> None:
        for id in station_ids:
            for location_id in self._sites.get(id, ()):
                self.wake(location_id)

    def _ready(self, event: events.StationReady) -> None:
        for location_id in self._sites.get(event.station.id, ()):
            self.wake(location_id).returned.add(event.station.id)

    def _metered(self, event: events.SessionMetered) -> None:
        if (sites := self._sites.get(event.session.station_id)) and (reading := self._readings.notable(event)):
            for location_id in sites:
                self.wake(location_id).readings[event.session.id] = reading

    def _limit_changed(self, station_id: str) -> None:
        if link := self._services.links.get(station_id):
            for session_id in link.state.running:
                self._readings.limit_changed(session_id)

    async def _forget_readings(self) -> None:
        while True:
            await asyncio.sleep(600)
            self._readings.keep_only({id for link in self._services.links for id in link.state.running})

    async def _location_changing(self, tx: Tx, event: events.LocationChanged) -> None:
        if event.after is None:
            await tx.execute(tables.overrides.delete().where(tables.overrides.c.location_id == event.id))
        if is_limited(event.before) or is_limited(event.after):
            await remind(tx, event.id, now())

    async def _station_changing(self, tx: Tx, event: events.StationChanged) -> None:
        if event.after is None:
            await tx.execute(tables.shares.delete().where(tables.shares.c.station_id == event.id))
        for location_id in sorted(self._sites.get(event.id, ())):
            await remind(tx, location_id, now())

    async def _location_changed(self, id: str) -> None:
        found = await self._find_sites(location=id or None)
        for station_id, sites in found.items():
            self._sites.setdefault(station_id, set()).update(sites)
        self._stir(found)

    async def _station_changed(self, id: str) -> None:
        if id:
            self._stir([id])
            if sites := await self._sites_of(id):
                self._sites[id] = sites
                self._stir([id])
            else:
                self._sites.pop(id, None)

    async def _find_sites(self, stations: list[str] | None = None, location: str | None = None) -> dict[str, set[str]]:
        found = defaultdict(set)
        for row in await self._db.all(_sites_query(stations, location)):
            found[row.id].add(row.location_id)
        return dict(found)

    async def _sweep(self) -> None:
        c = tables.reminders.c
        for (location_id,) in await self._db.all(select(c.location_id).where(c.due_at <= now())):
            self.wake(location_id)

    async def _keep_stepping(self, location_id: str) -> None:
        lease = timedelta(seconds=self._patience + 5)
        try:
            while news := self._news.pop(location_id, None):
                try:
                    step = await self._db.write(partial(take_step, self._services, location_id, news, lease))
                except StorageError:
                    self._news.setdefault(location_id, news)
                    await asyncio.sleep(1)
                    continue
                for order in step.orders:
                    self._services.tasks.spawn(self._carry_out(order), name=f"limit for {order.share.station_id}")
                if timer := self._timers.pop(location_id, None):
                    timer.cancel()
                if step.next_at:
                    wait = (step.next_at - now()).total_seconds() + _BETWEEN_STEPS
                    self._timers[location_id] = asyncio.get_running_loop().call_later(wait, self.wake, location_id)
                await asyncio.sleep(max(_BETWEEN_STEPS, _PER_EVSE * step.size))
        finally:
            self._stepping.discard(location_id)

    async def _carry_out(self, order: Order) -> None:
        """If anything fails here, the order lapses with what it holds, and is given again."""
        station_id = order.share.station_id
        try:
            async with asyncio.timeout(self._patience):
                result = await deliver(self._sender, self._db, order)
        except (TimeoutError, StorageError):
            result = Result("It did not answer.", maybe=True)
        if result.problem and not order.share.failures:
            log.warning("a station did not take its limit", station=station_id, cause=result.problem)
        if location_id := await self._db.write(partial(take_result, order, result)):
            self._services.events.signal("limit", station_id)
            self.wake(location_id)
        if order.amps is None:
            await self._station_changed(station_id)

    def _stop_timers(self) -> None:
        for timer in self._timers.values():
            timer.cancel()


def _sites_query(station_ids: list[str] | None, location_id: str | None) -> CompoundSelect[Any]:
    def wanted(station: ColumnElement[str], location: ColumnElement[str]) -> list[ColumnElement[bool]]:
        return [station.in_(station_ids) if station_ids else true(), location == location_id if location_id else true()]

    s, c = stations.c, tables.shares.c
    limited = select(s.id, s.location_id).join(locations, locations.c.id == s.location_id)
    return union(
        limited.where(locations.c.max_amps.is_not(None), *wanted(s.id, s.location_id)),
        select(c.station_id, c.location_id).where(*wanted(c.station_id, c.location_id)),
    )
