"""A form for each command, the question before one that stops charging, and a station's history of them."""

from fastapi import Response

from chassis.web import parse_json
from csms.commands.models import COMMANDS
from csms.commands.outcome import result_of
from csms.console.api_client import url
from csms.console.command_questions import Situation, question, raw_question
from csms.console.command_words import DONE, ONLY_OCPP_2, TITLES
from csms.console.fields import fields_of
from csms.console.formats import words
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import Console, Tab

router = create_page_router()


def add_pages(console: Console) -> None:
    console.routers.append(router)
    console.tabs.append(Tab("/stations", 20, "Commands", "/stations/{id}/commands"))
    console.templates.globals |= {"DONE": DONE, "result_of": result_of}


@router.get("/stations/{id}/commands")
async def commands(request: SignedIn, id: str, name: str = "") -> Response:
    at = await _situation(request, id)
    lacks = ONLY_OCPP_2 if at.station["protocol"] == "ocpp1.6" else frozenset()
    titles = {each: TITLES.get(each) or words(each) for each in COMMANDS}
    choices = {
        each: title
        for each, title in titles.items()
        if each not in lacks and request.may("POST", url("stations", id, "commands", each))
    }
    if request.may("POST", url("stations", id, "ocpp", "Any")):
        choices["ocpp"] = "Any OCPP request"
    name = name if name in choices else "trigger"
    command = COMMANDS.get(name)
    return await request.render(
        "stations/commands.html",
        live=True,
        station=at.station,
        sessions=at.sessions,
        reservations=at.reservations,
        titles=titles,
        choices=choices,
        name=name,
        about=command and (command.__doc__ or "").replace(" (2.x)", ""),
        fields=[each for each in fields_of(command) if f"{name}:{each.name}" not in lacks] if command else [],
        aspects=await request.api.get("stations", id, "request-forms"),
        history=await request.api.page("stations", id, "commands", limit=20),
    )


@router.post("/stations/{id}/questions/{name}")
async def ask_before_command(request: SignedIn, id: str, name: str, if_charging: bool = False) -> Response:
    """`if_charging` is for a form in a dialog, which is itself the question unless a session runs."""
    at = await _situation(request, id, files=name == "update-firmware")
    fixed = parse_json((request.field("_body") or "{}").encode())
    body = (fixed if isinstance(fixed, dict) else {}) | request.document()
    asked = raw_question(request.field("_action").strip(), body, at) if name == "ocpp" else question(name, body, at)
    return request.ask("" if if_charging and not at.running() else asked)


async def _situation(request: ConsoleRequest, id: str, *, files: bool = False) -> Situation:
    api = request.api
    station = await api.get("stations", id)
    return Situation(
        station,
        await api.items("sessions", station=station["id"], status="active"),
        await api.items("reservations", station=station["id"], status="active"),
        await api.items("firmware") if files else [],
    )
