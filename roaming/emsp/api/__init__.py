"""The REST API, for the eMSP's own systems."""

from typing import Any

from fastapi import APIRouter, Depends, FastAPI

from chassis.credentials import same_secret
from chassis.settings import HttpSettings
from chassis.web import bearer, create_router

PREFIX = "/api/v1"


def install(app: FastAPI, api_key: str, settings: HttpSettings, *routers: APIRouter, metrics: APIRouter) -> None:
    async def is_api_key(key: str) -> bool:
        return same_secret(key, api_key)

    async def may_scrape(key: str) -> bool:
        return settings.is_metrics_key(key) or same_secret(key, api_key)

    app.include_router(metrics, prefix=PREFIX, dependencies=[Depends(bearer(may_scrape))])
    api = create_router(prefix=PREFIX, dependencies=[Depends(bearer(is_api_key))])
    for router in routers:
        api.include_router(router)

    @api.get("/openapi.json", include_in_schema=False)
    async def description() -> dict[str, Any]:
        return app.openapi()

    app.include_router(api)
