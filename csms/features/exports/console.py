"""The pages of exports and monthly totals."""

from calendar import monthrange

from fastapi import Response
from fastapi.responses import JSONResponse

from chassis.clock import now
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


@router.get("/data/export/check")
async def check_export(request: SignedIn) -> Response:
    """Refuse a slip that would give an empty file. A quiet period is no slip."""
    days, wrong = request.days(), {}
    if len(days) == 2 and days["until"] <= days["since"]:
        wrong["to"] = "Choose a day that is not before From."
    for name, typed in request.params("partner", "account").items():
        if not any([await request.api.items(table, limit=1, **{name: typed}) for table in ("sessions", "cdrs")]):
            wrong[name] = f"No session or CDR has this {name}. Check its spelling."
    errors = [{"name": name, "detail": detail} for name, detail in wrong.items()]
    return JSONResponse({"detail": "Nothing was exported.", "errors": errors}, 422) if errors else JSONResponse({})


@router.get("/data/export")
async def export(request: SignedIn, table: str = "sessions", format: str = "csv") -> Response:
    # Days without the viewer's zone, so that a month's rows are those of its totals.
    days = {name: str(day) for name, day in request.days().items()}
    return request.api.download(url(f"{table}.{format}", **request.params("partner", "account") | days))
