"""The audit trail's page."""

from fastapi import Response

from csms.console import Console, SignedIn, Tab, create_page_router

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.audit")
    console.routers.append(router)
    console.tabs.append(Tab("/users", 40, "Audit trail", "/audit"))


@router.get("/audit")
async def list_audit_entries(request: SignedIn) -> Response:
    entries = await request.api.page("audit", **request.params("actor", "target", "action"))
    return await request.render("audit/list.html", live=True, entries=entries)
