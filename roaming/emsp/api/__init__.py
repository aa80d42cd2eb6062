"""The REST API, for the eMSP's own systems."""

from typing import Any

from fastapi import APIRouter, Depends, FastAPI

from chassis.web import bearer, create_router


def install(app: FastAPI, api_key: str, *routers: APIRouter) -> None:
    api = create_router(prefix="/api/v1", dependencies=[Depends(bearer(api_key))])
    for router in routers:
        api.include_router(router)

    @api.get("/openapi.json", include_in_schema=False)
    async def description() -> dict[str, Any]:
        return app.openapi()

    app.include_router(api)
