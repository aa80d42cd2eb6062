"""The firmware's page, and hosted files and fetched logs on the pages of stations."""

from fastapi import Response

from csms.console import BulkAction, Console, ConsoleRequest, Panel, SignedIn, Tab, Values, create_page_router

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.firmware")
    console.routers.append(router)
    console.tabs.append(Tab("/templates", 30, "Firmware", "/firmware"))
    console.bulk_actions["firmware"] = BulkAction(
        "Install firmware", "POST", "/stations/{each}/commands/update-firmware"
    )
    console.panels += [
        Panel("stations/commands.html", "file", "firmware/file_field.html", _files),
        Panel("stations/several.html", "fields", "firmware/bulk_fields.html", _files),
        Panel("reports/station.html", "main", "firmware/station_logs.html", _logs),
    ]


@router.get("/firmware")
async def list_firmware(request: SignedIn) -> Response:
    progress = await request.api.items("reports", limit=20, kind="firmware")
    return await request.render(
        "firmware/list.html", live=True, files=await request.api.page("firmware"), progress=progress
    )


async def _files(request: ConsoleRequest, page: Values) -> Values:
    return {"files": await request.api.items("firmware") if page["name"] in ("firmware", "update-firmware") else []}


async def _logs(request: ConsoleRequest, page: Values) -> Values:
    return {"logs": await request.api.items("logs", limit=5, station=page["station"]["id"])}
