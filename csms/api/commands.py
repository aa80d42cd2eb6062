"""Commands, raw OCPP requests, and the history of both."""

import re
from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import Annotated, Any, TypeVar

import orjson
from fastapi import APIRouter, Body, Path
from fastapi.exceptions import RequestValidationError
from pydantic import Field, ValidationError, computed_field
from sqlalchemy import select

from chassis.database import Reader
from chassis.database.search import equals_text
from chassis.masking import mask
from chassis.web import Page, Paging, ProblemError, create_router
from csms.api.access import SUPPORT, CallerOf
from csms.api.values import Filter, TextPath, View, found
from csms.commands import models as c
from csms.commands import tables
from csms.commands.explanations import NO_ANSWER, UNREADABLE, explain, explain_error
from csms.commands.outcome import CommandError, InvalidCommandError, Outcome, Result, State, StationError, result_of
from csms.commands.sender import Sender
from csms.commands.variables import mask_setting
from csms.store.filters import equal_to
from csms.store.stations import Stations

T = TypeVar("T")

_ERROR_CODE = re.compile(r"^The station answered \w+ with (\w+)")

# What helps a driver, or only reads. The rest changes how a station works, and is for an admin.
_FOR_SUPPORT = (
    *(c.Start, c.Stop, c.Reset, c.Unlock, c.SetAvailability, c.Trigger, c.Reserve, c.CancelReservation, c.ClearCache),
    *(c.GetInventory, c.GetLocalListVersion, c.GetSchedule, c.GetProfiles, c.ListCertificates),
    *(c.SetMessage, c.ClearMessage, c.GetMessages, c.GetSettings),
)


class CommandView(View):
    id: int
    station: str = Field(validation_alias="station_id")
    name: str = Field(description="A command's name, or an OCPP action")
    by: str
    request: dict[str, Any]
    state: State
    status: str | None = Field(description="As the station gave it")
    answer: dict[str, Any] | None
    error: str | None
    at: datetime
    ended_at: datetime | None

    @computed_field(description="`state` and `status` in one word")  # type: ignore[prop-decorator]
    @property
    def result(self) -> Result:
        if self.state == "answered":
            return result_of(self.answer or {})
        if self.state == "error":
            return "refused" if _ERROR_CODE.search(self.error or "") else "unknown"
        return "waiting" if self.state == "sent" else "unknown" if self.state == "timeout" else "unsent"

    @computed_field(description="What came of it in plain words, unless the station simply did it")  # type: ignore[prop-decorator]
    @property
    def explanation(self) -> str | None:
        answer = self.answer or {}
        if self.state == "error":
            code = _ERROR_CODE.search(self.error or "")
            return explain_error(code[1]) if code else UNREADABLE
        if self.state == "timeout":
            return NO_ANSWER
        if self.status and self.name in c.COMMANDS:
            return explain(self.name, self.status, answer.get("reason"), answer.get("results")) or None
        return self.error


def as_problem(error: CommandError) -> ProblemError:
    members: dict[str, Any] = {"explanation": mask(error.explanation)}
    if isinstance(error, StationError):
        members["code"] = error.code
    if isinstance(error, InvalidCommandError) and error.field:
        members["errors"] = [{"field": error.field, "detail": members["explanation"]}]
    return ProblemError(error.http_status, str(error), **members)


def routes(db: Reader, stations: Stations, sender: Sender) -> APIRouter:
    router = create_router(prefix="/stations/{id}", tags=["commands"])

    async def answered(id: str, send: Callable[[], Awaitable[T]]) -> T:
        found(await stations.get(id), "station")
        try:
            return await send()
        except CommandError as error:
            raise as_problem(error) from None

    def add(kind: type[c.Command]) -> None:
        async def send(id: TextPath, caller: CallerOf, body: Any = None) -> Outcome:
            command = body or _without_fields(kind)
            if isinstance(command, c.DataTransfer):
                command = command.model_copy(update={"data": _plain(command.data)})
            return _without_secrets(await answered(id, lambda: sender.send(id, command, by=caller.name)))

        send.__annotations__["body"] = kind | None
        router.post(
            f"/commands/{kind.name}",
            name="send_" + kind.name.replace("-", "_"),
            description=kind.__doc__,
            response_model_exclude_none=True,
            openapi_extra=SUPPORT if kind in _FOR_SUPPORT else None,
        )(send)

    for kind in c.COMMANDS.values():
        add(kind)

    @router.post("/commands/{name}", include_in_schema=False, openapi_extra=SUPPORT)
    async def unknown() -> None:
        raise ProblemError(404, f"There is no such command. There are: {', '.join(c.COMMANDS)}.")

    @router.post("/ocpp/{action}")
    async def send_ocpp(
        id: TextPath,
        action: Annotated[str, Path(max_length=64, pattern="^[A-Za-z0-9]+$")],
        caller: CallerOf,
        payload: Annotated[dict[str, Any] | None, Body()] = None,
    ) -> dict[str, Any]:
        """Send any request of the station's OCPP version, and answer with the station's payload."""
        return await answered(id, lambda: sender.call(id, action, _plain(payload or {}), by=caller.name))

    @router.get("/commands")
    async def list_commands(
        id: TextPath, paging: Paging, name: Filter = None, by: Filter = None, state: State | None = None
    ) -> Page[CommandView]:
        """All that the station was asked, newest first, with MACs and secrets masked."""
        found(await stations.get(id), "station")
        t = tables.commands.c
        named = (equals_text(column, text) for column, text in ((t.name, name), (t.by, by)) if text)
        query = select(tables.commands).where(*equal_to(tables.commands, station_id=id, state=state), *named)
        return await paging.fetch(db, query, t.id, item=CommandView.model_validate, descending=True)

    return router


def _without_fields(kind: type[c.Command]) -> c.Command:
    try:
        return kind()
    except ValidationError as error:
        raise RequestValidationError([each | {"loc": ("body", *each["loc"])} for each in error.errors()]) from None


def _without_secrets(outcome: Outcome) -> Outcome:
    """Some stations read out their own password, which is not for everyone who may read settings."""
    values = outcome.values and {name: mask_setting(name, value) for name, value in outcome.values.items()}
    return outcome.model_copy(update={"values": values})


def _plain(value: Any) -> Any:
    """Return a body as a station's JSON parser would have it: fractions as floats, integers within 64 bits."""
    try:
        return orjson.loads(orjson.dumps(value, float))
    except TypeError:
        raise ProblemError(422, "The body holds an integer of more than 64 bits.") from None
