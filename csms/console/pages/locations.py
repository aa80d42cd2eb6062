"""Locations, and their load against their limit."""

import asyncio
from typing import Any, get_args

from fastapi import Response

from csms.api.locations import ParkingType
from csms.console.pages.entrance import zone_names
from csms.console.visit import Visit, Visitor, create_page_router

router = create_page_router()


@router.get("/locations")
async def list_locations(visit: Visitor) -> Response:
    # Each load takes several queries, so the pages are short.
    locations = await visit.api.page("locations", limit=20)
    loads = {each["id"]: await _load(visit, each) for each in locations["items"]}
    busy = (await visit.api.get("overview", days=1))["locations"]
    return await visit.page("locations/list.html", live=True, locations=locations, loads=loads, busy=busy)


@router.get("/locations/{id}")
async def show_location(visit: Visitor, id: str) -> Response:
    location = await visit.api.get("locations", id)
    return await visit.page(
        "locations/show.html",
        live=True,
        location=location,
        load=await _load(visit, location),
        overrides=await visit.api.items("locations", id, "overrides"),
        stations=await visit.api.page("stations", location=id),
    )


@router.get("/new-location")
async def new_location(visit: Visitor) -> Response:
    return await _editor(visit, {"time_zone": visit.zone.key, "publish": True, "coordinates": {}})


@router.get("/locations/{id}/setup")
async def edit_location(visit: Visitor, id: str) -> Response:
    return await _editor(visit, await visit.api.get("locations", id))


async def _load(visit: Visit, location: dict[str, Any]) -> Any:
    return None if location["max_amps"] is None else await visit.api.find("locations", location["id"], "load")


async def _editor(visit: Visit, location: dict[str, Any]) -> Response:
    zones = await asyncio.to_thread(zone_names)
    return await visit.page("locations/edit.html", location=location, zones=zones, parking=get_args(ParkingType))
