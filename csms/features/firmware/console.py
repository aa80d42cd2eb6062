"""The firmware's page, and hosted files and fetched logs on the pages of stations."""

from collections import Counter

from fastapi import Response

from chassis.web import field_problem
from csms.console import BulkAction, Console, ConsoleRequest, Panel, SignedIn, Tab, Values, create_page_router, formats

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.firmware")
    console.routers.append(router)
    console.tabs.append(Tab("/templates", 30, "Firmware", "/firmware"))
    console.bulk_actions["firmware"] = BulkAction(
        "Install firmware",
        "POST",
        "/stations/{each}/commands/update-firmware",
        _ask_to_install,
        done="Each that took the request has yet to install it. Maintenance → Firmware shows how it goes.",
    )
    console.panels += [
        Panel("stations/commands.html", "file", "firmware/file_field.html", _files),
        Panel("stations/several.html", "fields", "firmware/bulk_fields.html", _files),
        Panel("overview/home.html", "attention", "firmware/overview_failures.html", _failures, order=15),
        Panel("reports/station.html", "main", "firmware/station_logs.html", _logs),
    ]


@router.get("/firmware")
async def list_firmware(request: SignedIn, show: str = "") -> Response:
    only = request.params("station") | ({"failing": "true"} if show == "failed" else {})
    files, updates = await request.api.items("firmware"), await request.api.page("firmware-updates", **only)
    return await request.render(
        "firmware/list.html", live=True, files=files, labels=_labels(request, files), updates=updates
    )


async def _files(request: ConsoleRequest, page: Values) -> Values:
    return {"files": await _file_names(request) if page["name"] in ("firmware", "update-firmware") else {}}


async def _file_names(request: ConsoleRequest) -> dict[str, str]:
    return _labels(request, await request.api.items("firmware"))


def _labels(request: ConsoleRequest, files: list[Values]) -> dict[str, str]:
    """Makers often give every version the same name, so such files are told apart."""
    counts = Counter(file["name"] for file in files)

    def label(file: Values) -> str:
        uploaded = f"{formats.local(file['at'], request.zone):%d %b %Y %H:%M}".lstrip("0")
        return f"{file['name']} ({uploaded}, SHA-256 {file['sha256'][:8]})"

    return {file["id"]: label(file) if counts[file["name"]] > 1 else file["name"] for file in files}


async def _ask_to_install(request: ConsoleRequest, stations: str) -> str:
    given = request.document()
    if not (name := (await _file_names(request)).get(given.get("file", ""))):
        detail = "This file was deleted. Choose another." if "file" in given else "Choose a file."
        raise field_problem(422, "file", detail)
    later = f", from {request.field('retrieve_at:time').replace('T', ' ')}" if "retrieve_at" in given else ""
    return f"Install {name} on {stations}{later}? A station restarts to install it, and cannot charge meanwhile."


async def _failures(request: ConsoleRequest, page: Values) -> Values:
    return {"failures": await request.api.get("firmware-updates", limit=3, failing="true")}


async def _logs(request: ConsoleRequest, page: Values) -> Values:
    return {"logs": await request.api.items("logs", limit=5, station=page["station"]["id"])}
