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
from csms.console.visit import Visit, Visitor, create_page_router
from csms.core.pricing import Point, State, TariffError, describe, parse_tariff, price_session
from csms.core.pricing.tariff import WEEKDAYS

router = create_page_router()

_BLANK = {"currency": "EUR", "elements": [{"price_components": [{"type": "ENERGY"}]}]}
_MAX_SAMPLE = 10_000


@router.get("/tariffs")
async def list_tariffs(visit: Visitor) -> Response:
    tariffs = await visit.api.page("tariffs")
    lines = {tariff["id"]: describe(parse_tariff(tariff)) for tariff in tariffs["items"]}
    return await visit.page("tariffs/list.html", tariffs=tariffs, lines=lines)


@router.get("/new-tariff")
async def new_tariff(visit: Visitor, like: str = "") -> Response:
    return await _editor(visit, None, await visit.api.get("tariffs", like) if like else _BLANK)


@router.get("/tariffs/{id}")
async def edit_tariff(visit: Visitor, id: str) -> Response:
    return await _editor(visit, id, await visit.api.get("tariffs", id))


@router.post("/tariff-preview")
async def preview(visit: Visitor) -> Response:
    try:
        tariff = parse_tariff(visit.document())
        start = datetime.fromisoformat(forms.moment(visit.typed("_start:time"), visit.zone))
        kwh, charging, parking = (_amount(visit, name) for name in ("kwh", "charging", "parking"))
        full = start + timedelta(minutes=float(charging))
        points = [
            Point(start, Decimal(0), state=State.CHARGING),
            Point(full, kwh * 1000, state=State.PARKING),
            Point(full + timedelta(minutes=float(parking)), kwh * 1000),
        ]
        bill = await asyncio.to_thread(price_session, tariff, points, visit.zone)
    except (TariffError, ValueError, OverflowError) as error:
        raise ProblemError(422, f"No preview yet: {_as_in_the_editor(str(error))}.") from None
    return await visit.show("tariffs/preview.html", lines=describe(tariff), bill=bill.to_json())


def _as_in_the_editor(message: str) -> str:
    """Turn a path in the tariff's JSON into words, counted from one."""
    words = {"elements": "in element", "price_components": "row"}
    return re.sub(rf"({'|'.join(words)})\[(\d+)\]\.", lambda at: f"{words[at[1]]} {int(at[2]) + 1}, ", message)


def _amount(visit: Visit, name: str) -> Decimal:
    amount = forms.number(visit.typed(f"_{name}:number").strip() or "0")
    if not 0 <= amount <= _MAX_SAMPLE:
        raise ValueError(f"the session's kWh and minutes go from 0 to {_MAX_SAMPLE}")
    return amount


async def _editor(visit: Visit, id: str | None, tariff: dict[str, Any]) -> Response:
    start = now().replace(minute=0, second=0, microsecond=0)
    return await visit.page("tariffs/edit.html", id=id, tariff=tariff, weekdays=WEEKDAYS, start=start)
