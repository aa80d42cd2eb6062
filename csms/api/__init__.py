"""The REST API: who may call it, and the core's routes. A feature includes its own routes in the router `api`."""

import asyncio
from typing import Any

from fastapi import APIRouter, Depends, FastAPI, Request, Response

from chassis.database import Reader
from chassis.web import ProblemError, problem
from csms.api.access import KeyHolders, authorized
from csms.api.description import completed
from csms.api.station_ids import respell_path
from csms.api.zones import zone_names
from csms.core.errors import ConflictError, InvalidError, InvalidFieldError, NameInUseError, NotFoundError
from csms.core.stored_ids import StoredIds
from csms.gateway.server import Gateway
from csms.settings import Settings
from csms.store.stations import Stations

PREFIX = "/api/v1"
_STATUSES: dict[type[Exception], int] = {NotFoundError: 404, ConflictError: 409, InvalidError: 422}


async def install(
    settings: Settings, api_key: str, http: FastAPI, db: Reader, ids: StoredIds, stations: Stations
) -> KeyHolders:
    http.state.reader, http.state.stored_ids, http.state.stations = db, ids, stations
    await asyncio.to_thread(zone_names)
    for kind in _STATUSES:
        http.add_exception_handler(kind, _refused)
    return KeyHolders(api_key)


def mount(http: FastAPI, api: APIRouter, key_holders: KeyHolders, gateway: Gateway) -> None:
    """Serve the API, once every feature has added to it."""

    @api.get("/openapi.json", tags=["server"], summary="This description")
    async def description() -> dict[str, Any]:
        return await asyncio.to_thread(lambda: completed(http.openapi()))

    @http.get("/healthz", tags=["server"], summary="Whether both ports serve")
    async def health() -> dict[str, str]:
        if gateway.draining:
            raise ProblemError(503, "This node is stopping.")
        return {"status": "ok"}

    http.include_router(api, prefix=PREFIX, dependencies=[Depends(authorized(key_holders)), Depends(respell_path)])


async def _refused(request: Request, error: Exception) -> Response:
    if isinstance(error, InvalidFieldError):
        status = 409 if isinstance(error, NameInUseError) else 422
        return problem(status, str(error), errors=[{"field": error.field, "detail": error.detail}])
    return problem(next(status for kind, status in _STATUSES.items() if isinstance(error, kind)), str(error))
