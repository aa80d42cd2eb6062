"""Stations' connections and the nodes that hold them, and their connectors' statuses."""

import asyncio
import contextlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import bindparam, func, or_, select

from chassis.clock import now
from chassis.database import Database, Reader, StorageError, Tx
from chassis.web import Page, PageRequest
from csms.core.events import ConnectorsChanged, StationsConnected, StationsDisconnected
from csms.core.station_state import StationState
from csms.core.stations import ConnectorStatus, Station
from csms.store.events import Events
from csms.store.rows import builder, columns
from csms.store.stations import station_from, status_from
from csms.store.tables import connections, connector_history, connectors, stations

_MOST_KEYS = 5000
_LOOK_SECONDS = 0.05
_NOT_WAITING = stations.c.admitted | stations.c.claim.is_(None)


class SupersededError(Exception):
    """The station has connected again, or was removed, so this connection may no longer write."""


class Connect(NamedTuple):
    station_id: str
    protocol: str
    address: str | None
    waits: bool = False
    """It has proved nothing, so no event says that the station has connected."""


class Connected(NamedTuple):
    station: Station
    epoch: int
    traced: int
    boot_delay: float | None


class Disconnect(NamedTuple):
    station_id: str
    epoch: int
    reason: str


@dataclass(frozen=True, slots=True)
class Connection:
    protocol: str
    address: str | None
    opened_at: datetime
    closed_at: datetime | None
    reason: str | None


async def check_epochs(tx: Tx, states: Collection[StationState]) -> None:
    """Raise SupersededError if any of these has connected to another node. On one node, the old socket is closed."""
    if tx.shared:
        query = select(stations.c.id, stations.c.epoch).where(stations.c.id.in_({each.station.id for each in states}))
        epochs = {row.id: row.epoch for row in await tx.all(query)}
        if any(epochs.get(each.station.id) != each.epoch for each in states):
            raise SupersededError


