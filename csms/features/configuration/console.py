"""The pages of a station's settings, of templates, and of drift from them."""

from fastapi import Response

from csms.console import Console, MenuEntry, SignedIn, Tab, create_page_router, station_page

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.configuration")
    console.routers.append(router)
    console.menu.append(
        MenuEntry("Network", 230, "Maintenance", "/templates", icon="sliders", needs="/templates", key="m")
    )
    console.tabs += [
        Tab("/stations", 30, "Settings", "/stations/{id}/settings"),
        Tab("/templates", 10, "Templates", "/templates"),
        Tab("/templates", 20, "Drift", "/drift"),
    ]


@router.get("/stations/{id}/settings")
async def list_settings(request: SignedIn, id: str) -> Response:
    settings = await request.api.page("stations", id, "settings", **request.params("q"))
    drift = await request.api.items("drift", station=id)
    return await station_page(request, id, "configuration/station.html", settings=settings, drift=drift)


@router.get("/templates")
async def list_templates(request: SignedIn) -> Response:
    return await request.render("configuration/templates.html", templates=await request.api.page("templates"))


@router.get("/drift")
async def list_drift(request: SignedIn) -> Response:
    rows = await request.api.page("drift", **request.params("station", "group"))
    return await request.render("configuration/drift.html", live=True, drift=rows)
