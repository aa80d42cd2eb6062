"""Visitors' payments."""

from fastapi import Response

from csms.console.pages.sessions import period
from csms.console.visit import Visitor, create_page_router
from csms.features.payments.payment import State

router = create_page_router()


@router.get("/payments")
async def list_payments(visit: Visitor) -> Response:
    payments = await visit.api.page("payments", **visit.asked("station", "state", "problem") | period(visit))
    return await visit.page("payments/list.html", live=True, payments=payments, states=[each.value for each in State])


@router.get("/payments/{id}")
async def show_payment(visit: Visitor, id: str) -> Response:
    return await visit.page("payments/show.html", live=True, payment=await visit.api.get("payments", id))
