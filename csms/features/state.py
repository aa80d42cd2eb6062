"""What stations have reported and hold, and the settings that we want them to have."""

from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Select, Table, select

from chassis.web import Page, Paging, RequestModel, create_router
from csms.api.values import Filter, NumberPath, TextPath, View, found
from csms.commands.models import MAX_SETTINGS
from csms.commands.values import SettingName, SettingValue
from csms.features.configuration import templates
from csms.features.configuration.tables import settings as settings_table
from csms.features.configuration.tables import templates as templates_table
from csms.features.configuration.templates import Scope
from csms.features.local_list import send
from csms.features.reports.handlers import Kind
from csms.features.reports.tables import reports as reports_table
from csms.features.reservations.store import Status
from csms.features.reservations.tables import reservations as reservations_table
from csms.features.smart_charging.tables import profiles as profiles_table
from csms.services import Services
from csms.store.tables import stations


class ReportView(View):
    id: int
    station: str = Field(validation_alias="station_id")
    kind: str
    action: str
    summary: str | None
    command: int | None = Field(description="The command that asked for it")
    payload: dict[str, Any]
    at: datetime


class SettingView(View):
    name: str
    value: str | None
    readonly: bool | None
    details: dict[str, Any] | None = Field(description="The variable's characteristics (2.x)")
    last_change: str | None = Field(description="The station's answer when it was last set")
    at: datetime


class ProfileView(View):
    id: int
    evse: int
    purpose: str
    stack_level: int
    by: str
    profile: dict[str, Any] = Field(description="As OCPP has it")
    at: datetime


class LocalListView(BaseModel):
    version: int
    all_cards: bool
    confirmed: bool = Field(description="Whether the station has accepted the latest list")
    tokens: dict[str, str] = Field(description="Each card's status")
    at: datetime


class ReservationView(View):
    id: int
    number: int | None = Field(description="The id that a raw ReserveNow gave it")
    station: str = Field(validation_alias="station_id")
    evse: int | None
    token: str
    by: str
    status: Status
    created_at: datetime
    expires_at: datetime
    ended_at: datetime | None
    ended_by: str | None
    session: int | None = Field(validation_alias="session_id")
    cdr: str | None = Field(validation_alias="cdr_id", description="The bill, if no session followed")


class DriftView(BaseModel):
    station: str
    name: str
    wanted: str
    value: str | None = Field(description="What the station last said. Null if it never did")
    template: str
    last_change: str | None = Field(description="The station's answer when it was last set")
    at: datetime | None


class TemplateBody(RequestModel):
    values: dict[SettingName, SettingValue] = Field(max_length=MAX_SETTINGS)


class TemplateView(BaseModel):
    scope: str = Field(description="all, group or station")
    target: str | None
    values: dict[str, str]


def _where(table: Table, **equal: Any) -> Select[Any]:
    return select(table).where(*(table.c[name] == value for name, value in equal.items() if value is not None))


def routes(services: Services) -> APIRouter:
    router = create_router()
    router.include_router(_reported(services))
    router.include_router(_templates(services))
    return router


