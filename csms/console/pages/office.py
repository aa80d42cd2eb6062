"""Imports, exports and monthly totals; users, keys, webhooks and the audit trail."""

from calendar import monthrange

from fastapi import Response

from chassis.clock import now
from csms.console.backend import url
from csms.console.pages.sessions import period
from csms.console.visit import Visitor, create_page_router

router = create_page_router()


@router.get("/data")
async def data(visit: Visitor) -> Response:
    return await visit.page("office/data.html", month=f"{now().astimezone(visit.zone):%Y-%m}")


@router.get("/data/totals")
async def totals(visit: Visitor) -> Response:
    month = f"{now().astimezone(visit.zone):%Y-%m}"
    only = {"by": "partner", "first": month, "last": month} | visit.asked("by", "first", "last")
    only["time_zone"] = visit.zone.key
    page = await visit.api.page("totals", **only)
    days = {each["month"]: _days_of(each["month"]) for each in page["items"]}
    return await visit.page("office/totals.html", only=only, totals=page, days=days)


def _days_of(month: str) -> dict[str, str]:
    return {"from": f"{month}-01", "to": f"{month}-{monthrange(*map(int, month.split('-')))[1]}"}


@router.get("/data/export")
async def export(visit: Visitor, table: str = "sessions", format: str = "csv") -> Response:
    return visit.api.download(url(f"{table}.{format}", **visit.asked("partner", "account") | period(visit)))


@router.get("/users")
async def list_users(visit: Visitor) -> Response:
    return await visit.page("office/users.html", users=await visit.api.page("users"))


@router.get("/keys")
async def list_keys(visit: Visitor) -> Response:
    return await visit.page("office/keys.html", keys=await visit.api.page("keys"))


@router.get("/webhooks")
async def list_webhooks(visit: Visitor) -> Response:
    return await visit.page("office/webhooks.html", live=True, webhooks=await visit.api.page("webhooks"))


@router.get("/audit")
async def list_audit_entries(visit: Visitor) -> Response:
    entries = await visit.api.page("audit", **visit.asked("actor", "target", "action"))
    return await visit.page("office/audit.html", live=True, entries=entries)