class Connections:
    def __init__(self, db: Database, events: Events, node: str) -> None:
        self._db, self._events, self._node = db, events, node
        self.store_connect = db.batched(self.store_connects)
        """Takes a Connect, and returns Connected, or None if the station is gone."""
        self._store_disconnect = db.batched(self._store_disconnects)
        self._unstored: list[Disconnect] = []
        self.keep_status = db.batched(self._keep_statuses)

    async def store_disconnect(self, disconnect: Disconnect) -> None:
        try:
            await self._store_disconnect(disconnect)
        except StorageError:
            self._unstored.append(disconnect)

    async def store_boot_delay(self, station_id: str, seconds: float | None) -> None:
        """It is only a hint for the station's next connection, so a failure may lose it."""
        change = stations.update().where(stations.c.id == station_id).values(boot_delay=seconds)
        with contextlib.suppress(StorageError):
            await self._db.write(lambda tx: tx.execute(change))

    async def retry_disconnects(self) -> None:
        """A station that left while the database was down would otherwise show as online until it came back."""
        while True:
            await asyncio.sleep(2)
            unstored, self._unstored = self._unstored, []
            await asyncio.gather(*map(self.store_disconnect, unstored))

    async def wait_closed(self, station_id: str, epoch: int, seconds: float) -> bool:
        """Say whether a connection has ended within `seconds`, on whichever node."""
        c = stations.c
        still_open = select(c.id).where(c.id == station_id, c.epoch == epoch, c.node.is_not(None))
        with contextlib.suppress(TimeoutError, StorageError):
            async with asyncio.timeout(seconds):
                while await self._db.one(still_open):  # noqa: ASYNC110
                    await asyncio.sleep(_LOOK_SECONDS)
                return True
        return False

    async def release(self, tx: Tx, node: str | None = None) -> None:
        """Mark the stations of a node that died, or of all nodes, as offline."""
        held = stations.c.node.is_not(None) if node is None else stations.c.node == node
        # The node lived until the last frame of any of them. A quiet one's own may be much older.
        last_seen = select(func.max(stations.c.last_seen_at)).where(held).scalar_subquery()
        unclosed = connections.c.closed_at.is_(None), connections.c.station_id.in_(select(stations.c.id).where(held))
        closing = {"closed_at": func.coalesce(last_seen, connections.c.opened_at), "reason": "The server stopped."}
        await tx.execute(connections.update().where(*unclosed).values(closing))
        freed = stations.update().where(held).values(node=None).returning(stations.c.id, _NOT_WAITING.label("counts"))
        for part in _parts(row.id for row in await tx.all(freed) if row.counts):
            await self._events.emit(tx, StationsDisconnected(tuple(part)))

    async def latest(self, reader: Reader, station_id: str) -> Connection | None:
        query = select(connections).where(connections.c.station_id == station_id)
        row = await reader.one(query.order_by(connections.c.epoch.desc()).limit(1))
        return builder(Connection)(row) if row else None

    async def history(self, station_id: str, paging: PageRequest) -> Page[Connection]:
        query = select(connections).where(connections.c.station_id == station_id)
        return await paging.fetch(self._db, query, connections.c.epoch, item=builder(Connection), descending=True)

    async def status_history(self, station_id: str, paging: PageRequest) -> Page[ConnectorStatus]:
        query = select(connector_history).where(connector_history.c.station_id == station_id)
        return await paging.fetch(self._db, query, connector_history.c.id, item=status_from, descending=True)

    async def uptime(self, station_id: str, period: timedelta = timedelta(days=30)) -> float | None:
        """Return the share of the period, or of the time since its first connection, in which it was online."""
        c, end = connections.c, now()
        ours = c.station_id == station_id
        first = await self._db.scalar(select(c.opened_at).where(ours).order_by(c.epoch).limit(1))
        if first is None:
            return None
        start = max(first, end - period)
        spans = select(c.opened_at, c.closed_at).where(ours, or_(c.closed_at.is_(None), c.closed_at > start))
        online = sum(
            ((row.closed_at or end) - max(row.opened_at, start) for row in await self._db.all(spans)), timedelta()
        )
        return min(1.0, max(0.0, online / (end - start))) if end > start else 1.0

    async def store_connects(self, tx: Tx, connects: list[Connect]) -> list[Connected | None]:
        c, at = stations.c, now()
        latest = {connect.station_id: connect for connect in connects}
        connected: dict[str, Connected] = {}
        for protocol in {connect.protocol for connect in latest.values()}:
            ids = sorted(id for id, connect in latest.items() if connect.protocol == protocol)
            taken = {"epoch": c.epoch + 1, "node": self._node, "protocol": protocol, "last_seen_at": at}
            for row in await tx.all(stations.update().where(c.id.in_(ids)).values(taken).returning(stations)):
                connected[row.id] = Connected(station_from(row), row.epoch, row.traced, row.boot_delay)
        replaced = [Disconnect(id, each.epoch - 1, "It connected again.") for id, each in connected.items()]
        await _close(tx, replaced)
        opened = [
            {"station_id": id, "protocol": protocol, "address": address, "epoch": connected[id].epoch, "opened_at": at}
            for id, protocol, address, _ in latest.values()
            if id in connected
        ]
        await tx.execute(connections.insert(), opened)
        for ids in _parts(id for id in connected if not latest[id].waits):
            await self._events.emit(tx, StationsConnected(tuple(ids)))
        return [connected.get(each.station_id) if latest[each.station_id] is each else None for each in connects]

    async def _store_disconnects(self, tx: Tx, disconnects: list[Disconnect]) -> None:
        c = stations.c
        await _close(tx, disconnects)
        current = stations.update().where(c.id == bindparam("station"), c.epoch == bindparam("was")).values(node=None)
        await tx.execute(current, [{"station": each.station_id, "was": each.epoch} for each in sorted(disconnects)])
        for ids in _parts({each.station_id for each in disconnects}):
            if offline := await tx.all(select(c.id).where(c.id.in_(ids), c.node.is_(None), _NOT_WAITING)):
                await self._events.emit(tx, StationsDisconnected(tuple(row.id for row in offline)))

    async def _keep_statuses(self, tx: Tx, statuses: list[ConnectorStatus]) -> None:
        held = await tx.all(select(connectors).where(connectors.c.station_id.in_({s.station_id for s in statuses})))
        known = {(row.station_id, row.evse, row.connector): (row.status, row.error, row.info) for row in held}
        changes = []
        for each in statuses:
            key, state = (each.station_id, each.evse, each.connector), (each.status, each.error, each.info)
            if known.get(key) != state:
                known[key] = state
                changes.append(each)
        if changes:
            rows = [columns(each) for each in changes]
            await tx.upsert(connectors, rows)
            await tx.execute(connector_history.insert(), rows)
            await self._events.emit(tx, ConnectorsChanged(tuple(changes)))


async def _close(tx: Tx, disconnects: list[Disconnect]) -> None:
    c, at = connections.c, now()
    which = c.station_id == bindparam("station"), c.epoch == bindparam("was"), c.closed_at.is_(None)
    rows = [{"station": id, "was": epoch, "closed_at": at, "reason": why} for id, epoch, why in disconnects]
    await tx.execute(connections.update().where(*which), rows)


def _parts(ids: Iterable[str]) -> list[list[str]]:
    """Split ids into lists of a size for one event."""
    ids = list(ids)
    return [ids[start : start + _MOST_KEYS] for start in range(0, len(ids), _MOST_KEYS)]
