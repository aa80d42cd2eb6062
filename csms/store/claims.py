"""Connections that name a station and have nothing to prove it: no password, certificate or trusted network.

Anybody can make one. So it never takes the place of another connection, never touches a station that has signed in
before, and the stations that it adds are limited in number and expire.
"""

import secrets
from collections.abc import Collection
from dataclasses import replace
from datetime import timedelta
from functools import partial
from ipaddress import ip_address, ip_network

from sqlalchemy import ColumnElement, func, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from csms.core.refusals import Refusal
from csms.core.stations import Claim, Station
from csms.store.connections import Connect, Connected, Connections
from csms.store.station_networks import Network
from csms.store.stations import Stations, new_generation
from csms.store.tables import connections, station_credentials, station_networks, stations

MAX_PER_SOURCE, MAX_IN_ALL = 250, 10_000
HELD_FOR = timedelta(minutes=5)
"""A pending station that drops its connection keeps its place, and its address, for this long."""
EXPIRES_AFTER = timedelta(days=1)

c = stations.c


class Claims:
    """With `accept_unknown`, a station needs no admission once it has signed in."""

    def __init__(self, db: Database, stations: Stations, connections: Connections, *, accept_unknown: bool) -> None:
        self._db, self._stations, self._connections, self._accept_unknown = db, stations, connections, accept_unknown

    async def refusal(self, reader: Reader, station: Station | None, address: str) -> Refusal | None:
        """Return why a connection from this address may not wait as this station, if it may not."""
        if station is None:
            ours = c.pending_source == _source(address)
            full = await _count(reader, ours) >= MAX_PER_SOURCE and not await _oldest(reader, ours, _gone(HELD_FOR))
            return Refusal.TOO_MANY_PENDING if full else None
        if station.setup.needs_sign_in:
            return Refusal.PASSWORD_MISSING
        if station.admitted:
            # One that took a password may come back without it.
            allowed = station.claim.address == address if station.claim else station.protocol is None
        else:
            last = await self._connections.latest(reader, station.id)
            allowed = not last or last.address == address or (last.closed_at or now()) < now() - HELD_FOR
        return None if allowed else Refusal.UNTRUSTED_NETWORK

    async def store_connect(self, connect: Connect, claim: Claim) -> Connected | Refusal:
        """Make the station pending and store its connection, unless it may not wait after all."""

        async def store(tx: Tx) -> Connected | Refusal:
            id = connect.station_id
            await tx.lock(f"station:{id}")
            # A connection that signs in takes no lock but that of the row.
            await tx.one(select(c.id).where(c.id == id).with_for_update())
            before = await self._stations.locked(tx, id)
            if before and (before.online or before.id != id):
                return Refusal.UNTRUSTED_NETWORK
            if refusal := await self.refusal(tx, before, claim.address):
                return refusal
            if before is None:
                await self._make_room(tx, _source(claim.address))
                await self._stations.save(
                    tx, None, Station(id, admitted=False, claim=claim, generation=new_generation())
                )
                await tx.execute(stations.update().where(c.id == id).values(pending_source=_source(claim.address)))
            else:
                last = await self._connections.latest(tx, id)
                moved = bool((last and last.address != claim.address) or (before.claim and before.claim.moved))
                waiting = replace(before, admitted=False, claim=replace(claim, added=before.added, moved=moved))
                await self._stations.save(tx, before, waiting)
            [connected] = await self._connections.store_connects(tx, [connect])
            return connected or Refusal.UNKNOWN_STATION

        return await self._db.write(store)

    async def end(self, station: Station) -> Station:
        """The station has signed in, or come from a trusted network, so who claimed to be it no longer matters."""

        async def store(tx: Tx) -> Station:
            if not (before := await self._stations.locked(tx, station.id)):
                return replace(station, claim=None)
            after = replace(before, admitted=before.added or self._accept_unknown, claim=None)
            return await self._stations.save(tx, before, after)

        return await self._db.write(store)

    async def let_untrusted_wait(self, trusted: Collection[Network]) -> None:
        """Make the pending stations wait that have only an address which is no longer trusted.

        Otherwise one could be admitted while it is offline, with no password, and would then be refused.
        """

        async def store(tx: Tx, id: str, address: str) -> None:
            station = await self._stations.locked(tx, id)
            if station and not (station.admitted or station.claim or station.online or station.setup.needs_sign_in):
                claim = Claim(secrets.token_hex(8), address, tls=False, hidden=False)
                await self._stations.save(tx, station, replace(station, claim=claim))

        last = (connections.c.station_id == c.id) & (connections.c.epoch == c.epoch)
        pending = select(c.id, connections.c.address).join(connections, last).where(~c.admitted, c.claim.is_(None))
        has_certificate = c.id.in_(select(station_credentials.c.station_id).where(station_credentials.c.reached > 0))
        has_network = c.id.in_(select(station_networks.c.station_id))
        for row in await self._db.all(pending.where(~has_certificate, ~has_network)):
            if row.address and not any(ip_address(row.address) in each for each in trusted):
                await self._db.write(partial(store, id=row.id, address=row.address))

    async def expire(self) -> None:
        for row in await self._db.all(select(c.id).where(c.pending_source.is_not(None), _gone(EXPIRES_AFTER))):
            await self._db.write(partial(self._remove, id=row.id))

    async def _make_room(self, tx: Tx, source: str) -> None:
        """When all places are taken, the source that has the most gives one up."""
        ours, any_source = c.pending_source == source, c.pending_source.is_not(None)
        if await _count(tx, ours) >= MAX_PER_SOURCE:
            await self._remove(tx, await _oldest(tx, ours, _gone(HELD_FOR)))
        elif await _count(tx, any_source) >= MAX_IN_ALL:
            sources = select(c.pending_source).where(any_source).group_by(c.pending_source)
            largest = await tx.scalar(sources.order_by(func.count().desc()).limit(1))
            await self._remove(tx, await _oldest(tx, c.pending_source == largest))

    async def _remove(self, tx: Tx, id: str | None) -> None:
        # The operator may have set it up since it was chosen.
        if id and await self._stations.locked(tx, id) and await _count(tx, c.id == id, c.pending_source.is_not(None)):
            await self._stations.delete(tx, id, id)


def _source(address: str) -> str:
    """Whoever has one IPv6 address may well have the rest of its /48."""
    return address if ip_address(address).version == 4 else str(ip_network((address, 48), strict=False))


def _gone(time: timedelta) -> ColumnElement[bool]:
    return c.node.is_(None) & (c.last_seen_at < now() - time)


async def _count(reader: Reader, *which: ColumnElement[bool]) -> int:
    count: int = await reader.scalar(select(func.count()).select_from(stations).where(*which))
    return count


async def _oldest(reader: Reader, *which: ColumnElement[bool]) -> str | None:
    id: str | None = await reader.scalar(select(c.id).where(*which).order_by(c.last_seen_at).limit(1))
    return id
