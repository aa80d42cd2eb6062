"""The routes for a location's load, and for a station's charging profiles."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy import select

from chassis.database import Database
from chassis.web import Page, Paging, create_router
from csms.api.values import IdPath, Number, TextPath, View, found
from csms.features.smart_charging import alerts, tables
from csms.features.smart_charging.location_load import LoadReader, Observations
from csms.features.smart_charging.rules.plan import Plan, plan
from csms.features.smart_charging.usage import EvseUsage, Usage
from csms.store import availability
from csms.store.locations import Locations
from csms.store.stations import Stations
from csms.store.tables import stations as station_table

EvseState = Literal[
    "charging",
    "paused",
    "queued",
    "waiting",
    "interrupted",
    "refusing",
    "offline",
    "occupied",
    "free",
    "reserved",
    "unavailable",
    "faulted",
    "unknown",
]


class EvseLoad(BaseModel):
    station: str
    evse: int
    session: str | None
    state: EvseState = Field(
        description="`waiting` is for the station to take its first limit. `occupied` has a car and no session"
    )
    priority: int | None
    max_amps: int
    limit_amps: int | None = Field(description="The limit that its station last accepted for the session")
    unconfirmed_amps: int | None = Field(description="A limit that it should have, and has not accepted")
    reserved_amps: int = Field(description="The most that it may be drawing")
    measured_amps: float | None
    measured_at: datetime | None
    stale: bool = Field(description="The reading is too old to count, or the station has gone offline since")
    problem: str | None


class Load(BaseModel):
    """Amps per phase."""

    max_amps: Number | None
    limit_amps: int | None = Field(description="`max_amps`, or the override that holds now")
    over_limit: bool = Field(description="`reserved_amps` or `measured_amps` is above it")
    confirmed: bool = Field(description="The stations have accepted limits that fit it, and none refuses its own")
    fallback_amps: int = Field(description="What a start gets until its share arrives, after any cut to fit the limit")
    reserved_amps: int = Field(description="Above `limit_amps` only while stations cannot be lowered")
    measured_amps: float = Field(description="Without the readings that are `stale`")
    measured_at: datetime | None = Field(description="When the oldest reading in `measured_amps` arrived")
    unmeasured: int = Field(description="Sessions with no reading, or a stale one")
    refusing: int = Field(description="Online stations that do not take a limit, or do not keep to it")
    queued: int
    evses: list[EvseLoad]


class ProfileView(View):
    id: int
    evse: int
    purpose: str
    stack_level: int
    by: str
    profile: dict[str, Any] = Field(description="As OCPP has it")
    at: datetime


def _state(usage: EvseUsage, reported: str) -> str:
    session, amps = usage.session, usage.evse.profile.amps
    states = (
        # A station that is not admitted takes no limit either.
        ("offline", not usage.station.online or reported in ("offline", "pending")),
        ("refusing", usage.problem is not None),
        ("occupied", session is None and reported == "in_use"),
        (reported, session is None or reported == "faulted"),
        ("interrupted", session is not None and session.interrupted),
        ("waiting", amps is None),
        ("queued", amps == 0),
        ("paused", usage.paused),
    )
    return next((state for state, holds in states if holds), "charging")


def _evse_load(usage: EvseUsage, planned: Plan, reported: str) -> EvseLoad:
    evse, profile = usage.evse, usage.evse.profile
    target = planned.targets.get((usage.station.id, evse.id))
    # A raise is held before it is sent, and may be a step short of the target.
    asked = profile.held if profile.under_way and profile.held > (profile.amps or 0) else target
    settled = asked == profile.amps or not (profile.under_way or profile.failing or profile.amps is None)
    return EvseLoad.model_validate(
        {
            "station": usage.station.id,
            "evse": evse.id,
            "session": usage.session and str(usage.session.id),
            "state": _state(usage, reported),
            "priority": evse.claim and evse.claim.priority,
            "max_amps": evse.rating,
            "limit_amps": profile.amps,
            "unconfirmed_amps": None if settled else asked,
        }
        | {name: getattr(usage, name) for name in ("reserved_amps", "measured_amps", "measured_at", "stale", "problem")}
    )


def load_routes(db: Database, locations: Locations, loads: LoadReader) -> APIRouter:
    router = create_router(tags=["load sharing"])

    @router.get("/locations/{id}/load")
    async def get_load(id: IdPath) -> Load:
        """The location's load against its limit. It lists no EVSEs if it has no `max_amps`."""
        location = found(await locations.get(id), "location")
        load = await loads.read(db, id, Observations())
        usage, planned = Usage.of(load), plan(load.limit or 0, load.fallback_amps, load.planned)
        rows = await db.all(availability.of_evses(station_table.c.location_id == id))
        reported = {(row.station_id, row.evse): row.availability for row in rows}
        evses = [
            _evse_load(each, planned, reported.get((each.station.id, each.evse.id), "unknown")) for each in usage.evses
        ]
        return Load(
            max_amps=location.max_amps,
            limit_amps=load.limit,
            over_limit=usage.over_limit,
            confirmed=usage.confirmed,
            fallback_amps=planned.fallback,
            reserved_amps=usage.reserved_amps,
            measured_amps=usage.measured_amps,
            measured_at=usage.measured_at,
            unmeasured=usage.unmeasured,
            refusing=usage.refusing,
            queued=sum(each.state == "queued" for each in evses),
            evses=evses,
        )

    @router.get("/load-alerts")
    async def list_load_alerts(
        paging: Paging,
        over_limit: Annotated[bool | None, Query(description="Only those over it, or only the others")] = None,
    ) -> Page[alerts.LoadAlert]:
        """The locations that are over their limit, or where a station does not take its own."""
        return await alerts.page(db, paging, over_limit)

    return router


def profile_routes(db: Database, stations: Stations) -> APIRouter:
    router = create_router(tags=["station state"])

    @router.get("/stations/{id}/profiles")
    async def list_profiles(id: TextPath, paging: Paging) -> Page[ProfileView]:
        """The charging profiles that the station accepted or reported."""
        found(await stations.get(id), "station")
        query = select(tables.profiles).where(tables.profiles.c.station_id == id)
        return await paging.fetch(db, query, tables.profiles.c.id, item=ProfileView.model_validate)

    return router
