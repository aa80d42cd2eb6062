"""A location's load and overrides, and a station's charging profiles, on their pages and the overview."""

from decimal import Decimal
from typing import Any

from fastapi import Response
from fastapi.responses import JSONResponse

from chassis.web import ProblemError
from csms.console import Console, ConsoleRequest, Panel, SignedIn, Values, create_page_router
from csms.console.api_client import url
from csms.console.formats import exact, local
from csms.features.smart_charging.rules.allocator import FLOOR
from csms.features.smart_charging.send_profiles import BY

router = create_page_router()

_SHOWN = 5


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.smart_charging")
    console.routers.append(router)
    console.panels += [
        Panel("overview/home.html", "attention", "smart_charging/overview_alerts.html", _alerts, order=5),
        Panel("locations/list.html", "columns", "smart_charging/location_columns.html", _loads, order=20),
        Panel("locations/show.html", "main", "smart_charging/location_load.html", _load_and_overrides),
        Panel("configuration/station.html", "main", "smart_charging/station_profiles.html", _profiles, order=10),
    ]


@router.post("/locations/{id}/override-question")
async def ask_about_override(request: SignedIn, id: str, replaces: str = "") -> Response:
    """Say what a form would do. Only adding an override under which cars still charge needs no question."""
    api = request.api
    await request.enter_site(location=id)
    old = await api.find("locations", id, "overrides", replaces) if replaces else None
    if replaces and not old:
        raise ProblemError(404, "This override has ended, or somebody has removed it.")
    new = None if request.field("_method") == "DELETE" else request.document()
    effect = await api.send("POST", url("locations", id, "overrides", "preview", replaces=replaces), new)
    if not (old or effect["stops_charging"]):
        return JSONResponse({})

    if old and new:
        said = [f"Change {old['name']} from {_terms(request, old)}, to {_terms(request, new)}?"]
    elif old:
        said = [f"Remove {old['name']}, {_terms(request, old)}?"]
    elif new:
        said = [f"Lower the limit to {_terms(request, new)}?"]
    before, after = effect["limit_amps"], effect["new_limit_amps"]
    if before != after:
        said.append(f"The limit {'rises' if after > before else 'falls'} from {before} A to {after} A at once.")
    elif before is not None:
        said.append(f"For now the limit stays at {before} A.")
    if effect["stops_charging"]:
        said.append("This stops all charging here for that time.")
        if effect["sessions"] and after < before:
            said.append(f"Sessions that pause now: {effect['sessions']}.")
    return request.ask(" ".join(said))


@router.post("/locations/{id}/limit-question")
async def ask_about_limit(request: SignedIn, id: str) -> Response:
    """Say what a location's setup would do, if it lifts its limit or stops charging."""
    if "max_amps" not in request.changes():
        return JSONResponse({})
    old, new = (await request.api.get("locations", id))["max_amps"], request.document().get("max_amps")
    question = None
    if new is not None and 0 <= Decimal(new) < FLOOR:
        question = f"Set the limit to {exact(new)} A? Below {FLOOR} A, this stops all charging here."
    elif old is not None and new is None:
        question = f"Remove the limit of {old} A? Its overrides stop counting, and every car may draw all it can."
    elif old is not None and new is not None and Decimal(new) > old:
        question = (
            f"Raise the limit from {old} A to {exact(new)} A on each phase? The supply must be able to carry that."
        )
    return request.ask(question)


def _terms(request: ConsoleRequest, override: Values) -> str:
    start, end = (
        f"{local(at, request.page_zone):%d %b %Y %H:%M}".lstrip("0") if at else "now"
        for at in (override.get("starts_at"), override["ends_at"])
    )
    zone = f"{local(override['ends_at'], request.page_zone):%Z}"
    repeat = f", {override['repeat']}" if override.get("repeat") else ""
    return f"{override['max_amps']} A ({start} to {end} {zone}{repeat})"


async def _alerts(request: ConsoleRequest, page: Values) -> Values:
    over, others = [
        await request.api.items("load-alerts", limit=_SHOWN + 1, over_limit=is_over) for is_over in ("true", "false")
    ]
    return {"alerts": (over + others)[:_SHOWN], "more_alerts": len(over + others) > _SHOWN}


async def _loads(request: ConsoleRequest, page: Values) -> Values:
    return {"loads": {each["id"]: await _load(request, each) for each in page["locations"]["items"]}}


async def _load_and_overrides(request: ConsoleRequest, page: Values) -> Values:
    overrides = await request.api.items("locations", page["location"]["id"], "overrides")
    return {"load": await _load(request, page["location"]), "overrides": overrides}


async def _profiles(request: ConsoleRequest, page: Values) -> Values:
    station = page["station"]
    location = station["location_id"] and await request.api.find("locations", station["location_id"])
    profiles = await request.api.items("stations", station["id"], "profiles")
    return {"profiles": profiles, "sharing": BY, "shared": location and location["max_amps"] is not None}


async def _load(request: ConsoleRequest, location: dict[str, Any]) -> Any:
    return None if location["max_amps"] is None else await request.api.find("locations", location["id"], "load")
