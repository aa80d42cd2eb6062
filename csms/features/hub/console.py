"""The hub's pages: balances, CDRs in both directions, and those that are undelivered."""

from typing import Literal

from fastapi import Response

from csms.console import Console, ConsoleRequest, MenuEntry, Panel, SignedIn, Values, create_page_router
from roaming.hub.messages import NO_MEMBER

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.hub")
    console.templates.filters["hub_refusal"] = _refusal
    console.routers.append(router)
    console.menu.append(MenuEntry("Network", 250, "Hub", "/hub", icon="hub", needs="/hub"))
    console.panels.append(Panel("overview/home.html", "attention", "hub/overview_hub.html", _state, order=25))


@router.get("/hub")
async def hub_balances(request: SignedIn) -> Response:
    return await _hub_page(request, "balances")


@router.get("/hub/{view}")
async def hub_list(request: SignedIn, view: Literal["cdrs", "visits", "messages"]) -> Response:
    return await _hub_page(request, view)


async def _hub_page(request: ConsoleRequest, view: str) -> Response:
    rows = await request.api.page("hub", view, **request.params("partner") | request.period())
    return await request.render("hub/show.html", live=True, hub=await request.api.get("hub"), view=view, rows=rows)


async def _state(request: ConsoleRequest, page: Values) -> Values:
    return {"hub": await request.api.get("hub", count_tokens="false")}


def _refusal(error: str | None) -> str:
    return "The hub no longer has this member." if error == NO_MEMBER else error or ""
