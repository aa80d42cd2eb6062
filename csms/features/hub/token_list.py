"""Our copy of the hub's list of the other members' tokens. All nodes share it, and any of them brings it up to date."""

import asyncio
from functools import partial
from typing import Any

import structlog
from sqlalchemy import Row, bindparam, func, or_, select

from chassis.database import Database, Reader, Tx
from chassis.service import Backoff
from csms.features.hub.connection import HubConnection
from csms.features.hub.tables import hub_cursor, hub_listings
from roaming.hub.messages import PAGE, Changed, Changes, Data, GetChanges, Kind, listing_key, token_digest

log = structlog.get_logger()

_c = hub_listings.c
_NEXT_HOME = select(func.min(_c.home)).where(_c.kind == "vehicle", _c.home > bindparam("after"))


async def _position(reader: Reader) -> GetChanges:
    row = await reader.one(select(hub_cursor))
    return GetChanges(epoch=row.epoch, cursor=row.cursor) if row else GetChanges()


class TokenList:
    def __init__(self, db: Database, hub: HubConnection, member: str) -> None:
        self.vehicle_homes: list[str] = []
        """The members that list vehicles."""
        self._db, self._hub, self._member = db, hub, member
        self._lookup = db.lookup(self._find)
        self._by_key = db.by_key(select(hub_listings), _c.key)
        self._stale = asyncio.Event()
        hub.handlers.on(Changed, self._changed)

    async def find(self, kind: Kind, token: str, home: str | None = None) -> Row[Any] | None:
        return await self._lookup(listing_key(kind, token_digest(kind, token), home))

    async def counts(self) -> dict[str, int]:
        rows = await self._db.all(select(_c.kind, func.count().label("number")).group_by(_c.kind))
        return {row.kind: row.number for row in rows}

    async def refresh(self) -> None:
        self._stale.set()

    async def run(self) -> None:
        """Follow the hub's list until cancelled."""
        backoff = Backoff(first=0.25, limit=10)
        while True:
            await self._stale.wait()
            self._stale.clear()
            try:
                await self._catch_up()
                await self.read_homes()
                backoff.reset()
            except Exception as error:  # whatever it was, a copy that stops following would let blocked cards charge
                if self._hub.connected:
                    log.warning("the hub's list could not be copied", why=error)
                    self._stale.set()
                    await backoff.wait()

    async def read_homes(self) -> None:
        # One step in the index for each, where DISTINCT would read every vehicle.
        homes: list[str] = []
        while home := await self._db.scalar(_NEXT_HOME, {"after": homes[-1] if homes else ""}):
            homes.append(home)
        self.vehicle_homes = homes

    async def _changed(self, _hub: str, _request: Changed) -> Data:
        await self.refresh()
        return Data()

    async def _find(self, keys: list[str]) -> dict[str, Row[Any]]:
        return {row.key: row for row in await self._by_key(keys)}

    async def _catch_up(self) -> None:
        while True:
            asked = await _position(self._db)
            changes = await self._hub.ask(asked)
            if await self._db.write(partial(self._apply, asked, changes)):
                return

    async def _apply(self, asked: GetChanges, changes: Changes, tx: Tx) -> bool:
        """Return whether the copy is now complete."""
        await tx.lock("hub list")
        if await _position(tx) != asked:
            return False  # another node has moved on, and this page may be older than what it stored
        rows, gone = [], []
        for key, listing in {listing_key(e.kind, e.digest, e.home_operator_id): e for e in changes.listings}.items():
            if listing.withdrawn or listing.home_operator_id == self._member:
                gone.append(key)
            else:
                same = listing.model_dump(include={"kind", "status", "expires_at", "granted_at"})
                rows.append(same | {"key": key, "home": listing.home_operator_id, "epoch": changes.epoch})
        await tx.upsert(hub_listings, rows)
        await tx.execute(hub_listings.delete().where(_c.key.in_(gone)))
        await tx.upsert(hub_cursor, {"id": 1, "epoch": changes.epoch, "cursor": changes.cursor})
        if changes.more:
            return False
        outdated = select(_c.key).where(or_(_c.epoch < changes.epoch, _c.epoch > changes.epoch)).limit(PAGE)
        return await tx.execute(hub_listings.delete().where(_c.key.in_(outdated))) < PAGE
