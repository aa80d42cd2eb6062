"""The REST API, for the eMSP's own systems."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI
from pydantic import SecretStr

from chassis.credentials import same_secret
from chassis.web import ProblemError, bearer, create_router

PREFIX = "/api/v1"


def install(app: FastAPI, api_key: str, metrics_key: SecretStr | None, *routers: APIRouter, metrics: APIRouter) -> None:
    keys = {"main": api_key} | ({"metrics": metrics_key.get_secret_value()} if metrics_key else {})

    async def name_of(given: str) -> str | None:
        return next((name for name, key in keys.items() if same_secret(given, key)), None)

    async def main_key(name: Annotated[str, Depends(bearer(name_of))]) -> None:
        if name != "main":
            raise ProblemError(403, f"This key reads only {PREFIX}/metrics.")

    app.include_router(metrics, prefix=PREFIX, dependencies=[Depends(bearer(name_of))])
    api = create_router(prefix=PREFIX, dependencies=[Depends(main_key)])
    for router in routers:
        api.include_router(router)

    @api.get("/openapi.json", include_in_schema=False)
    async def description() -> dict[str, Any]:
        return app.openapi()

    app.include_router(api)
