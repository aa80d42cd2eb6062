"""The console's first page."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import Any

from fastapi import Response

from csms.console import (
    Console,
    ConsoleRequest,
    MenuEntry,
    Panel,
    SignedIn,
    Values,
    charts,
    create_page_router,
    formats,
)
from csms.features.overview.api import MAX_COUNT

router = create_page_router()

_SHOWN = 3


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.overview")
    console.routers.append(router)
    console.menu.append(MenuEntry("", 10, "Overview", "/", icon="overview", needs="/overview", key="o"))
    console.panels.append(Panel("locations/list.html", "columns", "overview/location_power.html", _power, order=10))


@router.get("/")
async def home(request: SignedIn) -> Response:
    api = request.api
    overview = await api.get("overview")
    counts, days = overview["stations"], overview["days"]
    revenue: defaultdict[str, Decimal] = defaultdict(Decimal)
    for day in days:
        for currency, amount in day["revenue"].items():
            revenue[currency] += Decimal(amount)

    async def stations(count: int, **only: str) -> list[Any]:
        return await api.items("stations", limit=_SHOWN, **only) if count else []

    return await request.render(
        "overview/home.html",
        live=True,
        overview=overview,
        cap=MAX_COUNT,
        energy=charts.bars(
            [(_label(day), day["energy_wh"] / 1000, formats.kilo(day["energy_wh"], 1, "kWh")) for day in days]
        ),
        revenue=[(currency, total, _revenue(days, currency)) for currency, total in sorted(revenue.items())],
        pending=await stations(counts["pending"], admitted="false"),
        faulted=await stations(counts["faulted"], status="faulted", online="true", admitted="true"),
        out_of_service=await stations(overview["out_of_service"], out_of_service="true"),
        offline=await stations(counts["offline"], online="false", admitted="true"),
        active=await api.items("sessions", limit=8, status="active", interrupted="false"),
    )


async def _power(request: ConsoleRequest, page: Values) -> Values:
    return {"busy": await request.api.get("overview", "locations")}


def _label(day: dict[str, Any]) -> str:
    return f"{date.fromisoformat(day['day']):%d %b}".lstrip("0")


def _revenue(days: list[dict[str, Any]], currency: str) -> charts.Bars:
    amounts = ((day, day["revenue"].get(currency, 0)) for day in days)
    return charts.bars([(_label(day), float(amount), formats.money(amount, currency)) for day, amount in amounts])
