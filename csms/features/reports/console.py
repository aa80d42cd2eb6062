"""The page of a station's events and reports."""

from typing import get_args

from fastapi import Response

from csms.console import Console, SignedIn, Tab, create_page_router, station_page
from csms.features.reports.handlers import Kind

router = create_page_router()


def add_pages(console: Console) -> None:
    console.add_templates("csms.features.reports")
    console.routers.append(router)
    console.tabs.append(Tab("/stations", 50, "Reports", "/stations/{id}/reports"))


@router.get("/stations/{id}/reports")
async def list_reports(request: SignedIn, id: str) -> Response:
    reports = await request.api.page("stations", id, "reports", **request.params("kind"))
    return await station_page(request, id, "reports/station.html", reports=reports, kinds=get_args(Kind))
