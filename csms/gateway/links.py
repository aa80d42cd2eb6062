"""The stations that are connected to this node, and the sending of a request to a station on any node."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable, Iterator
from functools import partial

from chassis.database import Database, StorageError
from chassis.ocppj import DisconnectedError, Payload, Priority
from csms.core.events import ConnectionLost, SessionChanged
from csms.core.stations import Station
from csms.gateway.arrivals import Arrivals
from csms.gateway.link import StationLink
from csms.store.events import Events
from csms.store.locations import Locations
from csms.store.sessions import Sessions
from csms.store.stations import Stations
from csms.store.traces import Traces

DISCONNECTED = "The operator disconnected it."
FLUSH_SECONDS = 2
PONG_SECONDS = 5
_ARRIVAL_SECONDS = 10
_FLUSH_STATIONS = 250
_RETRY_SECONDS = 1


class NodeUnreachableError(DisconnectedError):
    """The station is connected to another node, and the request was not passed on."""


class Links:
    def __init__(
        self, db: Database, events: Events, stations: Stations, locations: Locations, sessions: Sessions, traces: Traces
    ) -> None:
        self.elsewhere: Callable[[str, str, Payload, float | None, Priority], Awaitable[Payload]] | None = None
        """Set in a cluster: makes a call through the node that holds the station."""
        self.arrival_elsewhere: Callable[[str, float], Awaitable[None]] | None = None
        """Set in a cluster: waits for the station if it is arriving at another node."""
        self.arrivals = Arrivals()
        self._db, self._stations, self._locations, self._sessions, self._traces = (
            db,
            stations,
            locations,
            sessions,
            traces,
        )
        self._links: dict[str, StationLink] = {}
        self._active: list[StationLink] = []
        self._announce, self._signal = events.announce, events.signal
        events.after(SessionChanged, self._session_changed)
        events.on_signal("station", self._station_changed)
        events.on_signal("location", self._location_changed)
        events.on_signal("probe", self._probe)

    def __len__(self) -> int:
        return len(self._links)

    def __iter__(self) -> Iterator[StationLink]:
        return iter(list(self._links.values()))

    def get(self, station_id: str) -> StationLink | None:
        """Return the station's connection, if it is to this node."""
        return self._links.get(station_id)

    async def station(self, id: str, seconds: float = _ARRIVAL_SECONDS) -> Station | None:
        """Read a station. If any node has just answered its handshake, wait for that connection to be stored."""
        await self.arrivals.wait(id, seconds)
        if self.arrival_elsewhere:
            await self.arrival_elsewhere(id, seconds)
        link, station = self._links.get(id), await self._stations.get(id)
        if link and station and station.node not in (None, link.station.node):
            # It has moved, and word of that is still on its way. A request must not go down the dead connection.
            link.ending = link.ending or "It connected again."
            link.socket.transport.abort()
            self.remove(link)
        return station

    async def local(self, station_id: str) -> StationLink | None:
        """Like `get`, but wait for a connection that is being stored."""
        await self.arrivals.wait(station_id, _ARRIVAL_SECONDS)
        return self._links.get(station_id)

    async def call(
        self,
        station_id: str,
        action: str,
        payload: Payload,
        *,
        timeout: float | None = None,
        priority: Priority = Priority.BACKGROUND,
    ) -> Payload:
        """Send a request to a station on any node, and return its answer or raise one of CALL_ERRORS."""
        if link := await self.local(station_id):
            return await link.call(action, payload, timeout=timeout, priority=priority)
        if self.elsewhere:
            return await self.elsewhere(station_id, action, payload, timeout, priority)
        raise DisconnectedError("The station is offline")

    def add(self, link: StationLink) -> StationLink | None:
        """Return the link that this one replaces."""
        old, self._links[link.station.id] = self._links.get(link.station.id), link
        return old

    def remove(self, link: StationLink) -> None:
        if self._links.get(link.station.id) is link:
            del self._links[link.station.id]
            if link.state.running and not link.socket.said_goodbye:
                self._announce(ConnectionLost(link.station.id, link.state.epoch))

    def note_activity(self, link: StationLink) -> None:
        self._active.append(link)

    async def flush(self) -> None:
        """Store the traces so far. They are no part of what is acknowledged, so a failure only loses them."""
        active, self._active = self._active, []
        for start in range(0, len(active), _FLUSH_STATIONS):
            taken = [each for link in active[start : start + _FLUSH_STATIONS] if (each := link.take_activity())]
            with contextlib.suppress(StorageError):
                await self._db.write(partial(self._traces.keep, activities=sorted(taken, key=lambda each: each[:2])))

    async def keep_flushing(self) -> None:
        while True:
            await asyncio.sleep(FLUSH_SECONDS)
            await self.flush()

    async def watch(self, dead_after: float) -> None:
        """Ping the stations that are quiet, and drop those that stay so. One timer serves them all."""
        step = dead_after / 8
        while True:
            await asyncio.sleep(step)
            for number, link in enumerate(self):
                quiet = time.monotonic() - link.socket.heard_at
                if quiet > dead_after:
                    link.ending = f"Nothing was heard from it for {dead_after:g} s."
                    link.socket.transport.abort()
                elif int(quiet / step) in (4, 6):
                    link.socket.ping()
                if number % 500 == 499:
                    await asyncio.sleep(0)

    def probe(self, station_id: str) -> None:
        """Have any node drop the station's connection, if that proved nothing and no longer answers a ping."""
        self._signal("probe", station_id)

    async def _probe(self, id: str) -> None:
        if (link := self._links.get(id)) and link.station.claim:
            heard_at = link.socket.heard_at
            link.socket.ping()
            await asyncio.sleep(PONG_SECONDS)
            if link.socket.heard_at == heard_at:
                link.ending = link.ending or "It connected again."
                link.socket.transport.abort()

    def _session_changed(self, event: SessionChanged) -> None:
        if link := self._links.get(event.session.station_id):
            link.state.track(event.session)

    async def _station_changed(self, id: str) -> None:
        links = filter(None, [await self.local(id)]) if id else self
        await asyncio.gather(*map(self._refresh_surely, links))

    async def _location_changed(self, id: str) -> None:
        if id and (links := [link for link in self if link.station.setup.location_id == id]):
            location = await self._locations.get(id)
            for link in links:
                link.state.location = location

    async def _refresh_surely(self, link: StationLink) -> None:
        """The change may be a disconnect, which a failed read must not lose."""
        while not link.socket.lost:
            with contextlib.suppress(StorageError):
                return await self._refresh(link)
            await asyncio.sleep(_RETRY_SECONDS)
        return None

    async def _refresh(self, link: StationLink) -> None:
        state, id = link.state, link.station.id
        known = dict(state.running)
        station, sessions = await asyncio.gather(self._stations.get(id), self._sessions.active_at(id))
        if station is None:
            await link.close("The station was removed.")
            return
        if station.generation != state.station.generation:
            await link.close(DISCONNECTED)
            return
        if link.outdated_by(station):
            await link.close("It must sign in.")
            return
        was_pending, state.station = not state.station.admitted, station
        stored = {session.id: session for session in sessions or ()}
        for number, running in known.items():
            # One that has changed here since the read began is newer than what was read.
            if state.running.get(number) is running and number not in stored:
                del state.running[number]
            elif state.running.get(number) is running and stored[number].updated_at > running.session.updated_at:
                state.track(stored[number])
        location_id = station.setup.location_id
        state.location = await self._locations.get(location_id) if location_id else None
        # One whose boot is still to come, or to be answered, will hear of it then.
        boot_comes = link.booting or (link.boot_timer and "BootNotification" not in link.invited)
        if was_pending and station.admitted and not boot_comes:
            await _welcome(link)


async def _welcome(link: StationLink) -> None:
    """One that took itself for accepted all along does not boot again, and so would not repeat its statuses."""
    if not await link.trigger("BootNotification"):
        await link.trigger("StatusNotification")
