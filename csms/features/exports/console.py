"""The pages of exports and monthly totals."""

from calendar import monthrange
from collections.abc import AsyncIterator

from fastapi import Response
from fastapi.responses import JSONResponse

from chassis.clock import now
from chassis.web import ProblemError
from csms.console import Console, MenuEntry, Panel, SignedIn, create_page_router
from csms.console.api_client import url

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.exports")
    console.routers.append(router)
    console.menu.append(MenuEntry("Office", 310, "Import and export", "/data", icon="table", needs="/totals", key="i"))
    console.panels.append(Panel("sessions/list.html", "actions", "exports/session_buttons.html", order=20))


@router.get("/data")
async def data(request: SignedIn) -> Response:
    return await request.render("exports/data.html", month=f"{now().astimezone(request.zone):%Y-%m}")


@router.get("/data/totals")
async def totals(request: SignedIn) -> Response:
    month = f"{now().astimezone(request.zone):%Y-%m}"
    only = {"by": "partner", "first": month, "last": month} | request.params("by", "first", "last", "time_zone")
    page = await request.api.page("totals", **only)
    days = {each["month"]: _days_of(each["month"]) for each in page["items"]}
    zones = sorted({zone for each in page["items"] for zone in each["time_zone"].split(", ")})
    return await request.render("exports/totals.html", only=only, totals=page, days=days, zones=zones)


def _days_of(month: str) -> dict[str, str]:
    return {"from": f"{month}-01", "to": f"{month}-{monthrange(*map(int, month.split('-')))[1]}"}


@router.get("/data/export")
async def export(request: SignedIn, table: str = "sessions", format: str = "csv") -> Response:
    """The script asks first, only to learn of mistakes."""
    if errors := [{"field": name, "name": name, "detail": detail} async for name, detail in _slips(request)]:
        raise ProblemError(422, "Nothing was exported.", errors=errors)
    if "x-console" in request.http.headers:
        return JSONResponse({}, headers={"cache-control": "no-store"})
    # Days without the viewer's zone, so that a month's rows are those of its totals.
    days = {name: str(day) for name, day in request.days().items()}
    return request.api.download(url(f"{table}.{format}", **request.params("partner", "account") | days))


async def _slips(request: SignedIn) -> AsyncIterator[tuple[str, str]]:
    """Yield each field that can only give an empty file, and why. A quiet period is no slip."""
    if len(days := request.days()) == 2 and days["until"] <= days["since"]:
        yield "to", "Choose a day that is not before From."
    for name, typed in request.params("partner", "account").items():
        if not any([await request.api.items(table, limit=1, **{name: typed}) for table in ("sessions", "cdrs")]):
            yield name, f"No session or CDR has this {name}. Check its spelling."
