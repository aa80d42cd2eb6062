"""Stations: the list, and each one's state, setup, messages and history."""

from typing import Any, NamedTuple

from fastapi import Response

from chassis.web import ProblemError, parse_json
from csms.console.visit import Visit, Visitor, create_page_router

router = create_page_router()

_STATES = {
    "online": {"online": "true"},
    "offline": {"online": "false", "admitted": "true"},
    "pending": {"admitted": "false"},
    "faulted": {"status": "faulted", "online": "true", "admitted": "true"},
}
_KINDS = {2: "Request", 3: "Answer", 4: "Error", 5: "Error", 6: "Request"}


class _Task(NamedTuple):
    label: str
    method: str
    path: str
    body: dict[str, Any] | None = None


_TASKS = {
    "setup": _Task("Set up", "PATCH", "/stations/{each}"),
    "admit": _Task("Admit", "POST", "/stations/{each}/admit"),
    "restart": _Task("Restart", "POST", "/stations/{each}/commands/reset"),
    "disable": _Task("Disable", "POST", "/stations/{each}/commands/availability", {"operative": False}),
    "enable": _Task("Enable", "POST", "/stations/{each}/commands/availability", {"operative": True}),
    "firmware": _Task("Install firmware", "POST", "/stations/{each}/commands/update-firmware"),
}


def charger_url(visit: Visit) -> str:
    """Return where chargers connect, if they reach this machine by the name that the browser used."""
    settings = visit.console.services.settings.ocpp
    if settings.trusted_proxies:
        return "wss://YOUR-PROXY/ocpp"
    listen = settings.listen
    host = (visit.request.url.hostname or "") if listen.host in ("0.0.0.0", "::") else listen.host
    return f"ws://{f'[{host}]' if ':' in host else host}:{listen.port}/ocpp"


async def station_page(visit: Visit, id: str, view: str, *, live: bool = True, **values: Any) -> Response:
    return await visit.page(f"stations/{view}.html", live=live, station=await visit.api.get("stations", id), **values)


@router.get("/stations")
async def list_stations(visit: Visitor, state: str = "") -> Response:
    only = visit.asked("text", "location", "group") | _STATES.get(state, {})
    return await visit.page(
        "stations/list.html",
        live=True,
        stations=await visit.api.page("stations", **only),
        states=list(_STATES),
        locations=await visit.api.items("locations"),
        tariffs=await visit.api.items("tariffs"),
    )


@router.get("/several-stations")
async def several_stations(visit: Visitor, task: str = "", state: str = "", model: str = "") -> Response:
    api, tasks = visit.api, {name: each for name, each in _TASKS.items() if visit.may(each.method, each.path)}
    if not tasks:
        raise ProblemError(403, "Your role cannot change stations.")
    page = await api.page("stations", limit=1000, **visit.asked("text", "location", "group") | _STATES.get(state, {}))
    return await visit.page(
        "stations/several.html",
        tasks=tasks,
        name=task if task in tasks else next(iter(tasks)),
        page=page,
        stations=[each for each in page["items"] if model in ("", each["model"])],
        models=sorted({each["model"] for each in page["items"]} - {None}),
        states=list(_STATES),
        locations=await api.items("locations"),
        tariffs=await api.items("tariffs"),
        files=await api.items("firmware") if task == "firmware" else [],
    )


@router.get("/stations/{id}")
async def show_station(visit: Visitor, id: str) -> Response:
    api = visit.api
    return await station_page(
        visit,
        id,
        "now",
        active=await api.items("sessions", station=id, status="active"),
        sessions=await api.items("sessions", limit=5, station=id),
        decisions=await api.items("decisions", limit=5, station=id),
        connections=await api.items("stations", id, "connections", limit=1),
        refusals=await api.items("refusals", limit=3, station=id),
        web_payment=await api.find("stations", id, "web-payment"),
        charger_url=charger_url(visit),
    )


@router.get("/stations/{id}/setup")
async def set_up_station(visit: Visitor, id: str) -> Response:
    locations, tariffs = await visit.api.items("locations"), await visit.api.items("tariffs")
    return await station_page(visit, id, "setup", live=False, locations=locations, tariffs=tariffs)


@router.get("/stations/{id}/security")
async def secure_station(visit: Visitor, id: str) -> Response:
    security, refusals = await visit.api.get("stations", id, "security"), await visit.api.page("refusals", station=id)
    return await station_page(visit, id, "security", security=security, refusals=refusals)


@router.get("/failed-connections")
async def list_refusals(visit: Visitor) -> Response:
    refusals = await visit.api.page("refusals", **visit.asked("station"))
    return await visit.page("stations/refusals.html", live=True, refusals=refusals, charger_url=charger_url(visit))


@router.get("/stations/{id}/messages")
async def list_messages(visit: Visitor, id: str) -> Response:
    page = await visit.api.page("stations", id, "messages", limit=100)
    return await station_page(visit, id, "messages", messages=page | {"items": _explained(page["items"])})


@router.get("/stations/{id}/connections")
async def list_connections(visit: Visitor, id: str) -> Response:
    return await station_page(visit, id, "connections", rows=await visit.api.page("stations", id, "connections"))


@router.get("/stations/{id}/statuses")
async def list_statuses(visit: Visitor, id: str) -> Response:
    return await station_page(visit, id, "statuses", rows=await visit.api.page("stations", id, "statuses"))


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
