"""A location's load against its limit, and a station's charging profiles, on their pages."""

from typing import Any

from csms.console import Console, ConsoleRequest, Panel, Values


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.smart_charging")
    console.panels += [
        Panel("locations/list.html", "columns", "smart_charging/location_columns.html", _loads, order=20),
        Panel("locations/show.html", "main", "smart_charging/location_load.html", _load_and_overrides),
        Panel("configuration/station.html", "main", "smart_charging/station_profiles.html", _profiles, order=10),
    ]


async def _loads(request: ConsoleRequest, page: Values) -> Values:
    return {"loads": {each["id"]: await _load(request, each) for each in page["locations"]["items"]}}


async def _load_and_overrides(request: ConsoleRequest, page: Values) -> Values:
    overrides = await request.api.items("locations", page["location"]["id"], "overrides")
    return {"load": await _load(request, page["location"]), "overrides": overrides}


async def _profiles(request: ConsoleRequest, page: Values) -> Values:
    return {"profiles": await request.api.items("stations", page["station"]["id"], "profiles")}


async def _load(request: ConsoleRequest, location: dict[str, Any]) -> Any:
    return None if location["max_amps"] is None else await request.api.find("locations", location["id"], "load")
