"""The routes for drift from templates, and for checking it now."""

import contextlib
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement

from chassis.database import Database
from chassis.web import Page, Paging, ProblemError, create_router
from csms.api.access import SUPPORT, CallerOf
from csms.api.station_ids import StationIdFilter
from csms.api.stored_ids import GroupFilter
from csms.api.values import TextPath, View, found
from csms.commands.outcome import NoAnswerError, OfflineError
from csms.core.errors import ConflictError
from csms.features.configuration import drift, tables
from csms.features.configuration.templates import UNSENDABLE, Scope, Templates
from csms.store.filters import equal_to
from csms.store.stations import Stations
from csms.store.tables import stations as stations_table


class DriftView(BaseModel):
    station: str
    name: str
    wanted: str
    value: str | None = Field(description="What the station last said. Null if it never did")
    template: str
    state: drift.State
    reason: str = Field(description="The state in a sentence")
    online: bool
    last_change: str | None = Field(description="The station's answer when it was last set")
    at: datetime | None
    checked_at: datetime | None = Field(description="When the station was last checked against its templates")


class ChecksView(View):
    stations: int = Field(description="Those that a template covers. The other counts are among these")
    offline: int
    never_checked: int
    unanswered: int = Field(description="Their last check got no answer, or an error in place of their settings")
    oldest_check: datetime | None
    latest_check: datetime | None


class CheckView(BaseModel):
    station: str
    checked_at: datetime
    drift: list[DriftView]


async def _which(group: GroupFilter, station: StationIdFilter) -> list[ColumnElement[bool]]:
    return list(equal_to(stations_table, id=station or None, group=group or None))


Which = Annotated[list[Any], Depends(_which)]


def drift_routes(db: Database, stations: Stations, templates: Templates) -> APIRouter:
    router, key = create_router(tags=["wanted settings"]), (stations_table.c.id, tables.templates.c.key)

    @router.get("/drift")
    async def list_drift(paging: Paging, which: Which) -> Page[DriftView]:
        """Each wanted setting that a station is not known to have, or that waits for a reboot."""
        return await paging.fetch(db, await drift.drift(db, *which), *key, item=_view)

    @router.get("/drift/checks")
    async def get_drift_checks(which: Which) -> ChecksView:
        """When the stations were last checked against their templates."""
        return ChecksView.model_validate(await drift.summary(db, *which))

    @router.post("/drift/checks", status_code=202, openapi_extra=SUPPORT)
    async def check_drift(which: Which) -> ChecksView:
        """Have the stations checked: those that are online now, and the others when they connect."""
        if not (before := await drift.summary(db, *which)).stations:
            raise ConflictError("No template covers such a station, so there is nothing to check.")
        await db.write(lambda tx: templates.queue(tx, *which))
        return ChecksView.model_validate(before)

    @router.post("/stations/{id}/settings/check", openapi_extra=SUPPORT)
    async def check_station(id: TextPath, caller: CallerOf) -> CheckView:
        """Read the settings that its templates name, set those that differ, and answer with those that still do."""
        station, this = found(await stations.get(id), "station"), stations_table.c.id == id
        try:
            with contextlib.suppress(NoAnswerError):
                await templates.check(station, by=caller.name)
        except OfflineError:
            raise ConflictError("The station is offline. It is checked when it connects.") from None
        if not (checks := await drift.summary(db, this)).latest_check:
            raise ConflictError("No template covers this station, so there is nothing to check.")
        if checks.unanswered:
            raise ProblemError(504, "The station did not answer the check in full. What is shown may be out of date.")
        rows = await db.all((await drift.drift(db, this)).order_by(*key))
        return CheckView(station=id, checked_at=checks.latest_check, drift=list(map(_view, rows)))

    return router


def _view(row: Any) -> DriftView:
    state, reason = drift.explain(row)
    # An error in place of an answer, or a name that the station cannot have, is known only from the check.
    failed = state in (drift.State.REFUSED, drift.State.UNSUPPORTED) and row.answer != UNSENDABLE
    shown = {"station": row.id, "template": Scope(row.rank).name.lower(), "state": state, "reason": reason}
    return DriftView.model_validate({**row._mapping, **shown, "last_change": row.answer if failed else row.last_change})
