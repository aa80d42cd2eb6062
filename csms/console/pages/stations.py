"""Stations: the list, and each one's state, setup, messages and history."""

from typing import Any

from fastapi import Response

from chassis.web import ProblemError, parse_json
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import Console, MenuEntry, Tab

router = create_page_router()

STATES = {
    "online": {"online": "true"},
    "offline": {"online": "false", "admitted": "true"},
    "pending": {"admitted": "false"},
    "out_of_service": {"out_of_service": "true"},
    "faulted": {"status": "faulted", "online": "true", "admitted": "true"},
}
_KINDS = {2: "Request", 3: "Answer", 4: "Error", 5: "Error", 6: "Request"}


async def station_page(
    request: ConsoleRequest, id: str, template: str, *, live: bool = True, **values: Any
) -> Response:
    """Render a tab of a station, whose template extends stations/station.html."""
    return await request.render(template, live=live, station=await request.api.get("stations", id), **values)


def add_pages(console: Console) -> None:
    console.routers.append(router)
    console.menu.append(MenuEntry("", 20, "Stations", "/stations", icon="station", needs="/stations", key="s"))
    console.tabs += [
        Tab("/stations", 10, "Now", "/stations/{id}"),
        Tab("/stations", 40, "Messages", "/stations/{id}/messages"),
        Tab("/stations", 60, "Statuses", "/stations/{id}/statuses"),
        Tab("/stations", 70, "Uptime", "/stations/{id}/connections"),
        Tab("/stations", 90, "Setup", "/stations/{id}/setup"),
    ]


@router.get("/stations")
async def list_stations(request: SignedIn, state: str = "") -> Response:
    only = request.params("text", "location", "group") | STATES.get(state, {})
    return await request.render(
        "stations/list.html",
        live=True,
        stations=await request.api.page("stations", **only),
        states=list(STATES),
        locations=await request.api.items("locations"),
        tariffs=await request.api.items("tariffs"),
    )


@router.get("/stations/{id}")
async def show_station(request: SignedIn, id: str) -> Response:
    api = request.api
    station = await api.get("stations", id)
    id = station["id"]
    return await request.render(
        "stations/now.html",
        live=True,
        station=station,
        site=station["location_id"] and await api.find("locations", station["location_id"]),
        tariff=station["tariff_id"] and await api.find("tariffs", station["tariff_id"]),
        active=await api.items("sessions", station=id, status="active"),
        sessions=await api.items("sessions", limit=5, station=id),
        decisions=await api.items("decisions", limit=5, station=id),
        connections=await api.items("stations", id, "connections", limit=1),
    )


@router.get("/stations/{id}/setup")
async def set_up_station(request: SignedIn, id: str) -> Response:
    locations, tariffs = await request.api.items("locations"), await request.api.items("tariffs")
    return await station_page(request, id, "stations/setup.html", live=False, locations=locations, tariffs=tariffs)


@router.get("/stations/{id}/messages")
async def list_messages(request: SignedIn, id: str) -> Response:
    page = await request.api.page("stations", id, "messages", limit=100)
    return await station_page(
        request, id, "stations/messages.html", messages=page | {"items": _explained(page["items"])}
    )


@router.get("/stations/{id}/connections")
async def list_connections(request: SignedIn, id: str) -> Response:
    return await station_page(
        request, id, "stations/connections.html", rows=await request.api.page("stations", id, "connections")
    )


@router.get("/stations/{id}/statuses")
async def list_statuses(request: SignedIn, id: str) -> Response:
    return await station_page(
        request, id, "stations/statuses.html", rows=await request.api.page("stations", id, "statuses")
    )


def _explained(messages: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Give each frame its kind, its payload, and its action, which for an answer is that of its request."""
    actions: dict[tuple[str, bool], str] = {}
    explained = []
    for message in reversed(messages):
        inbound = message["direction"] == "in"
        try:
            number, id, *rest = parse_json(message["frame"].encode())
            kind = _KINDS[number]
            if kind == "Request":
                actions[str(id), inbound] = str(rest.pop(0))
            action = actions.get((str(id), inbound == (kind == "Request")), "")
            parts = {"kind": kind, "action": action, "payload": rest[0] if len(rest) == 1 else rest}
        except (ValueError, TypeError, LookupError, ProblemError):
            id, parts = message["frame"][:40], {"kind": "Text", "action": "", "payload": message["frame"]}
        explained.append(message | parts | {"id": f"{message['at']}-{message['direction']}-{id}".replace(" ", "")})
    return explained[::-1]
