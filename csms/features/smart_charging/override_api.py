"""The routes for a location's timed overrides."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query, Request
from pydantic import BaseModel, Field

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.web import Page, RequestModel, create_router
from chassis.web.conditions import Conditional, etag
from csms.api.values import Id, IdPath, Name, NewIdPath, Time, found
from csms.core.errors import ConflictError, InvalidFieldError
from csms.core.names import new_id, refuse_name_in_use
from csms.core.roles import Role
from csms.core.stations import Location
from csms.features.audit import note
from csms.features.smart_charging import tables
from csms.features.smart_charging.balancer import Balancer
from csms.features.smart_charging.location_load import LoadReader, Observations, read_overrides
from csms.features.smart_charging.rebalancing import lock, remind
from csms.features.smart_charging.rules.allocator import FLOOR
from csms.features.smart_charging.rules.overrides import Override, Repeat, limit_at
from csms.store.locations import Locations
from csms.store.rows import columns

MAX_OVERRIDES = 100

c = tables.overrides.c


class OverrideBody(RequestModel):
    """A lower limit for a while."""

    name: Name | None = Field(default=None, description="Unset: the one it has, or else its id")
    max_amps: int = Field(ge=0, le=100_000)
    starts_at: Time | None = Field(default=None, description="Unset: now")
    ends_at: Time
    repeat: Repeat | None = Field(default=None, description="At the same local time")


class NewOverrideBody(OverrideBody):
    name: Name = Field(description="Its id is made from it")


class OverrideView(BaseModel):
    id: str
    name: str
    max_amps: int
    starts_at: datetime
    ends_at: datetime
    repeat: Repeat | None
    running: bool = Field(description="Its time has come. The location's load says whether the stations keep to it")
    etag: str


class Effect(BaseModel):
    limit_amps: int | None = Field(description="The location's limit now")
    new_limit_amps: int | None = Field(description="What that would become at once")
    stops_charging: bool = Field(description=f"The override is below {FLOOR} A, the least that a car can be given")
    sessions: int = Field(description="Those at the location now")


@dataclass(frozen=True, slots=True)
class _Site:
    """A location, with the overrides that hold now or will."""

    location: Location
    overrides: Mapping[str, Override]

    def names(self, but: str | None = None) -> dict[str, str]:
        return {id: each.name or id for id, each in self.overrides.items() if id != but}

    def limit(self, *overrides: Override) -> int | None:
        most = self.location.max_amps
        return None if most is None else limit_at(int(most), overrides, now(), ZoneInfo(self.location.time_zone))[0]

    def view(self, id: str, override: Override) -> OverrideView:
        running = override.holds(now(), ZoneInfo(self.location.time_zone))
        named = replace(override, name=override.name or id)
        return OverrideView(id=id, running=running, etag=etag(override), **columns(named))

    def checked(self, body: OverrideBody, id: str | None) -> Override:
        """Return what `body` would store under `id`, or under a new one."""
        most, old, starts_at = self.location.max_amps, self.overrides.get(id or ""), body.starts_at or now()
        if most is None:
            raise ConflictError("The location has no limit to lower. Give it one in its setup first.")
        if body.name:
            refuse_name_in_use("override", body.name, self.names(but=id))
        if body.max_amps > most:
            raise InvalidFieldError("max_amps", f"An override can only lower the limit. Write at most {int(most)} A")
        if body.ends_at <= now() and not (body.repeat and body.starts_at):
            raise InvalidFieldError("ends_at", "This time has passed")
        if body.ends_at <= starts_at:
            raise InvalidFieldError("ends_at", "It must end after it begins")
        if body.repeat and body.ends_at - starts_at > body.repeat.period:
            period = "day" if body.repeat is Repeat.DAILY else "week"
            raise InvalidFieldError("ends_at", f"Give the end of its first turn, at most a {period} after it begins")
        if not old and len(self.overrides) >= MAX_OVERRIDES:
            raise ConflictError(f"A location has at most {MAX_OVERRIDES} overrides. Remove one first.")
        return Override(body.max_amps, starts_at, body.ends_at, body.repeat, body.name or (old.name if old else None))


def override_routes(db: Database, locations: Locations, loads: LoadReader, balancer: Balancer) -> APIRouter:
    router = create_router(prefix="/locations/{id}/overrides", tags=["load sharing"])

    async def read(reader: Reader, id: str) -> _Site:
        location, stored = found(await locations.read(reader, id), "location"), await read_overrides(reader, id)
        return _Site(location, {name: each for name, each in stored.items() if each.repeat or each.ends_at > now()})

    async def changing(tx: Tx, id: str) -> _Site:
        await lock(tx, id)
        site = await read(tx, id)
        await tx.execute(tables.overrides.delete().where(c.location_id == id, c.id.not_in(site.overrides)))
        await remind(tx, id, now())
        return site

    async def store(tx: Tx, site: _Site, name: str, override: Override) -> OverrideView:
        await tx.upsert(tables.overrides, {"location_id": site.location.id, "id": name} | columns(override))
        return site.view(name, override)

    @router.get("")
    async def list_overrides(id: IdPath) -> Page[OverrideView]:
        """Those that hold now or will, all on one page."""
        site = await read(db, id)
        return Page(items=[site.view(*each) for each in site.overrides.items()])

    @router.post("", status_code=201)
    async def add_override(id: IdPath, body: NewOverrideBody, request: Request) -> OverrideView:
        """Add one. A name that is in use is refused."""

        async def add(tx: Tx) -> OverrideView:
            site = await changing(tx, id)
            return await store(tx, site, new_id("override", body.name, site.names()), site.checked(body, None))

        added = await db.write(add)
        balancer.wake(id)
        note(request, f"locations/{id}", **added.model_dump(mode="json", exclude={"name", "running", "etag"}))
        return added

    @router.post("/preview", openapi_extra={"x-role": Role.READ_ONLY.value})
    async def preview_override(
        id: IdPath,
        body: OverrideBody | None = None,
        replaces: Annotated[Id | None, Query(description="The one to change or, with no body, to remove")] = None,
    ) -> Effect:
        """What adding, changing or removing one would do. Nothing is stored."""
        site = await read(db, id)
        if replaces:
            found(site.overrides.get(replaces), "override")
        new = [site.checked(body, replaces)] if body else []
        return Effect(
            limit_amps=site.limit(*site.overrides.values()),
            new_limit_amps=site.limit(*new, *(each for name, each in site.overrides.items() if name != replaces)),
            stops_charging=any(each.max_amps < FLOOR for each in new),
            sessions=len((await loads.read(db, id, Observations())).sessions),
        )

    @router.get("/{name}")
    async def get_override(id: IdPath, name: IdPath, condition: Conditional) -> OverrideView:
        site = await read(db, id)
        condition.tag(override := found(site.overrides.get(name), "override"))
        return site.view(name, override)

    @router.put("/{name}")
    async def put_override(id: IdPath, name: NewIdPath, body: OverrideBody, condition: Conditional) -> OverrideView:
        """Set the one with this id, in place of what it was."""

        async def put(tx: Tx) -> OverrideView:
            site = await changing(tx, id)
            condition.check(site.overrides.get(name), "override")
            return await store(tx, site, name, site.checked(body, name))

        stored = await db.write(put)
        balancer.wake(id)
        return stored

    @router.delete("/{name}", status_code=204)
    async def delete_override(id: IdPath, name: IdPath, condition: Conditional) -> None:
        async def delete(tx: Tx) -> None:
            await lock(tx, id)
            condition.check(found((await read_overrides(tx, id)).get(name), "override"), "override")
            await tx.execute(tables.overrides.delete().where(c.location_id == id, c.id == name))
            await remind(tx, id, now())

        await db.write(delete)
        balancer.wake(id)

    return router
