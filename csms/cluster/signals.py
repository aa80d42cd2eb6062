"""Passes signals to the other nodes, and closes a station's old connection when it has moved to one of them."""

import contextlib

from sqlalchemy import select

from chassis.database import Database, StorageError
from chassis.service import Tasks
from csms.cluster.bus import Bus
from csms.core.events import StationsConnected
from csms.gateway.link import StationLink
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.tables import stations

_MOVED = "connected"
_PER_MESSAGE = 1000


class SignalRelay:
    def __init__(self, bus: Bus, db: Database, events: Events, links: Links, tasks: Tasks) -> None:
        self._bus, self._db, self._events, self._links, self._tasks = bus, db, events, links, tasks
        self._unsent: dict[tuple[str, str], None] = {}
        self._epochs = db.lookup(self._read_epochs)

    async def listen(self) -> None:
        await self._bus.listen("signals", self._receive)
        self._events.relay = self._send
        self._events.after(StationsConnected, self._connected)
        self._events.on_signal(_MOVED, self._moved)

    def _send(self, topic: str, key: str) -> None:
        if not self._unsent:
            self._tasks.spawn(self._flush(), name="signals")
        self._unsent[topic, key] = None

    async def _flush(self) -> None:
        unsent, self._unsent = list(self._unsent), {}
        for start in range(0, len(unsent), _PER_MESSAGE):
            await self._bus.publish("signals", unsent[start : start + _PER_MESSAGE])

    async def _receive(self, signals: list[list[str]]) -> None:
        for topic, key in signals:
            self._events.receive(topic, key)

    def _connected(self, event: StationsConnected) -> None:
        for id in event.ids:
            self._send(_MOVED, id)

    def _moved(self, id: str) -> None:
        for link in filter(None, [self._links.get(id)] if id else self._links):
            self._tasks.spawn(self._close_if_superseded(link), name="closing an old connection")

    async def _close_if_superseded(self, link: StationLink) -> None:
        with contextlib.suppress(StorageError):
            if await self._epochs(link.station.id) != link.state.epoch:
                await link.close("It connected again.")

    async def _read_epochs(self, ids: list[str]) -> dict[str, int]:
        rows = await self._db.all(select(stations.c.id, stations.c.epoch).where(stations.c.id.in_(ids)))
        return {row.id: row.epoch for row in rows}
