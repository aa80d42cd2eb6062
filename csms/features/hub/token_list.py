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
from roaming.hub.transfer import UnavailableError
from roaming.quota import Quota

log = structlog.get_logger()

_EVERYBODY = ""
_c = hub_listings.c
_NEXT_HOME = select(func.min(_c.home)).where(_c.kind == "vehicle", _c.home > bindparam("after"))


async def _position(reader: Reader) -> GetChanges:
    row = await reader.one(select(hub_cursor))
    return GetChanges(epoch=row.epoch, cursor=row.cursor) if row else GetChanges()


class TokenList:
    def __init__(self, db: Database, hub: HubConnection, member: str, most: int) -> None:
        self.error: str | None = None
        """Why the copy lacks some of the hub's tokens, if this node has left any out."""
        self._quota = Quota(most, self._count)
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

    async def copy_anew(self) -> None:
        """This also brings the tokens that were left out for the limit."""
        await self._db.write(lambda tx: tx.execute(hub_cursor.delete()))
        self.error = None
        await self.refresh()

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

    async def _count(self, _everybody: str) -> int:
        return int(await self._db.scalar(select(func.count()).select_from(hub_listings)))

    async def _within_limit(self, tx: Tx, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """A known token is always updated, so that its block gets through."""
        known = {row.key for row in await tx.all(select(_c.key).where(_c.key.in_([row["key"] for row in rows])))}
        fitting = [row for row in rows if row["key"] in known or self._quota.take(_EVERYBODY)]
        if len(fitting) < len(rows) and not self.error:
            self.error = f"The hub lists more than {self._quota.most:,} tokens (hub.max_tokens). New ones are left out."
            log.error("the hub's list is over hub.max_tokens, and its new tokens are left out")
        return fitting

    async def _catch_up(self) -> None:
        while True:
            asked = await _position(self._db)
            changes = await self._hub.ask(asked)
            if changes.more and changes.epoch == asked.epoch and changes.cursor <= asked.cursor:
                raise UnavailableError("its pages go in a circle")
            await self._quota.refresh(_EVERYBODY)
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
        await tx.upsert(hub_listings, await self._within_limit(tx, rows))
        await tx.execute(hub_listings.delete().where(_c.key.in_(gone)))
        await tx.upsert(hub_cursor, {"id": 1, "epoch": changes.epoch, "cursor": changes.cursor})
        if changes.more:
            return False
        outdated = select(_c.key).where(or_(_c.epoch < changes.epoch, _c.epoch > changes.epoch)).limit(PAGE)
        return await tx.execute(hub_listings.delete().where(_c.key.in_(outdated))) < PAGE
