"""The routes for each station's latest firmware update."""

from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy import select

from chassis.database import Database
from chassis.web import Page, Paging, create_router
from csms.api.station_ids import StationIdFilter
from csms.api.values import TextPath
from csms.core.errors import NotFoundError
from csms.features.firmware import updates
from csms.features.firmware.tables import updates as table
from csms.store.tables import stations

_FAILING = "This update or an earlier one failed, and none has succeeded since"


class UpdateView(BaseModel):
    station: str
    name: str | None = Field(description="The file's. Null if we did not ask for the update")
    by: str | None
    state: updates.State
    reason: str = Field(description="The state in a sentence")
    status: str | None = Field(description="What the station last answered or reported, as it gave it")
    failing: bool = Field(description=_FAILING)
    firmware: str | None = Field(description="The version that the station last booted with")
    due_at: datetime | None = Field(description="The later time that it was asked for")
    at: datetime


def update_routes(db: Database) -> APIRouter:
    router, c = create_router(tags=["files"]), table.c

    @router.get("/firmware-updates")
    async def list_firmware_updates(
        paging: Paging, station: StationIdFilter, failing: Annotated[bool | None, Query(description=_FAILING)] = None
    ) -> Page[UpdateView]:
        """Each station's latest update, by the time of its latest news, newest first."""
        now = updates.state_now().label("state_now"), updates.failing().label("is_failing")
        query = select(table, stations.c.nameplate, *now).join(stations, stations.c.id == c.station_id)
        if station:
            query = query.where(c.station_id == station)
        if failing is not None:
            query = query.where(updates.failing() if failing else ~updates.failing())
        return await paging.fetch(db, query, c.at, c.station_id, item=_view, descending=True)

    @router.delete("/stations/{id}/firmware-update", status_code=204)
    async def dismiss_firmware_update(id: TextPath) -> None:
        """Forget a failed update that will not be tried again. The station is told nothing."""
        if not await db.write(lambda tx: tx.execute(table.delete().where(c.station_id == id, updates.failing()))):
            raise NotFoundError("This station has no failed update.")

    return router


def _view(row: Any) -> UpdateView:
    state = updates.State(row.state_now)
    shown = {"station": row.station_id, "state": state, "reason": updates.explain(state, row.status)}
    shown |= {"failing": row.is_failing, "firmware": (row.nameplate or {}).get("firmware")}
    return UpdateView.model_validate({**row._mapping, **shown})
