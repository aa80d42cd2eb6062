"""Tariffs, and what one would charge before it is saved."""

import asyncio
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

from fastapi import Response
from fastapi.responses import JSONResponse

from chassis.clock import now, timestamp
from chassis.web import ProblemError
from csms.console import forms, refusals
from csms.console.formats import instant, without_stamps
from csms.console.request import ConsoleRequest, SignedIn
from csms.console.routing import create_page_router
from csms.console.shell import Console, MenuEntry
from csms.core.pricing import (
    Point,
    State,
    Tariff,
    TariffError,
    describe,
    describe_price,
    parse_tariff,
    price_session,
    unreachable,
)
from csms.core.pricing.tariff import WEEKDAYS

router = create_page_router()

_BLANK = {"currency": "EUR", "elements": [{"price_components": [{"type": "ENERGY"}]}]}
_MAX_SAMPLE = 10_000
_LINES_IN_A_QUESTION = 6


@dataclass(frozen=True, slots=True)
class _Summary:
    """What drivers are told, and each price that never applies with the reason."""

    lines: list[str]
    never: list[tuple[str, str]]


def add_pages(console: Console) -> None:
    console.routers.append(router)
    console.menu.append(MenuEntry("Network", 220, "Tariffs", "/tariffs", icon="tariff", needs="/tariffs", key="t"))


@router.get("/tariffs")
async def list_tariffs(request: SignedIn) -> Response:
    tariffs = await request.api.page("tariffs", **request.params("text"))
    summaries = await asyncio.to_thread(
        lambda: {each["id"]: _summary(_parsed(each), now()) for each in tariffs["items"]}
    )
    starts = {}
    for each in tariffs["items"]:
        if "start_date_time" in each and instant(each["start_date_time"]) > now():
            zone = await _zone(request, await request.api.get("tariffs", each["id"], "usage"))
            starts[each["id"]] = without_stamps(each["start_date_time"], zone, request.zone)
    return await request.render("tariffs/list.html", tariffs=tariffs, summaries=summaries, starts=starts)


@router.get("/new-tariff")
async def new_tariff(request: SignedIn, like: str = "") -> Response:
    if not like:
        return await _editor(request, None, _BLANK, {"time_zones": []})
    original = await request.api.get("tariffs", like)
    return await _editor(request, None, original, await request.api.get("tariffs", like, "usage"))


@router.get("/tariffs/{id}")
async def edit_tariff(request: SignedIn, id: str, version: str = "") -> Response:
    """The editor holds the version in force, or the listed one that `version` names."""
    # This comes first, so that its tag is never newer than what the page shows.
    stored = await request.api.get("tariffs", id)
    versions = await request.api.page("tariffs", id, "versions")
    opened = next((each for each in versions["items"] if str(each["id"]) == version), None)

    def summary(each: dict[str, Any]) -> _Summary:
        return _summary(_parsed(each["tariff"]), instant(each["starts_at"]) if each["status"] == "past" else now())

    return await _editor(
        request,
        stored,
        opened["tariff"] if opened else stored,
        await request.api.get("tariffs", id, "usage"),
        versions=versions,
        opened=opened,
        summaries=await asyncio.to_thread(lambda: {each["id"]: summary(each) for each in versions["items"]}),
    )


@router.post("/tariff-preview")
async def preview(request: SignedIn) -> Response:
    """Any role may try any prices, since nothing is stored."""
    tariff, points = _parsed(request.document()), _sample(request)
    bill = await asyncio.to_thread(price_session, tariff, points, request.page_zone)
    summary, never = await asyncio.to_thread(lambda: (_summary(tariff, now()), unreachable(tariff, now())))
    cautions = [
        {
            "field": f"elements.{each.element}.price_components.{each.component}.price",
            "detail": f"Never applies. {each.reason}",
        }
        for each in never
    ]
    html = await request.console.render(
        request.http, "tariffs/preview.html", request=request, summary=summary, bill=bill.to_json()
    )
    marks = await asyncio.to_thread(refusals.for_fields, cautions, list(request.form))
    return JSONResponse({"html": html, "cautions": marks})


