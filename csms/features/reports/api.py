"""The routes that list what stations have reported."""

from datetime import datetime
from typing import Any

from fastapi import APIRouter
from pydantic import Field
from sqlalchemy import select

from chassis.database import Reader
from chassis.database.search import equals_text
from chassis.web import Page, Paging, create_router
from csms.api.station_ids import StationIdFilter
from csms.api.values import Filter, TextPath, View, found
from csms.features.reports.handlers import Kind
from csms.features.reports.tables import reports
from csms.store.filters import equal_to
from csms.store.stations import Stations


class ReportView(View):
    id: int
    station: str = Field(validation_alias="station_id")
    kind: str
    action: str
    summary: str | None
    command: int | None = Field(description="The command that asked for it")
    payload: dict[str, Any]
    at: datetime


def routes(db: Reader, stations: Stations) -> APIRouter:
    router = create_router(tags=["station state"])

    @router.get("/reports")
    async def list_reports(
        paging: Paging, station: StationIdFilter, kind: Kind | None = None, action: Filter = None
    ) -> Page[ReportView]:
        """What stations sent outside sessions, newest first, with MACs and secrets masked."""
        query = select(reports).where(*equal_to(reports, station_id=station, kind=kind))
        query = query.where(equals_text(reports.c.action, action)) if action else query
        return await paging.fetch(db, query, reports.c.id, item=ReportView.model_validate, descending=True)

    @router.get("/stations/{id}/reports")
    async def list_station_reports(
        id: TextPath, paging: Paging, kind: Kind | None = None, action: Filter = None
    ) -> Page[ReportView]:
        found(await stations.get(id), "station")
        return await list_reports(paging, id, kind, action)

    return router
