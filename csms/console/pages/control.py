"""Commands, what stations report, wanted settings, firmware and reservations."""

from typing import get_args

from fastapi import Response

from csms.commands.models import COMMANDS
from csms.console.backend import url
from csms.console.fields import fields_of
from csms.console.formats import words
from csms.console.pages.stations import station_page
from csms.console.visit import Visitor, create_page_router
from csms.features.reports.handlers import Kind
from csms.features.reservations.reservation import Status

router = create_page_router()


@router.get("/stations/{id}/commands")
async def commands(visit: Visitor, id: str, name: str = "") -> Response:
    choices = {each: words(each) for each in COMMANDS if visit.may("POST", url("stations", id, "commands", each))}
    if visit.may("POST", url("stations", id, "ocpp", "Any")):
        choices["ocpp"] = "Any OCPP request"
    name = name if name in choices else "trigger"
    command = COMMANDS.get(name)
    return await station_page(
        visit,
        id,
        "commands",
        choices=choices,
        name=name,
        about=command and command.__doc__,
        fields=fields_of(command) if command else [],
        firmware=await visit.api.items("firmware") if name == "update-firmware" else [],
        history=await visit.api.page("stations", id, "commands", limit=20),
    )


@router.get("/stations/{id}/settings")
async def settings(visit: Visitor, id: str) -> Response:
    api = visit.api
    return await station_page(
        visit,
        id,
        "settings",
        settings=await api.page("stations", id, "settings", **visit.asked("q")),
        drift=await api.items("drift", station=id),
        profiles=await api.items("stations", id, "profiles"),
        local_list=await api.find("stations", id, "local-list"),
    )


@router.get("/stations/{id}/reports")
async def reports(visit: Visitor, id: str) -> Response:
    return await station_page(
        visit,
        id,
        "reports",
        reports=await visit.api.page("stations", id, "reports", **visit.asked("kind")),
        kinds=get_args(Kind),
        logs=await visit.api.items("logs", limit=5, station=id),
    )


@router.get("/templates")
async def templates(visit: Visitor) -> Response:
    return await visit.page("control/templates.html", templates=await visit.api.page("templates"))


@router.get("/drift")
async def drift(visit: Visitor) -> Response:
    rows = await visit.api.page("drift", **visit.asked("station", "group"))
    return await visit.page("control/drifts.html", live=True, drift=rows)


@router.get("/firmware")
async def firmware(visit: Visitor) -> Response:
    progress = await visit.api.items("reports", limit=20, kind="firmware")
    return await visit.page(
        "control/firmware.html", live=True, files=await visit.api.page("firmware"), progress=progress
    )


@router.get("/reservations")
async def reservations(visit: Visitor) -> Response:
    rows = await visit.api.page("reservations", **visit.asked("station", "status"))
    statuses = [status.value for status in Status]
    return await visit.page("control/reservations.html", live=True, reservations=rows, statuses=statuses)
