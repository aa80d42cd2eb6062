"""The state of the whole business, in figures whose cost does not grow with the history."""

from datetime import datetime
from typing import Annotated, Any, get_args
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Subquery, func, literal_column, select

from chassis.clock import now
from chassis.database import Reader
from chassis.web import create_router
from csms.api.zones import Calendars, ChosenZone
from csms.core.authorization import Outcome
from csms.core.ledger.session import READING_LASTS, Billing
from csms.core.pricing import State
from csms.core.tokens import TokenKind
from csms.features.firmware.updates import count_failed
from csms.features.overview import totals
from csms.features.smart_charging.alerts import count_over_limit
from csms.store import availability
from csms.store.availability import Availability
from csms.store.refusals import count_locked_out
from csms.store.sessions import ACTIVE, INTERRUPTED
from csms.store.tables import decisions, sessions, stations

MAX_COUNT = 1000
MAX_FLEET = 600
RECENT_DECISIONS = 1000


class FleetStation(BaseModel):
    id: str
    name: str | None
    condition: Availability


class AutochargeFigures(BaseModel):
    """Of the vehicles among the latest 1000 decisions. The times are those of the accepted ones."""

    plug_ins: int
    accepted: int
    unknown: int
    median_ms: float | None
    p95_ms: float | None


class SiteFigures(BaseModel):
    charging: int
    power_w: float = Field(description="Without the sessions that are `unmeasured`")
    unmeasured: int = Field(description="Of those charging, how many have no reading of power, or one too old to count")
    measured_at: datetime | None = Field(description="When the oldest reading in `power_w` arrived")


class Overview(SiteFigures):
    stations: dict[Availability, int] = Field(description="Each counts under one condition")
    evses: dict[Availability, int] = Field(description="Likewise, of those that have reported a status")
    out_of_service: int = Field(description="Online stations that are so as a whole, or at one of their EVSEs")
    cannot_connect: int = Field(description="Chargers that were refused in the last 15 minutes, and are still out")
    over_limit: int = Field(description="Locations that draw more than their limit, or may do")
    failed_updates: int = Field(description="Stations where a firmware update failed, and none has succeeded since")
    fleet: list[FleetStation] = Field(description=f"Every station, unless there are more than {MAX_FLEET}")
    active_sessions: int = Field(description="Without those that are interrupted")
    charging: int = Field(description="Active sessions at online stations that are not paused")
    locations: dict[str, SiteFigures] = Field(description="Those where something is charging")
    review: int = Field(description=f"Sessions that wait for review, counted up to {MAX_COUNT}")
    review_since: datetime | None = Field(description="Since when the oldest of them has waited")
    waiting: int = Field(description=f"Sessions whose station is not set up for billing, counted up to {MAX_COUNT}")
    days: list[totals.Day]
    time_zone: str = Field(description="Where those days begin")
    autocharge: AutochargeFigures


def routes(db: Reader, calendars: Calendars) -> APIRouter:
    router = create_router(tags=["server"])

    @router.get("/overview")
    async def get_overview(zone: ChosenZone, days: Annotated[int, Query(ge=1, le=92)] = 30) -> Overview:
        """What is charging, faulted, offline or waiting; energy and revenue by day; how Autocharge does."""
        return await overview(db, days, await calendars.usual(zone))

    @router.get("/overview/locations")
    async def get_overview_locations() -> dict[str, SiteFigures]:
        """The overview's `locations` alone, which costs far less in a large network."""
        return {id: site for id, site in (await _sites(db)).items() if id}

    return router


async def overview(db: Reader, days: int, zone: ZoneInfo) -> Overview:
    fleet = select(stations.c.id, stations.c.name, availability.of_station().label("availability")).subquery()
    counts = await _counted(db, fleet)
    listed = await db.all(select(fleet).order_by(fleet.c.id)) if sum(counts.values()) <= MAX_FLEET else []

    c = sessions.c
    [running] = await db.all(
        select(
            func.count().filter(~INTERRUPTED).label("active_sessions"),
            _capped(c.billing == Billing.REVIEW).label("review"),
            _capped(c.billing == Billing.WAITING).label("waiting"),
        ).where(c.status == ACTIVE)
    )
    sites = await _sites(db)
    return Overview(
        stations=counts,
        evses=await _counted(db, availability.of_evses().subquery()),
        out_of_service=await db.scalar(select(func.count()).select_from(stations).where(availability.out_of_service())),
        cannot_connect=await count_locked_out(db),
        over_limit=await count_over_limit(db),
        failed_updates=await count_failed(db),
        charging=sum(site.charging for site in sites.values()),
        power_w=sum(site.power_w for site in sites.values()),
        unmeasured=sum(site.unmeasured for site in sites.values()),
        measured_at=min((site.measured_at for site in sites.values() if site.measured_at), default=None),
        locations={id: site for id, site in sites.items() if id},
        review_since=await db.scalar(select(func.min(c.review_since)).where(c.billing == Billing.REVIEW)),
        fleet=[FleetStation(id=row.id, name=row.name, condition=row.availability) for row in listed],
        days=await totals.by_day(db, now().astimezone(zone).date(), days, zone),
        time_zone=zone.key,
        autocharge=await _autocharge(db),
        **running._mapping,
    )


async def _counted(db: Reader, things: Subquery) -> dict[Any, int]:
    # Materialized, or SQLite works the condition out twice: to group by it, and to show it.
    each = select(things.c.availability).cte().prefix_with("MATERIALIZED")
    rows = await db.all(select(each.c.availability, func.count().label("n")).group_by(each.c.availability))
    return dict.fromkeys(get_args(Availability), 0) | {row.availability: row.n for row in rows}


async def _sites(db: Reader) -> dict[str | None, SiteFigures]:
    c = sessions.c
    charging = stations.c.node.is_not(None) & ~INTERRUPTED & (c.state.is_(None) | (c.state == State.CHARGING))
    counts = c.power_w.is_not(None) & c.measured_at.is_not(None) & (c.measured_at >= now() - READING_LASTS)
    # An expression, so that the index of active sessions is used and not that of all sessions by location.
    site = c.location_id + literal_column("''")
    rows = await db.all(
        select(
            site.label("id"),
            func.count().label("charging"),
            func.coalesce(func.sum(c.power_w).filter(counts), 0).label("power_w"),
            func.count().filter(~counts).label("unmeasured"),
            func.min(c.measured_at).filter(counts).label("measured_at"),
        )
        .join_from(sessions, stations, stations.c.id == c.station_id)
        .where(c.status == ACTIVE, charging)
        .group_by(site)
    )
    return {row.id: SiteFigures(**row._mapping) for row in rows}


def _capped(condition: ColumnElement[bool]) -> ColumnElement[int]:
    some = select(sessions.c.id).where(condition).limit(MAX_COUNT).correlate(None).subquery()
    return select(func.count()).select_from(some).scalar_subquery()


async def _autocharge(db: Reader) -> AutochargeFigures:
    c = decisions.c
    recent = select(c.kind, c.outcome, c.ms).order_by(c.id.desc()).limit(RECENT_DECISIONS).subquery()
    rows = await db.all(select(recent).where(recent.c.kind == TokenKind.VEHICLE))
    times = sorted(row.ms for row in rows if row.outcome == Outcome.ACCEPTED)
    return AutochargeFigures(
        plug_ins=len(rows),
        accepted=len(times),
        unknown=sum(row.outcome == Outcome.UNKNOWN for row in rows),
        median_ms=times[len(times) // 2] if times else None,
        p95_ms=times[len(times) * 95 // 100] if times else None,
    )
