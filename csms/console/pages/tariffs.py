"""Tariffs, and what one would charge before it is saved."""

import asyncio
import re
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from fastapi import Response

from chassis.clock import now
from chassis.web import ProblemError
from csms.console import forms
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import Console, MenuEntry
from csms.core.pricing import Point, State, TariffError, describe, parse_tariff, price_session
from csms.core.pricing.tariff import WEEKDAYS

router = create_page_router()

_BLANK = {"currency": "EUR", "elements": [{"price_components": [{"type": "ENERGY"}]}]}
_MAX_SAMPLE = 10_000


def add_pages(console: Console) -> None:
    console.routers.append(router)
    console.menu.append(MenuEntry("Network", 220, "Tariffs", "/tariffs", icon="tariff", needs="/tariffs", key="t"))


@router.get("/tariffs")
async def list_tariffs(request: SignedIn) -> Response:
    tariffs = await request.api.page("tariffs")
    lines = {tariff["id"]: describe(parse_tariff(tariff)) for tariff in tariffs["items"]}
    return await request.render("tariffs/list.html", tariffs=tariffs, lines=lines)


@router.get("/new-tariff")
async def new_tariff(request: SignedIn, like: str = "") -> Response:
    return await _editor(request, None, await request.api.get("tariffs", like) if like else _BLANK)


@router.get("/tariffs/{id}")
async def edit_tariff(request: SignedIn, id: str, version: str = "") -> Response:
    """The editor holds the version in force, or the listed one that `version` names."""
    versions = await request.api.page("tariffs", id, "versions")
    opened = next((each for each in versions["items"] if str(each["id"]) == version), None)
    tariff = opened["tariff"] if opened else await request.api.get("tariffs", id)
    lines = {each["id"]: describe(parse_tariff(each["tariff"])) for each in versions["items"]}
    return await _editor(request, id, tariff, versions=versions, opened=opened, lines=lines)


@router.post("/tariff-preview")
async def preview(request: SignedIn) -> Response:
    try:
        tariff = parse_tariff(request.document())
        start = datetime.fromisoformat(forms.moment(request.field("_start:time"), request.zone))
        kwh, charging, parking = (_amount(request, name) for name in ("kwh", "charging", "parking"))
        full = start + timedelta(minutes=float(charging))
        points = [
            Point(start, Decimal(0), state=State.CHARGING),
            Point(full, kwh * 1000, state=State.PARKING),
            Point(full + timedelta(minutes=float(parking)), kwh * 1000),
        ]
        bill = await asyncio.to_thread(price_session, tariff, points, request.zone)
    except (TariffError, ValueError, OverflowError) as error:
        raise ProblemError(422, f"No preview yet: {_as_in_the_editor(str(error))}.") from None
    return await request.render_answer("tariffs/preview.html", lines=describe(tariff), bill=bill.to_json())


def _as_in_the_editor(message: str) -> str:
    """Turn a path in the tariff's JSON into words, counted from one."""
    words = {"elements": "in element", "price_components": "row"}
    return re.sub(rf"({'|'.join(words)})\[(\d+)\]\.", lambda at: f"{words[at[1]]} {int(at[2]) + 1}, ", message)


def _amount(request: ConsoleRequest, name: str) -> Decimal:
    amount = forms.number(request.field(f"_{name}:number").strip() or "0")
    if not 0 <= amount <= _MAX_SAMPLE:
        raise ValueError(f"the session's kWh and minutes go from 0 to {_MAX_SAMPLE}")
    return amount


async def _editor(request: ConsoleRequest, id: str | None, tariff: dict[str, Any], **more: Any) -> Response:
    start = now().replace(minute=0, second=0, microsecond=0)
    return await request.render("tariffs/edit.html", id=id, tariff=tariff, weekdays=WEEKDAYS, start=start, **more)
