"""The REST API of the core. Features add their routes to `services.api`."""

import asyncio
from typing import Any

from fastapi import Depends, Request, Response

from chassis import keys
from chassis.credentials import same_secret
from chassis.web import ProblemError, problem
from csms.api import accounts, cdrs, decisions, locations, sessions, stations, tariffs, tokens, vehicles
from csms.api.access import authorized
from csms.api.description import completed
from csms.core.errors import ConflictError, InvalidError, NotFoundError
from csms.core.roles import Role
from csms.services import Caller, Services

PREFIX = "/api/v1"
_STATUSES: dict[type[Exception], int] = {NotFoundError: 404, ConflictError: 409, InvalidError: 422}


async def install(services: Services) -> None:
    main_key = await asyncio.to_thread(keys.api_key, services.settings.http, services.settings.storage)

    async def main_holder(key: str) -> Caller | None:
        return Caller("main key", Role.ADMIN) if same_secret(key, main_key) else None

    services.key_holders.append(main_holder)
    for module in (stations, locations, tariffs, accounts, tokens, vehicles, decisions, sessions, cdrs):
        services.api.include_router(module.routes(services))
    for kind in _STATUSES:
        services.http.add_exception_handler(kind, _refused)


def mount(services: Services) -> None:
    """Serve the API, once every feature has added to it."""

    @services.api.get("/openapi.json", tags=["server"], summary="This description")
    async def description() -> dict[str, Any]:
        return await asyncio.to_thread(lambda: completed(services.http.openapi()))

    @services.http.get("/healthz", tags=["server"], summary="Whether both ports serve")
    async def health() -> dict[str, str]:
        if services.gateway.draining:
            raise ProblemError(503, "This node is stopping.")
        return {"status": "ok"}

    services.http.include_router(services.api, prefix=PREFIX, dependencies=[Depends(authorized(services))])


async def _refused(request: Request, error: Exception) -> Response:
    return problem(next(status for kind, status in _STATUSES.items() if isinstance(error, kind)), str(error))
