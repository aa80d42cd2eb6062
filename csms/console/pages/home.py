"""The overview."""

from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from fastapi import Response

from chassis.clock import now
from csms.console import charts, formats
from csms.console.pages.stations import charger_url
from csms.console.visit import Visitor, create_page_router
from csms.features.overview.api import MAX_COUNT

router = create_page_router()

_SHOWN = 3
# A bank can take a month to send a refund back.
_PAYMENTS_WITHIN = timedelta(days=45)


@router.get("/")
async def home(visit: Visitor) -> Response:
    api = visit.api
    overview = await api.get("overview", time_zone=visit.zone.key)
    counts, days = overview["stations"], overview["days"]
    revenue: defaultdict[str, Decimal] = defaultdict(Decimal)
    for day in days:
        for currency, amount in day["revenue"].items():
            revenue[currency] += Decimal(amount)

    recently = now() - timedelta(minutes=15)

    async def stations(condition: str, **only: str) -> list[Any]:
        return await api.items("stations", limit=_SHOWN, **only) if counts[condition] else []

    return await visit.page(
        "home.html",
        live=True,
        overview=overview,
        cap=MAX_COUNT,
        charger_url=charger_url(visit),
        energy=charts.bars(
            [(_label(day), day["energy_wh"] / 1000, formats.kilo(day["energy_wh"], 1, "kWh")) for day in days]
        ),
        revenue=[(currency, total, _revenue(days, currency)) for currency, total in sorted(revenue.items())],
        pending=await stations("pending", admitted="false"),
        faulted=await stations("faulted", status="faulted", online="true", admitted="true"),
        offline=await stations("offline", online="false", admitted="true"),
        refusals=[each for each in await api.items("refusals", limit=3) if formats.instant(each["last_at"]) > recently],
        payments=await api.items(
            "payments", limit=3, problem="true", since=f"{now().date() - _PAYMENTS_WITHIN}T00:00Z"
        ),
        partners=await api.items("partners"),
        active=await api.items("sessions", limit=8, status="active"),
    )


def _label(day: dict[str, Any]) -> str:
    return f"{date.fromisoformat(day['day']):%d %b}".lstrip("0")


def _revenue(days: list[dict[str, Any]], currency: str) -> charts.Bars:
    amounts = ((day, day["revenue"].get(currency, 0)) for day in days)
    return charts.bars([(_label(day), float(amount), formats.money(amount, currency)) for day, amount in amounts])
