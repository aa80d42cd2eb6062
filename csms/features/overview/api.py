"""The state of the whole business, in figures whose cost does not grow with the history."""

from datetime import datetime
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, case, func, literal_column, select

from chassis.clock import now
from chassis.database import Reader
from chassis.web import create_router
from csms.api.zones import Calendars, ChosenZone
from csms.core.authorization import Outcome
from csms.core.ledger.session import Billing
from csms.core.pricing import State
from csms.core.stations import Status
from csms.core.tokens import TokenKind
from csms.features.overview import totals
from csms.store.sessions import ACTIVE, INTERRUPTED
from csms.store.tables import connectors, decisions, sessions, stations

MAX_COUNT = 1000
MAX_FLEET = 600
RECENT_DECISIONS = 1000

Condition = Literal["pending", "offline", "faulted", "in_use", "free"]


class FleetStation(BaseModel):
    id: str
    name: str | None
    condition: Condition


class AutochargeFigures(BaseModel):
    """Of the vehicles among the latest 1000 decisions. The times are those of the accepted ones."""

    plug_ins: int
    accepted: int
    unknown: int
    median_ms: float | None
    p95_ms: float | None


class SiteFigures(BaseModel):
    charging: int
    power_w: float


class Overview(BaseModel):
    stations: dict[Condition, int] = Field(description="Each counts under the first condition that fits it")
    fleet: list[FleetStation] = Field(description=f"Every station, unless there are more than {MAX_FLEET}")
    active_sessions: int = Field(description="Without those that are interrupted")
    charging: int = Field(description="Active sessions at online stations that are not paused")
    power_w: float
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

    return router


async def overview(db: Reader, days: int, zone: ZoneInfo) -> Overview:
    fleet = select(stations.c.id, stations.c.name, _condition().label("condition")).subquery()
    counts = await db.all(select(fleet.c.condition, func.count().label("stations")).group_by(fleet.c.condition))
    by_condition = dict.fromkeys(("pending", "offline", "faulted", "in_use", "free"), 0)
    by_condition.update((row.condition, row.stations) for row in counts)
    listed = await db.all(select(fleet).order_by(fleet.c.id)) if sum(by_condition.values()) <= MAX_FLEET else []

    c = sessions.c
    charging = stations.c.node.is_not(None) & ~INTERRUPTED & (c.state.is_(None) | (c.state == State.CHARGING))
    [running] = await db.all(
        select(
            func.count().filter(~INTERRUPTED).label("active_sessions"),
            func.count().filter(charging).label("charging"),
            func.coalesce(func.sum(c.power_w).filter(charging), 0).label("power_w"),
            _capped(c.billing == Billing.REVIEW).label("review"),
            _capped(c.billing == Billing.WAITING).label("waiting"),
        )
        .outerjoin_from(sessions, stations, stations.c.id == c.station_id)
        .where(c.status == ACTIVE)
    )
    # An expression, so that the index of active sessions is used and not that of all sessions by location.
    site = c.location_id + literal_column("''")
    sites = await db.all(
        select(site.label("id"), func.count().label("charging"), func.coalesce(func.sum(c.power_w), 0).label("power_w"))
        .join_from(sessions, stations, stations.c.id == c.station_id)
        .where(c.status == ACTIVE, charging)
        .group_by(site)
    )
    return Overview(
        locations={row.id: SiteFigures(charging=row.charging, power_w=row.power_w) for row in sites if row.id},
        stations=by_condition,
        review_since=await db.scalar(select(func.min(c.review_since)).where(c.billing == Billing.REVIEW)),
        fleet=[FleetStation(**row._mapping) for row in listed],
        days=await totals.by_day(db, now().astimezone(zone).date(), days, zone),
        time_zone=zone.key,
        autocharge=await _autocharge(db),
        **running._mapping,
    )


def _condition() -> ColumnElement[str]:
    return case(
        (~stations.c.admitted, "pending"),
        (stations.c.node.is_(None), "offline"),
        (stations.c.id.in_(select(connectors.c.station_id).where(connectors.c.status == Status.FAULTED)), "faulted"),
        (stations.c.id.in_(select(sessions.c.station_id).where(sessions.c.status == ACTIVE, ~INTERRUPTED)), "in_use"),
        else_="free",
    )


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
