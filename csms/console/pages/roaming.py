"""Partners over OCPI, and the hub."""

from typing import Literal

from fastapi import Response

from csms.console.pages.sessions import period
from csms.console.visit import Visit, Visitor, create_page_router
from csms.core.autocharge.providers import InputForm

router = create_page_router()


@router.get("/partners")
async def list_partners(visit: Visitor) -> Response:
    return await visit.page("partners/list.html", live=True, partners=await visit.api.page("partners"))


@router.get("/partners/{id}")
async def show_partner(visit: Visitor, id: str) -> Response:
    return await visit.page(
        "partners/show.html",
        live=True,
        partner=await visit.api.get("partners", id),
        outbox=await visit.api.page("partners", id, "outbox", **visit.asked("refused")),
        input_forms=[form.value for form in InputForm],
    )


@router.get("/hub")
async def hub_balances(visit: Visitor) -> Response:
    return await _hub_page(visit, "balances")


@router.get("/hub/{view}")
async def hub_list(visit: Visitor, view: Literal["cdrs", "visits", "messages"]) -> Response:
    return await _hub_page(visit, view)


async def _hub_page(visit: Visit, view: str) -> Response:
    rows = await visit.api.page("hub", view, **visit.asked("partner") | period(visit))
    return await visit.page("partners/hub.html", live=True, hub=await visit.api.get("hub"), view=view, rows=rows)
