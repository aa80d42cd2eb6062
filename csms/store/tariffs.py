"""The operator's tariffs, and their versions by time."""

import asyncio
import contextlib
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, bindparam, func, or_, select

from chassis.clock import now
from chassis.database import Database, Reader, StorageError, Tx, UtcDateTime
from chassis.database.search import has_text
from chassis.web import Page, PageRequest
from csms.core.errors import ConflictError, InvalidFieldError, NotFoundError
from csms.core.events import TariffChanged
from csms.core.names import new_id, refuse_name_in_use, same_name
from csms.core.pricing import Tariff, parse_tariff
from csms.store.events import Events
from csms.store.stations import refuse_if_used
from csms.store.tables import locations, stations, tariff_versions, tariffs

MAX_SCHEDULED = 1000
_POLL_SECONDS = 2
_NAMES_LOCK = "tariff names"

c = tariff_versions.c


def _not_over(at: datetime | ColumnElement[datetime]) -> ColumnElement[bool]:
    return or_(c.ends_at.is_(None), c.ends_at > at)


def _covers(at: datetime | ColumnElement[datetime]) -> ColumnElement[bool]:
    return (c.starts_at <= at) & _not_over(at)


_NOW = bindparam("now", callable_=now, type_=UtcDateTime())
_IN_FORCE = select(c.document).where(c.tariff_id == tariffs.c.id, _covers(_NOW))
# A tariff is shown as its version in force, or else as its first.
SHOWN = func.coalesce(_IN_FORCE.scalar_subquery(), tariffs.c.document).label("document")
_TARIFFS = select(tariffs.c.id, tariffs.c.name, SHOWN)


@dataclass(frozen=True, slots=True)
class NamedTariff:
    tariff: Tariff
    name: str | None

    def to_json(self) -> dict[str, Any]:
        return ({"id": self.tariff.id, "name": self.name} if self.name else {}) | self.tariff.to_json()


@dataclass(frozen=True, slots=True)
class TariffVersion:
    """It prices the sessions that start from `starts_at` and before `ends_at`."""

    id: int
    starts_at: datetime
    ends_at: datetime | None
    created_at: datetime
    tariff: Tariff


def tariff_from(row: Any) -> Tariff:
    return parse_tariff(row.document)


def _named_from(row: Any) -> NamedTariff:
    return NamedTariff(tariff_from(row), row.name)


def _version_from(row: Any) -> TariffVersion:
    return TariffVersion(row.id, row.starts_at, row.ends_at, row.created_at, tariff_from(row))