def _reported(services: Services) -> APIRouter:
    router, db = create_router(tags=["station state"]), services.db

    async def known(id: str) -> str:
        return found(await services.stations.get(id), "station").id

    @router.get("/reports")
    async def list_reports(
        paging: Paging, station: Filter = None, kind: Kind | None = None, action: Filter = None
    ) -> Page[ReportView]:
        """What stations sent outside sessions, newest first, with MACs and secrets masked."""
        query = _where(reports_table, station_id=station, kind=kind, action=action)
        return await paging.fetch(db, query, reports_table.c.id, item=ReportView.model_validate, descending=True)

    @router.get("/stations/{id}/reports")
    async def list_station_reports(
        id: TextPath, paging: Paging, kind: Kind | None = None, action: Filter = None
    ) -> Page[ReportView]:
        return await list_reports(paging, await known(id), kind, action)

    @router.get("/stations/{id}/settings")
    async def list_settings(id: TextPath, paging: Paging, q: Filter = None) -> Page[SettingView]:
        """The configuration or device model as last heard. The command get-inventory refreshes it."""
        c, query = settings_table.c, _where(settings_table, station_id=await known(id))
        query = query.where(c.name.icontains(q, autoescape=True)) if q else query
        return await paging.fetch(db, query, c.key, item=SettingView.model_validate)

    @router.get("/stations/{id}/profiles")
    async def list_profiles(id: TextPath, paging: Paging) -> Page[ProfileView]:
        """The charging profiles that the station accepted or reported."""
        query = _where(profiles_table, station_id=await known(id))
        return await paging.fetch(db, query, profiles_table.c.id, item=ProfileView.model_validate)

    @router.get("/stations/{id}/local-list")
    async def get_local_list(id: TextPath) -> LocalListView:
        row = found(await send.stored(db, await known(id)), "local list")
        tokens = {uid: entry[0] for uid, entry in (row.entries or {}).items()}
        return LocalListView(
            version=row.version,
            all_cards=row.chosen is None,
            confirmed=row.entries is not None,
            tokens=tokens,
            at=row.at,
        )

    @router.get("/reservations")
    async def list_reservations(
        paging: Paging, station: Filter = None, status: Status | None = None
    ) -> Page[ReservationView]:
        """Newest first. The commands reserve and cancel-reservation make and end them."""
        query = _where(reservations_table, station_id=station, status=status)
        return await paging.fetch(
            db, query, reservations_table.c.id, item=ReservationView.model_validate, descending=True
        )

    @router.get("/reservations/{id}")
    async def get_reservation(id: NumberPath) -> ReservationView:
        return ReservationView.model_validate(found(await db.one(_where(reservations_table, id=id)), "reservation"))

    return router


def _templates(services: Services) -> APIRouter:
    router, db, t = create_router(tags=["wanted settings"]), services.db, templates_table.c

    async def read(scope: Scope, target: str) -> TemplateView:
        rows = await db.all(_where(templates_table, rank=scope.value, target=target).order_by(t.key))
        return TemplateView(
            scope=scope.name.lower(), target=target or None, values={row.name: row.value for row in rows}
        )

    async def write(scope: Scope, target: str, values: dict[str, str]) -> TemplateView:
        if scope is Scope.STATION:
            found(await services.stations.get(target), "station")
        await db.write(lambda tx: templates.put(services, tx, scope, target, values))
        return await read(scope, target)

    @router.get("/templates")
    async def list_templates(paging: Paging) -> Page[TemplateView]:
        page = await paging.fetch(db, select(t.rank, t.target).distinct(), t.rank, t.target, item=tuple)
        return Page(items=[await read(Scope(rank), target) for rank, target in page.items], next=page.next)

    @router.get("/templates/all")
    async def get_template_for_all() -> TemplateView:
        return await read(Scope.ALL, "")

    @router.put("/templates/all")
    async def put_template_for_all(body: TemplateBody) -> TemplateView:
        """The settings for every station. Those of its group, and then its own, come before them."""
        return await write(Scope.ALL, "", body.values)

    @router.delete("/templates/all", status_code=204)
    async def delete_template_for_all() -> None:
        await write(Scope.ALL, "", {})

    @router.get("/templates/{scope}/{target}")
    async def get_template(scope: Literal["group", "station"], target: TextPath) -> TemplateView:
        return await read(Scope[scope.upper()], target)

    @router.put("/templates/{scope}/{target}")
    async def put_template(scope: Literal["group", "station"], target: TextPath, body: TemplateBody) -> TemplateView:
        """Stations that are online get it now, and the others when they connect."""
        return await write(Scope[scope.upper()], target, body.values)

    @router.delete("/templates/{scope}/{target}", status_code=204)
    async def delete_template(scope: Literal["group", "station"], target: TextPath) -> None:
        await write(Scope[scope.upper()], target, {})

    @router.get("/drift")
    async def list_drift(paging: Paging, station: Filter = None, group: Filter = None) -> Page[DriftView]:
        """Each wanted setting that a station is not known to have, or that waits for a reboot."""
        equal: dict[ColumnElement[str], str | None] = {stations.c.id: station, stations.c.group: group}
        query = templates.drift().where(*(column == value for column, value in equal.items() if value))
        return await paging.fetch(db, query, stations.c.id, t.key, item=_drift)

    return router


def _drift(row: Any) -> DriftView:
    return DriftView.model_validate({**row._mapping, "station": row.id, "template": Scope(row.rank).name.lower()})
