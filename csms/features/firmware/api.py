"""The firmware that we host, and the logs that stations have uploaded."""

import asyncio
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field
from sqlalchemy import select

from chassis.database import Database
from chassis.masking import mask
from chassis.web import Page, Paging, ProblemError, create_router
from csms.api.access import SUPPORT
from csms.api.station_ids import StationIdFilter
from csms.api.values import TextPath, View, found
from csms.features.audit import note
from csms.features.firmware import tables
from csms.features.firmware.serving import download
from csms.features.firmware.store import Files, Kind, shown_name

_BYTES = {"content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}}}


class FirmwareView(View):
    id: str
    name: str
    size: int | None
    sha256: str | None
    at: datetime


class LogView(FirmwareView):
    """`size` is null until the station has uploaded it."""

    station: str = Field(validation_alias="station_id")
    problem: str | None = Field(description="Why the latest upload was refused")


def routes(db: Database) -> APIRouter:
    router, files, c = create_router(tags=["files"]), Files(db), tables.files.c

    async def get(kind: Kind, id: str) -> Any:
        return found(await files.get(kind, id), f"{kind} file")

    async def delete(kind: Kind, id: str) -> None:
        await get(kind, id)
        await db.write(lambda tx: files.delete(tx, id))

    @router.post("/firmware", status_code=201, openapi_extra={"requestBody": _BYTES | {"required": True}})
    async def add_firmware(request: Request, name: Annotated[str, Query(min_length=1, max_length=255)]) -> FirmwareView:
        """The body is the file. Give its id to the command update-firmware."""
        if request.headers.get("content-type", "").lower().startswith("multipart/"):
            raise ProblemError(415, "Send the file itself as the body, not in a form.")
        id = await db.write(lambda tx: files.begin(tx, "firmware", shown_name(name)))
        try:
            await files.fill(id, request.stream())
            if not (file := await get("firmware", id)).size:
                raise ProblemError(422, "The file is empty.")
        except (Exception, asyncio.CancelledError):
            await db.write(lambda tx: files.delete(tx, id))
            raise
        note(request, f"firmware/{id}", name=mask(file.name), sha256=file.sha256)
        return FirmwareView.model_validate(file)

    @router.get("/firmware")
    async def list_firmware(paging: Paging) -> Page[FirmwareView]:
        query = select(tables.files).where(c.kind == "firmware", c.size.is_not(None))
        return await paging.fetch(db, query, c.id, item=FirmwareView.model_validate, descending=True)

    @router.get("/firmware/{id}")
    async def get_firmware(id: TextPath) -> FirmwareView:
        return FirmwareView.model_validate(await get("firmware", id))

    @router.delete("/firmware/{id}", status_code=204)
    async def delete_firmware(id: TextPath) -> None:
        """The URLs that stations were given for it stop working."""
        await delete("firmware", id)

    @router.get("/logs")
    async def list_logs(paging: Paging, station: StationIdFilter) -> Page[LogView]:
        """The logs that the command get-log asked for, newest first."""
        query = select(tables.files).where(c.station_id == station if station else c.kind == "log")
        return await paging.fetch(db, query, c.id, item=LogView.model_validate, descending=True)

    @router.get("/logs/{id}")
    async def get_log(id: TextPath) -> LogView:
        return LogView.model_validate(await get("log", id))

    @router.get("/logs/{id}/content", response_class=Response, responses={200: _BYTES}, openapi_extra=SUPPORT)
    async def download_log(id: TextPath, request: Request) -> Response:
        if (file := await get("log", id)).size is None:
            raise ProblemError(409, file.problem or "The station has not uploaded it yet.")
        return download(files, file, request)

    @router.delete("/logs/{id}", status_code=204)
    async def delete_log(id: TextPath) -> None:
        await delete("log", id)

    return router
