"""The routes for stations' known settings, and for templates of wanted ones."""

from datetime import datetime
from typing import Any, Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import select

from chassis.database import Database, Reader, Tx
from chassis.database.search import has_text
from chassis.masking import names_address
from chassis.web import Page, Paging, RequestModel, create_router, field_problem
from chassis.web.conditions import Condition, Conditional, etag
from csms.api.stored_ids import Ids
from csms.api.values import NO_ADDRESS, Filter, TextPath, View, found
from csms.commands.models import MAX_SETTINGS
from csms.commands.values import SettingName, SettingValue
from csms.core.errors import InvalidFieldError
from csms.features.configuration import tables
from csms.features.configuration.templates import Scope, Templates, count_covered, values_of
from csms.store.stations import Stations

_NO_STATION = "There is no such station."


class SettingView(View):
    name: str
    value: str | None
    readonly: bool | None
    details: dict[str, Any] | None = Field(description="The variable's characteristics (2.x)")
    last_change: str | None = Field(description="The station's answer when it was last set")
    at: datetime


class TemplateBody(RequestModel):
    values: dict[SettingName, SettingValue] = Field(max_length=MAX_SETTINGS)


class TemplateView(BaseModel):
    scope: str = Field(description="all, group or station")
    target: str | None
    values: dict[str, str]
    stations: int = Field(description="How many admitted stations it covers")
    etag: str | None = Field(description="Its version, for `If-Match`. Null if there is no such template")


def settings_routes(db: Reader, stations: Stations) -> APIRouter:
    router, c = create_router(tags=["station state"]), tables.settings.c

    @router.get("/stations/{id}/settings")
    async def list_settings(id: TextPath, paging: Paging, q: Filter = None) -> Page[SettingView]:
        """The configuration or device model as last heard. The command get-inventory refreshes it."""
        found(await stations.get(id), "station")
        query = select(tables.settings).where(c.station_id == id)
        query = query.where(has_text(c.name, q)) if q else query
        return await paging.fetch(db, query, c.key, item=SettingView.model_validate)

    return router


def template_routes(db: Database, stations: Stations, templates: Templates) -> APIRouter:
    router, t = create_router(tags=["wanted settings"]), tables.templates.c

    async def read(scope: Scope, target: str) -> TemplateView:
        values, covered = await values_of(db, scope, target), await count_covered(db, scope, target)
        return TemplateView(
            scope=scope.name.lower(),
            target=target or None,
            values=values,
            stations=covered,
            etag=etag(values) if values else None,
        )

    async def tagged(scope: Scope, target: str, condition: Condition) -> TemplateView:
        view = await read(scope, target)
        if view.values:
            condition.tag(view.values)
        return view

    async def write(scope: Scope, target: str, values: dict[str, str], condition: Condition) -> TemplateView:
        async def put(tx: Tx) -> None:
            await tx.lock("setting templates")
            condition.check(await values_of(tx, scope, target) or None, "template")
            await templates.put(tx, scope, target, values)

        if scope is Scope.STATION and not await stations.get(target):
            raise field_problem(404, "id", _NO_STATION)
        await db.write(put)
        return await tagged(scope, target, condition)

    @router.get("/templates")
    async def list_templates(paging: Paging) -> Page[TemplateView]:
        page = await paging.fetch(db, select(t.rank, t.target).distinct(), t.rank, t.target, item=tuple)
        return Page(items=[await read(Scope(rank), target) for rank, target in page.items], next=page.next)

    @router.get("/templates/all")
    async def get_template_for_all(condition: Conditional) -> TemplateView:
        return await tagged(Scope.ALL, "", condition)

    @router.put("/templates/all")
    async def put_template_for_all(body: TemplateBody, condition: Conditional) -> TemplateView:
        """The settings for every station. Those of its group, and then its own, come before them."""
        return await write(Scope.ALL, "", body.values, condition)

    @router.delete("/templates/all", status_code=204)
    async def delete_template_for_all(condition: Conditional) -> None:
        await write(Scope.ALL, "", {}, condition)

    @router.get("/templates/{scope}/{target}")
    async def get_template(
        scope: Literal["group", "station"], target: TextPath, ids: Ids, condition: Conditional
    ) -> TemplateView:
        return await tagged(Scope[scope.upper()], ids.name(target) if scope == "group" else target, condition)

    @router.put("/templates/{scope}/{target}")
    async def put_template(
        scope: Literal["group", "station"], target: TextPath, body: TemplateBody, ids: Ids, condition: Conditional
    ) -> TemplateView:
        """Stations that are online get it now, and the others when they connect."""
        if scope == "group" and names_address(target):
            raise InvalidFieldError("id", f"It {NO_ADDRESS}.")
        return await write(
            Scope[scope.upper()], ids.name(target) if scope == "group" else target, body.values, condition
        )

    @router.delete("/templates/{scope}/{target}", status_code=204)
    async def delete_template(
        scope: Literal["group", "station"], target: TextPath, ids: Ids, condition: Conditional
    ) -> None:
        await write(Scope[scope.upper()], ids.name(target) if scope == "group" else target, {}, condition)

    return router