@router.post("/tariff-effect")
async def ask_before_saving(request: SignedIn) -> Response:
    """Say which prices would hold, from when, and at how many stations."""
    id = request.field("_tariff")
    new, stored = _parsed(request.document()), await request.api.get("tariffs", id)
    start = max(at := now(), new.valid_from or at)
    versions = await request.api.items("tariffs", id, "versions")
    before = next((each for each in versions if instant(each["starts_at"]) <= start and each["status"] != "past"), None)
    old = before and _parsed(before["tariff"])
    # A stale form is about to be refused, and a new name costs nobody anything.
    if stored["etag"] != request.field("_etag") or new == old:
        return request.ask("")

    stations = (await request.api.get("tariffs", id, "usage"))["stations"]
    since = f"{timestamp(start)} ({request.page_zone.key})" if start > at else "now"
    later = [each["starts_at"] for each in versions if instant(each["starts_at"]) > start]
    until = f"until the version that is scheduled for {later[-1]}" if later else "on"
    where = f"{stations} station{'' if stations == 1 else 's'}"
    summary = await asyncio.to_thread(_summary, new, at)
    parts = [
        f"Save these prices for {stored.get('name', id)}?",
        _listed(summary.lines),
        f"They hold at {where}, for sessions that start from {since} {until}.",
    ]
    if before and old:
        replaced = instant(before["starts_at"]) == start
        heading = "They replace those scheduled for that time:" if replaced else "They take the place of:"
        parts.append(f"{heading}\n{_listed(await asyncio.to_thread(describe, old))}")
    if summary.never:
        parts.append(f"Never applies:\n{_listed([price for price, _ in summary.never])}")
    return request.ask(request.local_times("\n\n".join(parts)))


async def listed_prices(tariff: Mapping[str, Any]) -> str:
    """Return the prices in an answer of the API, for a question."""
    return _listed(await asyncio.to_thread(lambda: describe(_parsed(tariff))))


def _listed(lines: Sequence[str]) -> str:
    shown, more = lines[:_LINES_IN_A_QUESTION], len(lines) - _LINES_IN_A_QUESTION
    return "\n".join(f"• {line}" for line in [*shown, *([f"and {more} more"] if more > 0 else [])])


def _parsed(document: Mapping[str, Any]) -> Tariff:
    """Read the prices of a form, or of an answer of the API."""
    try:
        return parse_tariff({key: value for key, value in document.items() if key not in ("id", "name", "etag")})
    except TariffError as error:
        raise _refusal(error.field, error.advice) from None


def _summary(tariff: Tariff, at: datetime) -> _Summary:
    never = []
    for each in unreachable(tariff, at):
        element = tariff.elements[each.element]
        never.append((describe_price(element.components[each.component], element, tariff.currency), each.reason))
    return _Summary(describe(tariff), never)


def _sample(request: ConsoleRequest) -> list[Point]:
    with _field("start"):
        start = datetime.fromisoformat(forms.moment(request.field("_start:time"), request.page_zone))
        if not 1970 < start.year < 9000:
            raise ValueError("Choose a year from 1971 to 8999")
    kwh, charging, parking = (_amount(request, name) for name in ("kwh", "charging", "parking"))
    if kwh and not charging:
        raise _refusal("charging", "Write more than 0, since the session takes energy")
    full = start + timedelta(minutes=float(charging))
    return [
        Point(start, Decimal(0), state=State.CHARGING),
        Point(full, kwh * 1000, state=State.PARKING),
        Point(full + timedelta(minutes=float(parking)), kwh * 1000),
    ]


def _amount(request: ConsoleRequest, name: str) -> Decimal:
    with _field(name):
        amount = forms.number(request.field(f"_{name}:number").strip() or "0")
        if not 0 <= amount <= _MAX_SAMPLE:
            raise ValueError(f"Write a number from 0 to {_MAX_SAMPLE}")
        return amount


@contextmanager
def _field(name: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise _refusal(name, str(error)) from None


def _refusal(field: str, detail: str) -> ProblemError:
    return ProblemError(422, f"{detail}.", errors=[{"field": field, "detail": detail}])


async def _zone(request: ConsoleRequest, usage: Mapping[str, Any]) -> ZoneInfo:
    """Return the zone of most of a tariff's stations. One that has none will likely be used where the others are."""
    if usage["time_zones"]:
        return await asyncio.to_thread(ZoneInfo, usage["time_zones"][0])
    sites = await request.api.items("locations", limit=1)
    return await request.console.calendars.usual(None) if sites else request.zone


async def _editor(
    request: ConsoleRequest, stored: dict[str, Any] | None, tariff: dict[str, Any], usage: dict[str, Any], **more: Any
) -> Response:
    request.page_zone = await _zone(request, usage)
    start = now().astimezone(request.page_zone).replace(minute=0, second=0, microsecond=0)
    return await request.render(
        "tariffs/edit.html", stored=stored, tariff=tariff, usage=usage, weekdays=WEEKDAYS, start=start, **more
    )
