"""The REST API, for the eMSP's own systems."""

from typing import Any

from fastapi import Depends, FastAPI

from chassis.web import bearer, create_router
from roaming.emsp.api.commands import command_routes
from roaming.emsp.api.records import billing_routes, history_routes, location_routes
from roaming.emsp.api.tokens import car_model_routes, contract_routes, token_routes
from roaming.emsp.api.vehicles import oprf_routes, vehicle_routes
from roaming.emsp.services import Services
from roaming.ocpi.api import partner_routes

_ROUTES = (
    token_routes,
    contract_routes,
    car_model_routes,
    vehicle_routes,
    billing_routes,
    location_routes,
    history_routes,
    command_routes,
    oprf_routes,
)


def install(app: FastAPI, services: Services, api_key: str) -> None:
    router = create_router(prefix="/api/v1", dependencies=[Depends(bearer(api_key))])
    for routes in _ROUTES:
        router.include_router(routes(services))
    router.include_router(partner_routes(services.admin))

    @router.get("/openapi.json", include_in_schema=False)
    async def description() -> dict[str, Any]:
        return app.openapi()

    app.include_router(router)
