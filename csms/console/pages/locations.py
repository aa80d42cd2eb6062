"""Locations."""

from typing import Any, get_args

from fastapi import Response

from csms.api.locations import ParkingType
from csms.console.forms import zone_choices
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import Console, MenuEntry

router = create_page_router()


def add_pages(console: Console) -> None:
    console.routers.append(router)
    console.menu.append(
        MenuEntry("Network", 210, "Locations", "/locations", icon="location", needs="/locations", key="l")
    )


@router.get("/locations")
async def list_locations(request: SignedIn) -> Response:
    # A panel may take several queries for each location, so the pages are short.
    locations = await request.api.page("locations", limit=20, **request.params("text"))
    return await request.render("locations/list.html", live=True, locations=locations)


@router.get("/locations/{id}")
async def show_location(request: SignedIn, id: str) -> Response:
    location = await request.api.get("locations", id)
    return await request.render(
        "locations/show.html",
        live=True,
        location=location,
        locations=[location],
        stations=await request.api.page("stations", location=id),
    )


@router.get("/new-location")
async def new_location(request: SignedIn) -> Response:
    return await _editor(request, {"time_zone": request.zone.key, "publish": True, "coordinates": {}})


@router.get("/locations/{id}/setup")
async def edit_location(request: SignedIn, id: str) -> Response:
    return await _editor(request, await request.api.get("locations", id))


async def _editor(request: ConsoleRequest, location: dict[str, Any]) -> Response:
    return await request.render(
        "locations/edit.html", location=location, zones=zone_choices(), parking=get_args(ParkingType)
    )
