"""The webhooks' page."""

from fastapi import Response

from csms.console import Console, ConsoleRequest, Panel, SignedIn, Tab, Values, create_page_router
from csms.console.api_client import url

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.webhooks")
    console.routers.append(router)
    console.tabs.append(Tab("/users", 30, "Webhooks", "/webhooks"))
    console.panels.append(Panel("overview/home.html", "attention", "webhooks/overview_webhooks.html", _hooks, order=40))


@router.get("/webhooks")
async def list_webhooks(request: SignedIn) -> Response:
    webhooks = await request.api.page("webhooks")
    refused = {
        hook["id"]: await request.api.items("webhooks", hook["id"], "messages", refused="true", limit=1)
        for hook in webhooks["items"]
        if hook["backlog"]["refused"] and request.may("GET", url("webhooks", hook["id"], "messages"))
    }
    return await request.render("webhooks/list.html", live=True, webhooks=webhooks, refused=refused)


async def _hooks(request: ConsoleRequest, page: Values) -> Values:
    return {"webhooks": await request.api.items("webhooks") if request.may("GET", "/webhooks") else []}
