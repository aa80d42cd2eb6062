"""Each station's frames, and the repairs that its messages needed."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import bindparam, select

from chassis.database import Database, Tx
from chassis.web import Page, PageRequest
from csms.store.rows import builder
from csms.store.tables import repairs, stations, traces

RING = 100
_HEARTBEAT_OR_ANSWER = re.compile(r'\s*\[\s*2\s*,[^,]*,\s*"Heartbeat"|\[3,[^,]*,\{"currentTime":"[^"]*"\}\]', re.I)


class Activity(NamedTuple):
    """A station's frames and repairs of a few seconds. A frame is (seconds since 1970, outbound, masked text)."""

    station_id: str
    number: int
    at: datetime
    frames: Sequence[tuple[float, bool, str]]
    repairs: Mapping[tuple[str, str], int]
    admitted: bool

    @property
    def slot(self) -> int:
        """Heartbeats share a small ring of negative slots. So do all frames of a pending station."""
        if self.admitted and not all(_HEARTBEAT_OR_ANSWER.match(text) for _, _, text in self.frames):
            return self.number
        return -1 - self.number % RING


@dataclass(frozen=True, slots=True)
class Message:
    at: datetime
    direction: str
    frame: str


@dataclass(frozen=True, slots=True)
class Repair:
    action: str
    repair: str
    count: int
    last_at: datetime


class Traces:
    def __init__(self, db: Database) -> None:
        self._db = db

    async def keep(self, tx: Tx, activities: Sequence[Activity]) -> None:
        rows = [
            {"station_id": a.station_id, "slot": a.slot, "number": a.number, "at": a.at, "frames": a.frames}
            for a in activities
        ]
        await tx.upsert(traces, rows)
        heard = [{"station": each.station_id, "traced": each.number, "last_seen_at": each.at} for each in activities]
        await tx.execute(stations.update().where(stations.c.id == bindparam("station")), heard)
        counts = [
            {"station_id": each.station_id, "action": action, "repair": repair, "count": count, "last_at": each.at}
            for each in activities
            for (action, repair), count in each.repairs.items()
        ]
        insert = tx.insert(repairs)
        added = {"count": repairs.c["count"] + insert.excluded["count"], "last_at": insert.excluded.last_at}
        await tx.execute(insert.on_conflict_do_update(index_elements=list(repairs.primary_key), set_=added), counts)

    async def page(self, station_id: str, paging: PageRequest) -> Page[Message]:
        """Return frames, newest first."""
        c, after = traces.c, paging.after(int, int)
        query = select(c.number, c.frames).where(c.station_id == station_id)
        own_slots = c.slot.between(0, after[0]) if after else c.slot >= 0
        rows = [
            *await self._db.all(query.where(own_slots).order_by(c.slot.desc()).limit(paging.limit + 2)),
            *await self._db.all(query.where(c.slot < 0)),
        ]
        rows.sort(key=lambda row: row.number, reverse=True)
        frames = [((row.number, index), frame) for row in rows for index, frame in reversed([*enumerate(row.frames)])]
        frames = [each for each in frames if not after or each[0] < after]
        return paging.page(frames[: paging.limit + 1], lambda each: each[0], lambda each: _message(*each[1]))

    async def repairs(self, station_id: str) -> list[Repair]:
        query = select(repairs).where(repairs.c.station_id == station_id).order_by(*repairs.primary_key)
        return [builder(Repair)(row) for row in await self._db.all(query)]


def _message(seconds: float, outbound: bool, text: str) -> Message:
    return Message(datetime.fromtimestamp(seconds, UTC), "out" if outbound else "in", text)
