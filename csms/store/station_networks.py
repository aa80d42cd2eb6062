"""The networks from which the operator trusts a station that has no password."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from ipaddress import IPv4Network, IPv6Network, ip_network

from sqlalchemy import select, true

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.web import Page, PageRequest
from csms.core.errors import InvalidError
from csms.core.events import StationChanged
from csms.settings.ocpp import OcppSettings
from csms.store.events import Events
from csms.store.rows import builder
from csms.store.tables import pending_conversions, station_networks

Network = IPv4Network | IPv6Network

MAX_NETWORKS = 32

c = station_networks.c


@dataclass(frozen=True, slots=True)
class TrustedNetwork:
    """`by` is None for a network that the first release trusted for every station, and the upgrade kept."""

    station_id: str
    network: str
    by: str | None
    at: datetime


class StationNetworks:
    def __init__(self, db: Database, events: Events, settings: OcppSettings) -> None:
        self._db, self._settings = db, settings
        # What the upgrade kept stands for the old default, which `trusted_networks = []` has always switched off.
        self._in_force = select(station_networks).where(true() if settings.trusted_networks else c.by.is_not(None))
        self.get = db.lookup(self._find)
        events.during(StationChanged, _station_changed)

    async def read(self, reader: Reader, id: str) -> list[TrustedNetwork]:
        rows = await reader.all(self._in_force.where(c.station_id == id).order_by(c.network))
        return list(map(builder(TrustedNetwork), rows))

    async def page(self, paging: PageRequest, from_upgrade: bool | None) -> Page[TrustedNetwork]:
        query = self._in_force
        if from_upgrade is not None:
            query = query.where(c.by.is_(None) if from_upgrade else c.by.is_not(None))
        return await paging.fetch(self._db, query, c.station_id, c.network, item=builder(TrustedNetwork))

    async def add(self, tx: Tx, id: str, networks: Collection[Network], by: str) -> None:
        rows = [{"station_id": id, "network": str(each), "by": by, "at": now()} for each in set(networks)]
        await tx.upsert(station_networks, rows)
        if len(await self.read(tx, id)) > MAX_NETWORKS:
            raise InvalidError(f"A station is trusted from at most {MAX_NETWORKS} networks. Name a wider one.")

    async def keep_only(self, tx: Tx, id: str, networks: Collection[Network]) -> None:
        others = c.network.not_in([str(each) for each in networks])
        await tx.execute(station_networks.delete().where(c.station_id == id, others))

    async def finish_upgrade(self) -> None:
        """A migration kept the networks of the old default, and could not see whether that default was in force."""

        async def finish(tx: Tx) -> None:
            if await tx.execute(pending_conversions.delete().where(unfinished)) and overruled:
                await tx.execute(station_networks.delete().where(c.by.is_(None)))

        unfinished = pending_conversions.c.name == "trusted networks"
        overruled = "trusted_networks" in self._settings.model_fields_set or self._settings.min_security_profile > 0
        if await self._db.one(select(pending_conversions).where(unfinished)):
            await self._db.write(finish)

    async def _find(self, ids: list[str]) -> dict[str, list[Network]]:
        found: dict[str, list[Network]] = {}
        for row in await self._db.all(self._in_force.where(c.station_id.in_(ids))):
            found.setdefault(row.station_id, []).append(ip_network(row.network))
        return found


async def _station_changed(tx: Tx, event: StationChanged) -> None:
    """Trust that a password has replaced must not come back unasked when the password is removed."""
    if event.before and event.after and event.after.setup.needs_sign_in and not event.before.setup.needs_sign_in:
        await tx.execute(station_networks.delete().where(c.station_id == event.id))
