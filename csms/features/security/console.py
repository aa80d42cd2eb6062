"""The pages of a station's security, and of refused connections."""

from fastapi import Response

from chassis.clock import now
from csms.console import (
    BulkAction,
    Console,
    ConsoleRequest,
    Panel,
    SignedIn,
    Tab,
    Values,
    create_page_router,
    station_page,
)
from csms.core.stations import fold_id
from csms.store.refusals import RECENT

router = create_page_router()

_SHOWN = 3


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.security")
    console.routers.append(router)
    console.tabs.append(Tab("/stations", 80, "Security", "/stations/{id}/security"))
    console.bulk_actions["password"] = BulkAction(
        "Send a password",
        "POST",
        "/stations/{each}/security/password",
        "Send {stations} a new password? It replaces the present one, and nobody sees it.",
    )
    console.bulk_actions["networks"] = BulkAction(
        "Set trusted networks", "PUT", "/stations/{each}/security/networks", _ask_to_trust, {"networks": []}
    )
    console.panels += [
        Panel("stations/several.html", "fields", "security/bulk_fields.html"),
        Panel("overview/home.html", "attention", "security/overview_refusals.html", _recent_refusals, order=10),
        Panel("search.html", "results", "security/search_result.html", _search, order=20),
        Panel("stations/list.html", "actions", "security/refusals_button.html"),
        Panel("stations/now.html", "offline", "security/station_refusals.html", _station_refusals),
    ]


@router.get("/stations/{id}/security")
async def show_security(request: SignedIn, id: str) -> Response:
    security = await request.api.get("stations", id, "security")
    refusals = await request.api.page("refusals", station=id)
    trusted = await request.api.get("stations", id, "security", "networks")
    return await station_page(
        request, id, "security/station.html", security=security, trusted=trusted, refusals=refusals
    )


@router.get("/failed-connections")
async def list_refusals(request: SignedIn) -> Response:
    refusals = await request.api.page("refusals", **request.params("station"))
    return await request.render("security/refusals.html", live=True, refusals=refusals)


async def _recent_refusals(request: ConsoleRequest, page: Values) -> Values:
    """The latest of each charger."""
    latest: dict[str, Values] = {}
    if page["overview"]["cannot_connect"]:
        for each in await request.api.items(
            "refusals", limit=100, resolved="false", since=(now() - RECENT).isoformat()
        ):
            latest.setdefault(fold_id(each["station"] or each["address"] or ""), each)
    return {"refusals": list(latest.values())[:_SHOWN]}


async def _search(request: ConsoleRequest, page: Values) -> Values:
    return {"refusals": await _unresolved(request, page["q"]) if page["q"] else []}


async def _station_refusals(request: ConsoleRequest, page: Values) -> Values:
    return {"refusals": await _unresolved(request, page["station"]["id"])}


async def _unresolved(request: ConsoleRequest, station_id: str) -> list[Values]:
    return await request.api.items("refusals", limit=_SHOWN, station=station_id, resolved="false")


async def _ask_to_trust(request: ConsoleRequest, stations: str) -> str:
    networks = ", ".join(request.document().get("networks", ()))
    if not networks:
        return f"Remove all trusted networks of {stations}? One with no password may then be unable to connect."
    return f"Trust {stations} with no password from {networks}? This replaces the networks that each has now."
