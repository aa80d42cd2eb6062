"""Stations → Change several."""

from typing import Any

from fastapi import Response

from chassis.web import ProblemError
from csms.console.formats import counted
from csms.console.pages.stations import STATES
from csms.console.proxy import MAX_TICKED
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import BulkAction, Console

router = create_page_router()


def add_pages(console: Console) -> None:
    console.routers.append(router)
    commands = "/stations/{each}/commands"
    own = {
        "setup": BulkAction("Set up", "PATCH", "/stations/{each}", _ask_to_set_up),
        "admit": BulkAction("Admit", "POST", "/stations/{each}/admit", _ask_to_admit),
        "restart": BulkAction("Restart", "POST", f"{commands}/reset", _ask_to_restart),
        "disable": BulkAction(
            "Disable",
            "POST",
            f"{commands}/availability",
            "Take {stations} out of service? Nobody can start charging there until you enable them.",
            {"operative": False},
        ),
        "enable": BulkAction(
            "Enable", "POST", f"{commands}/availability", "Put {stations} back in service?", {"operative": True}
        ),
    }
    console.bulk_actions = own | console.bulk_actions


@router.get("/several-stations")
async def several_stations(request: SignedIn, task: str = "", state: str = "") -> Response:
    api = request.api
    tasks = {name: each for name, each in request.console.bulk_actions.items() if request.may(each.method, each.path)}
    if not tasks:
        raise ProblemError(403, "Your role cannot change stations.")
    if task and task not in tasks:
        known = task in request.console.bulk_actions
        raise ProblemError(403, "Your role cannot do this.") if known else ProblemError(404, "There is no such task.")
    only = request.params("text", "location", "group", "model") | STATES.get(state, {})
    locations, tariffs = await api.items("locations"), await api.items("tariffs")
    return await request.render(
        "stations/several.html",
        tasks=tasks,
        name=task or next(iter(tasks)),
        page=await api.page("stations", limit=MAX_TICKED, **only),
        models=await api.get("station-models"),
        states=list(STATES),
        locations=locations,
        tariffs=tariffs,
    )


@router.post("/several-stations/question")
async def ask(request: SignedIn, task: str = "") -> Response:
    ids, action = set(map(str, request.form.getlist("_each"))), request.console.bulk_actions.get(task)
    if not action:
        raise ProblemError(404, "There is no such task.")
    if not ids:
        raise ProblemError(422, "Tick at least one station.")
    if len(ids) > MAX_TICKED:
        raise ProblemError(422, f"{len(ids):,} are ticked, and {MAX_TICKED:,} can be changed at once. Untick some.")
    stations, question = counted(len(ids), "station"), action.question
    asked = question.format(stations=stations) if isinstance(question, str) else await question(request, stations)
    return request.ask(asked)


async def _ask_to_set_up(request: ConsoleRequest, stations: str) -> str:
    given, changes = request.document(), []
    for noun in ("tariff", "location"):
        if id := given.get(f"{noun}_id"):
            thing: dict[str, Any] = await request.api.get(f"{noun}s", id)
            changes.append(f"the {noun} {thing.get('name') or id}")
    if "group" in given:
        changes.append(f"the group {given['group']}")
    if not changes:
        raise ProblemError(422, "Choose what to change.")
    effects = {
        "tariff_id": " New sessions there are billed at its prices.",
        "location_id": " That location's power limit then holds there.",
        "group": " That group's template then holds there.",
    }
    return f"Give {stations} {' and '.join(changes)}?" + "".join(effects[name] for name in effects if name in given)


async def _ask_to_admit(request: ConsoleRequest, stations: str) -> str:
    given = request.document()
    source = given.get("network") or (given.get("trust") and "its address")
    trust = f" Whoever connects from {source} can pose as one, with no password." if source else ""
    return f"Admit {stations}? Sessions there then get billed.{trust}"


async def _ask_to_restart(request: ConsoleRequest, stations: str) -> str:
    if request.document().get("hard"):
        return f"Restart {stations} at once? Sessions that are running there are cut off."
    return f"Restart {stations}? Sessions that are running there will end."
