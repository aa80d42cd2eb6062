"""Connections that were refused, counted by station, address and reason."""

import asyncio
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Select, case, func, select

from chassis.clock import now
from chassis.database import Database, Reader, StorageError, Tx
from chassis.web import Page, PageRequest
from csms.core.refusals import Refusal
from csms.core.stations import fold_id
from csms.store.rows import builder
from csms.store.tables import connections, refusals, stations

RECENT = timedelta(minutes=15)
"""A charger that has not tried for this long has been mended, or switched off."""

_MOST_UNSTORED = 10_000
_RETRY_SECONDS = 2


class Attempt(NamedTuple):
    """`station_id` and `address` are empty where the attempt failed before they were known."""

    station_id: str
    address: str
    reason: Refusal


@dataclass(frozen=True, slots=True)
class Refused:
    station_id: str
    address: str
    reason: Refusal
    count: int
    first_at: datetime
    last_at: datetime
    resolved: bool
    """Its station is online, or has been since."""


class Refusals:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._store = db.batched(self._add)
        self._unstored: list[Attempt] = []

    async def add(self, attempt: Attempt) -> None:
        try:
            await self._store(attempt)
        except StorageError:
            if len(self._unstored) < _MOST_UNSTORED:
                self._unstored.append(attempt)

    async def retry(self) -> None:
        """List those that came while the database was down, once it is back."""
        while True:
            await asyncio.sleep(_RETRY_SECONDS)
            unstored, self._unstored = self._unstored, []
            await asyncio.gather(*map(self.add, unstored))

    async def page(
        self,
        paging: PageRequest,
        station_id: str | None = None,
        resolved: bool | None = None,
        since: datetime | None = None,
    ) -> Page[Refused]:
        """Latest first. Those of one station are under any spelling of its id that is not another station's."""
        c, query = refusals.c, _refused(resolved, since)
        if station_id is not None:
            alike = select(stations.c.id).where(stations.c.folded_id == fold_id(station_id))
            ids = {row.id for row in await self._db.all(alike)}
            twins = ids - {station_id} if len(ids) > 1 else set()
            query = query.where(c.folded_id == fold_id(station_id), c.station_id.not_in(twins))
        key = c.last_at, c.station_id, c.address, c.reason
        return await paging.fetch(self._db, query, *key, item=builder(Refused), descending=True)

    async def _add(self, tx: Tx, attempts: list[Attempt]) -> None:
        at, insert = now(), tx.insert(refusals)
        rows = [
            attempt._asdict()
            | {"folded_id": fold_id(attempt.station_id), "count": count, "first_at": at, "last_at": at}
            for attempt, count in sorted(Counter(attempts).items())
        ]
        again = {"count": refusals.c["count"] + insert.excluded["count"], "last_at": insert.excluded.last_at}
        await tx.execute(insert.on_conflict_do_update(index_elements=list(refusals.primary_key), set_=again), rows)


async def count_locked_out(reader: Reader) -> int:
    """Count the chargers that were recently refused and have not got in since. One with no id goes by its address."""
    c = refusals.c
    who = case((c.station_id == "", c.address), else_=c.folded_id)
    count: int = await reader.scalar(_refused(False, now() - RECENT).with_only_columns(func.count(who.distinct())))
    return count


def _refused(resolved: bool | None, since: datetime | None) -> Select[Any]:
    c, s, twin = refusals.c, stations.c, stations.alias()
    named = (s.id == c.station_id) | ~select(twin.c.id).where(twin.c.id == c.station_id).correlate(refusals).exists()
    got_in = select(s.id).where(s.folded_id == c.folded_id, named, s.node.is_not(None) | (s.last_seen_at > c.last_at))
    # All that is known of an attempt that failed before it named a station is where it came from.
    online = (
        select(connections.c.address, func.max(connections.c.opened_at).label("since"))
        .where(connections.c.closed_at.is_(None), select(c.reason).where(c.station_id == "").correlate(None).exists())
        .group_by(connections.c.address)
        .subquery()
    )
    from_there = (c.station_id == "") & (online.c.address == c.address) & (online.c.since > c.last_at)
    is_resolved = got_in.exists() | online.c.address.is_not(None)
    query = select(refusals, is_resolved.label("resolved")).outerjoin_from(refusals, online, from_there)
    if resolved is not None:
        query = query.where(is_resolved if resolved else ~is_resolved)
    return query.where(c.last_at >= since) if since else query
