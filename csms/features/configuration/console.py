"""The pages of a station's settings, of templates, and of drift from them."""

from typing import Any
from urllib.parse import quote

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
    return await station_page(
        request,
        id,
        "configuration/station.html",
        settings=await request.api.page("stations", id, "settings", **request.params("q")),
        drift=_keyed(await request.api.items("drift", station=id), "station", "name"),
        checks=await request.api.get("drift", "checks", station=id),
    )


@router.get("/templates")
async def list_templates(request: SignedIn) -> Response:
    page, common = await request.api.page("templates"), await request.api.get("templates", "all")
    _keyed(page["items"], "scope", "target")
    return await request.render("configuration/templates.html", templates=page, common=common["values"])


@router.get("/drift")
async def list_drift(request: SignedIn) -> Response:
    only = request.params("station", "group")
    page, checks = await request.api.page("drift", **only), await request.api.get("drift", "checks", **only)
    _keyed(page["items"], "station", "name")
    return await request.render("configuration/drift.html", live=True, drift=page, checks=checks)


def _keyed(rows: list[Any], *fields: str) -> list[Any]:
    """Give each row an id, by which a refresh of the page tells it from the others."""
    for row in rows:
        row["id"] = "/".join(quote(row[name] or "", safe="") for name in fields)
    return rows