class Tariffs:
    def __init__(self, db: Database, events: Events) -> None:
        self._db, self._events = db, events

    async def get(self, id: str | None) -> Tariff | None:
        return await self.read(self._db, id)

    async def read(self, reader: Reader, id: str | None) -> Tariff | None:
        """Return the version in force, or else the first that is scheduled. To price by, use `for_start`."""
        row = None if id is None else await reader.one(_TARIFFS.where(tariffs.c.id == id))
        return tariff_from(row) if row else None

    async def named(self, reader: Reader, id: str) -> NamedTariff | None:
        row = await reader.one(_TARIFFS.where(tariffs.c.id == id))
        return _named_from(row) if row else None

    async def names(self, reader: Reader) -> dict[str, str]:
        return {row.id: row.name or row.id for row in await reader.all(select(tariffs.c.id, tariffs.c.name))}

    async def page(self, paging: PageRequest, text: str | None = None) -> Page[NamedTariff]:
        query = _TARIFFS.where(has_text(tariffs.c.id, text) | has_text(tariffs.c.name, text)) if text else _TARIFFS
        return await paging.fetch(self._db, query, tariffs.c.id, item=_named_from)

    async def schedule(self, reader: Reader, id: str) -> list[tuple[int, datetime]]:
        """Return which versions are in force or to come, and when each was saved."""
        query = select(c.id, c.created_at).where(c.tariff_id == id, _not_over(now())).order_by(c.starts_at)
        return [(row.id, row.created_at) for row in await reader.all(query)]

    async def stations_by_zone(self, id: str) -> dict[str | None, int]:
        """Count the stations that have it in each time zone, the most first. One without a location has no zone."""
        zone, count = locations.c.time_zone, func.count().label("stations")
        placed = stations.outerjoin(locations, locations.c.id == stations.c.location_id)
        query = select(zone, count).select_from(placed).where(stations.c.tariff_id == id).group_by(zone)
        return {row.time_zone: row.stations for row in await self._db.all(query.order_by(count.desc(), zone))}

    async def versions(self, id: str, paging: PageRequest) -> Page[TariffVersion]:
        """The latest comes first."""
        query = select(tariff_versions).where(c.tariff_id == id)
        return await paging.fetch(self._db, query, c.starts_at, item=_version_from, descending=True)

    async def for_start(self, reader: Reader, id: str, start: datetime, assigned_at: datetime) -> Tariff | None:
        """Return the version that prices a session, at a station that got this tariff at `assigned_at`.

        With none in force at the start, it is the first that the station had. That is never one that was scheduled,
        since the operator has said from when that one counts.
        """
        if row := await _version_at(reader, id, start):
            return tariff_from(row)
        later = select(c.document).where(c.tariff_id == id, c.starts_at > start, c.starts_at <= c.created_at)
        gone_by_then = c.ends_at.is_not(None) & (c.ends_at <= assigned_at)
        row = await reader.one(later.order_by(gone_by_then, c.starts_at).limit(1))
        return tariff_from(row) if row else None

    async def is_stored(self, reader: Reader, tariff: Tariff) -> bool:
        """Tell whether `put` would change nothing."""
        assert tariff.id
        row = await _version_at(reader, tariff.id, _takes_effect(tariff, now()))
        return row is not None and row.document == tariff.to_json()

    async def lock(self, tx: Tx, id: str) -> None:
        await tx.lock(_NAMES_LOCK)
        await tx.lock(f"tariff:{id}")

    async def new_id(self, tx: Tx, name: str, given: str | None) -> str:
        """An id that is made is none that a removed tariff had, since the new one would inherit its versions."""
        await tx.lock(_NAMES_LOCK)
        removed = () if given else await tx.all(select(c.tariff_id).distinct())
        return new_id("tariff", name, {row.tariff_id: "" for row in removed} | await self.names(tx), given)

    async def put(self, tx: Tx, tariff: Tariff, name: str | None = None) -> None:
        """Add a version from now on, or from its `valid_from` if that is to come. With no `name`, it keeps its own."""
        assert tariff.id
        await self.lock(tx, tariff.id)
        others = await self.names(tx) if name else {}
        old_name = others.pop(tariff.id, "")
        await self._add_version(tx, tariff)
        if name and name != old_name:
            if not same_name(old_name, name):
                refuse_name_in_use("tariff", name, others)
            await tx.execute(tariffs.update().where(tariffs.c.id == tariff.id).values(name=name))

    async def _add_version(self, tx: Tx, tariff: Tariff) -> None:
        """It replaces one of the same time."""
        assert tariff.id
        at, its = now(), c.tariff_id == tariff.id
        starts_at = _takes_effect(tariff, at)
        before = await _version_at(tx, tariff.id, starts_at)
        if before and before.document == tariff.to_json():
            return
        values = {"document": tariff.to_json(), "created_at": at}
        if before and before.starts_at == starts_at:
            await tx.execute(tariff_versions.update().where(c.id == before.id).values(values))
        else:
            if starts_at > at and await tx.scalar(select(func.count()).where(its, c.starts_at > at)) >= MAX_SCHEDULED:
                raise InvalidFieldError("start_date_time", f"A tariff has at most {MAX_SCHEDULED} scheduled versions.")
            ends_at = await tx.scalar(select(func.min(c.starts_at)).where(its, c.starts_at > starts_at))
            values |= {"tariff_id": tariff.id, "starts_at": starts_at, "ends_at": ends_at}
            await tx.execute(tariff_versions.insert(), values)
            if before:
                await tx.execute(tariff_versions.update().where(c.id == before.id).values(ends_at=starts_at))
        await self._follow_versions(tariff.id, tx)

    async def cancel(self, tx: Tx, id: str, version: int) -> None:
        """Drop a scheduled version. The one before it goes on."""
        await tx.lock(f"tariff:{id}")
        at, its = now(), c.tariff_id == id
        if not (row := await tx.one(select(tariff_versions).where(its, c.id == version))):
            raise NotFoundError("The tariff has no such version.")
        if row.starts_at <= at:
            raise ConflictError("That version has come into force. To change the price, save the tariff again.")
        if await tx.scalar(select(func.count()).where(its, _not_over(at))) == 1:
            raise ConflictError("That is the tariff's only version. Save another first, or remove the tariff.")
        await tx.execute(tariff_versions.delete().where(c.id == version))
        await tx.execute(tariff_versions.update().where(its, c.ends_at == row.starts_at).values(ends_at=row.ends_at))
        await self._follow_versions(id, tx)

    async def delete(self, tx: Tx, id: str) -> None:
        """The versions that have been in force stay, for sessions that are still queued."""
        await tx.lock(f"tariff:{id}")
        await refuse_if_used(tx, stations.c.tariff_id, id)
        if not await tx.execute(tariffs.delete().where(tariffs.c.id == id)):
            raise NotFoundError("There is no such tariff.")
        at = now()
        await tx.execute(tariff_versions.delete().where(c.tariff_id == id, c.starts_at > at))
        await tx.execute(tariff_versions.update().where(c.tariff_id == id, _not_over(at)).values(ends_at=at))
        await self._events.emit(tx, TariffChanged(id, None))

    async def announce_due(self) -> None:
        """Emit TariffChanged for the versions whose time has come. Prices do not wait for this."""
        for row in await self._db.all(select(tariffs.c.id).where(tariffs.c.changes_at <= now())):
            await self._db.write(partial(self._follow_versions, row.id))

    async def keep_announcing(self) -> None:
        """Every node runs this. It is no periodic job, since those write to the database at each turn."""
        while True:
            with contextlib.suppress(StorageError):
                await self.announce_due()
            await asyncio.sleep(_POLL_SECONDS)

    async def _follow_versions(self, id: str, tx: Tx) -> None:
        """Bring the tariff's own row up to date."""
        await tx.lock(f"tariff:{id}")
        at = now()
        coming = select(tariff_versions).where(c.tariff_id == id, _not_over(at))
        if not (first := await tx.one(coming.order_by(c.starts_at).limit(1))):
            return
        old = await tx.one(select(tariffs).where(tariffs.c.id == id))
        tariff = tariff_from(first)
        # Its prices outlast its `valid_until`, so partners must hear then that it still holds.
        outlasted = tariff.valid_until is not None and tariff.valid_until <= at
        changes_at = min(filter(None, (first.ends_at, None if outlasted else tariff.valid_until)), default=None)
        same = old and old.document == first.document and not (outlasted and old.changes_at and old.changes_at <= at)
        updated_at = old.updated_at if old and same else at
        await tx.upsert(
            tariffs, {"id": id, "document": first.document, "changes_at": changes_at, "updated_at": updated_at}
        )
        if not same:
            await self._events.emit(tx, TariffChanged(id, tariff))


def _takes_effect(tariff: Tariff, at: datetime) -> datetime:
    """A start in the past changes no price that drivers have been given."""
    return max(at, tariff.valid_from or at)


async def _version_at(reader: Reader, id: str, at: datetime) -> Any:
    query = select(tariff_versions).where(c.tariff_id == id, _covers(at))
    return await reader.one(query.order_by(c.starts_at.desc()).limit(1))
