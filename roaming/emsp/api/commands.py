"""Routes that send commands and charging profiles to CPOs."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field
from sqlalchemy import Row, select

from chassis import clock
from chassis.database import Database
from chassis.web import Page, Paging, ProblemError, RequestModel, create_router
from roaming.emsp import tables
from roaming.emsp.api.fields import Moment
from roaming.emsp.commands import Commands, Name, outcome
from roaming.ocpi.models import ChargingProfile, format_time
from roaming.ocpi.models.base import Id

Wait = Annotated[float, Query(ge=0, le=60, description="Seconds to wait for the charger's result.")]


class AtCpo(RequestModel):
    cpo: str = Field(max_length=6, examples=["NL-CPO"])


class Start(AtCpo):
    token: Id
    location_id: Id
    evse_uid: Id | None = None
    connector_id: Id | None = None


class Reserve(AtCpo):
    token: Id
    location_id: Id
    evse_uid: Id | None = None
    expires_at: Moment
    reservation_id: Id | None = Field(default=None, description="That of an earlier reservation, to replace it.")


class CancelReservation(AtCpo):
    reservation_id: Id


class Unlock(AtCpo):
    location_id: Id
    evse_uid: Id
    connector_id: Id


class OfSession(AtCpo):
    session_id: Id


class SetProfile(OfSession):
    charging_profile: ChargingProfile


class GetProfile(OfSession):
    duration: int = Field(default=3600, ge=1, le=7 * 24 * 3600, description="Seconds of the profile to report.")


class SetPreferences(OfSession):
    profile_type: Literal["CHEAP", "FAST", "GREEN", "REGULAR"]
    departure_time: Moment | None = None
    energy_need: float | None = Field(default=None, gt=0, le=10_000, description="In kWh.")
    discharge_allowed: bool | None = None


class CommandOut(BaseModel):
    id: str
    name: Name
    cpo: str
    created_at: datetime
    status: str = Field(description="PENDING, or the charger's result, or the CPO's refusal, or TIMEOUT.")
    message: str | None
    session_id: str | None
    reservation_id: str | None
    profile: dict[str, Any] | None


class PreferencesOut(BaseModel):
    status: str


def command_routes(db: Database, commands: Commands) -> APIRouter:
    router = create_router(prefix="/commands", tags=["Commands"])

    async def result(command_id: str, wait: float) -> CommandOut:
        return _out(await commands.get(command_id, wait))

    @router.post("/start")
    async def start(body: Start, wait: Wait = 0) -> CommandOut:
        if body.connector_id and not body.evse_uid:
            raise ProblemError(422, "evse_uid: A connector_id needs it.")
        sent = await commands.start(body.cpo, body.token, body.location_id, body.evse_uid, body.connector_id)
        return await result(sent, wait)

    @router.post("/stop")
    async def stop(body: OfSession, wait: Wait = 0) -> CommandOut:
        return await result(await commands.stop(body.cpo, body.session_id), wait)

    @router.post("/reserve")
    async def reserve(body: Reserve, wait: Wait = 0) -> CommandOut:
        if body.expires_at <= clock.now():
            raise ProblemError(422, "expires_at: It must be in the future.")
        where = body.location_id, body.evse_uid
        return await result(
            await commands.reserve(body.cpo, body.token, *where, body.expires_at, body.reservation_id), wait
        )

    @router.post("/cancel-reservation")
    async def cancel_reservation(body: CancelReservation, wait: Wait = 0) -> CommandOut:
        return await result(await commands.cancel_reservation(body.cpo, body.reservation_id), wait)

    @router.post("/unlock")
    async def unlock(body: Unlock, wait: Wait = 0) -> CommandOut:
        return await result(await commands.unlock(body.cpo, body.location_id, body.evse_uid, body.connector_id), wait)

    @router.post("/set-profile")
    async def set_profile(body: SetProfile, wait: Wait = 0) -> CommandOut:
        return await result(await commands.set_profile(body.cpo, body.session_id, body.charging_profile), wait)

    @router.post("/get-profile")
    async def get_profile(body: GetProfile, wait: Wait = 0) -> CommandOut:
        return await result(await commands.get_profile(body.cpo, body.session_id, body.duration), wait)

    @router.post("/clear-profile")
    async def clear_profile(body: OfSession, wait: Wait = 0) -> CommandOut:
        return await result(await commands.clear_profile(body.cpo, body.session_id), wait)

    @router.post("/set-preferences")
    async def set_preferences(body: SetPreferences) -> PreferencesOut:
        preferences = body.model_dump(exclude={"cpo", "session_id"}, exclude_none=True)
        if body.departure_time:
            preferences["departure_time"] = format_time(body.departure_time)
        return PreferencesOut(status=await commands.set_preferences(body.cpo, body.session_id, preferences))

    @router.get("")
    async def list_commands(paging: Paging) -> Page[CommandOut]:
        """Newest first."""
        table = tables.commands
        return await paging.fetch(db, select(table), table.c.created_at, table.c.id, item=_out, descending=True)

    @router.get("/{id}")
    async def get_command(id: str, wait: Wait = 0) -> CommandOut:
        return await result(id.lower(), wait)

    return router


def _out(row: Row[Any]) -> CommandOut:
    return CommandOut(**row._asdict(), status=outcome(row))
