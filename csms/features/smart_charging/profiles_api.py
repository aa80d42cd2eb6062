"""The route that lists the charging profiles that a station holds."""

from datetime import datetime
from typing import Any

from fastapi import APIRouter
from pydantic import Field
from sqlalchemy import select

from chassis.database import Reader
from chassis.web import Page, Paging, create_router
from csms.api.values import TextPath, View, found
from csms.features.smart_charging.tables import profiles
from csms.store.stations import Stations


class ProfileView(View):
    id: int
    evse: int
    purpose: str
    stack_level: int
    by: str
    profile: dict[str, Any] = Field(description="As OCPP has it")
    at: datetime


def routes(db: Reader, stations: Stations) -> APIRouter:
    router = create_router(tags=["station state"])

    @router.get("/stations/{id}/profiles")
    async def list_profiles(id: TextPath, paging: Paging) -> Page[ProfileView]:
        """The charging profiles that the station accepted or reported."""
        found(await stations.get(id), "station")
        query = select(profiles).where(profiles.c.station_id == id)
        return await paging.fetch(db, query, profiles.c.id, item=ProfileView.model_validate)

    return router
