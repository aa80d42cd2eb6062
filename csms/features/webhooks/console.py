"""The webhooks' page."""

from fastapi import Response

from csms.console import Console, SignedIn, Tab, create_page_router

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.webhooks")
    console.routers.append(router)
    console.tabs.append(Tab("/users", 30, "Webhooks", "/webhooks"))


@router.get("/webhooks")
async def list_webhooks(request: SignedIn) -> Response:
    return await request.render("webhooks/list.html", live=True, webhooks=await request.api.page("webhooks"))
