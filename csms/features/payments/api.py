"""Payments, refunds and stations' QR codes in the REST API."""

from datetime import datetime
from functools import partial

from fastapi import APIRouter, Request
from pydantic import Field

from chassis.database import Database
from chassis.web import Page, Paging, ProblemError, RequestModel, create_router
from chassis.web.conditions import Condition, Conditional
from csms.api.access import SUPPORT, CallerOf
from csms.api.values import Money, Note, TextPath, TypedId, View, found
from csms.core.errors import ConflictError
from csms.core.ledger.stops import StopCause
from csms.features import audit
from csms.features.payments.capture import PaymentProcessor
from csms.features.payments.checkout import CheckoutFlow
from csms.features.payments.displays import Displays
from csms.features.payments.ids import stored_id
from csms.features.payments.listing import (
    PaymentFilters,
    PaymentView,
    RefundView,
    payment_page,
    payment_view,
    refund_view,
)
from csms.features.payments.money import show
from csms.features.payments.payment import AWAITING_SESSION, Payment, State
from csms.features.payments.refund_store import refunds_of
from csms.features.payments.refunding import OUTDATED, RefundRequest
from csms.features.payments.refunds import Refund
from csms.features.payments.store import PaymentStore
from csms.features.payments.urls import PaymentUrls
from csms.features.payments.web_payments_ctrlr import Status
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots

_STOP_RESULTS = {
    State.OPEN: "The visitor has only looked at the price, so there was nothing to stop.",
    State.PAYING: "The payment is cancelled.",
    **dict.fromkeys(AWAITING_SESSION, "The start is cancelled. The reserve is released unless a charge has begun."),
    State.CHARGING: "It has not stopped yet. The station is asked until it does.",
}


class PaymentDetail(PaymentView):
    refunds: list[RefundView] = Field(default_factory=list)
    receipt_url: str | None = Field(default=None, description="The visitor's page, once it can no longer stop a charge")


class PaymentResult(PaymentDetail):
    result: str = Field(description="What came of the request, in words")


class RefundBody(RequestModel):
    amount: Money | None = Field(default=None, gt=0, le=10**9, description="Unset: all that is left")
    note: Note | None = None
    key: TypedId | None = Field(
        default=None, description="A request that repeats an earlier one's key refunds nothing more"
    )
    manual: bool = Field(default=False, description="You have paid it another way: record it, and send nothing")


class WebPaymentView(View):
    status: Status
    detail: str | None = Field(description="What stands in the way, if anything")
    url_template: str | None = None
    rotated_at: datetime | None = None


def payment_routes(
    db: Database, store: PaymentStore, urls: PaymentUrls, flow: CheckoutFlow, processor: PaymentProcessor | None
) -> APIRouter:
    router = create_router(tags=["payments"])

    @router.get("/payments")
    async def list_payments(paging: Paging, only: PaymentFilters) -> Page[PaymentView]:
        """Newest first. Visitors who have only looked at the price are left out, unless `state` asks for them."""
        return await payment_page(db, paging, only)

    @router.get("/payments/{id}")
    async def get_payment(id: TextPath, condition: Conditional) -> PaymentDetail:
        """Its `ETag` changes when a refund is made or fails."""
        payment = await read(id)
        refunds = await refunds_of(db, payment.id)
        condition.tag(_version(refunds))
        return await detail(payment, refunds)

    async def result(id: str, text: str) -> PaymentResult:
        payment = await read(id)
        return PaymentResult.model_construct(
            **dict(await detail(payment, await refunds_of(db, payment.id))), result=text
        )

    async def detail(payment: Payment, refunds: list[Refund]) -> PaymentDetail:
        # Read after the refunds, so that the payment's sums are never older than those that it lists.
        return PaymentDetail.model_construct(
            **dict(found(await payment_view(db, payment.id), "payment")),
            refunds=[refund_view(each, payment.currency) for each in refunds],
            receipt_url=urls.url(payment) if payment.state.final else None,
        )

    @router.post("/payments/{id}/refunds", status_code=202, openapi_extra=SUPPORT)
    async def refund_payment(
        request: Request, id: TextPath, body: RefundBody, caller: CallerOf, condition: Conditional
    ) -> PaymentResult:
        """The refund is stored at once, and sent to the provider until it answers."""
        payment = await read(id)
        if processor is None:
            raise ConflictError("The settings name no payment provider.")
        asked = RefundRequest(caller.name, body.amount, body.note, body.key, body.manual)
        refund, own = await processor.refunds.request(payment, asked, partial(_check_version, condition))
        audit.note(request, f"payments/{payment.id}", refund=refund.id, amount=str(refund.amount), manual=refund.manual)
        return await result(id, _refund_result(refund, payment.currency, own=own))

    @router.post("/payments/{id}/stop", status_code=202, openapi_extra=SUPPORT)
    async def stop_payment(id: TextPath) -> PaymentResult:
        """Do what the visitor's own button does: stop the charge, or cancel if it has not begun.

        The station is asked until the charge ends. While it does not obey, the payment's `error` says so.
        """
        payment = await read(id)
        await flow.stop(payment, StopCause.OPERATOR)
        return await result(id, _STOP_RESULTS.get(payment.state, "It was over already, so nothing was stopped."))

    async def read(id: str) -> Payment:
        return found(await store.get(stored_id(id)), "payment")

    return router


def _version(refunds: list[Refund]) -> list[tuple[str, bool]]:
    return [(each.id, each.failed) for each in refunds]


def _check_version(condition: Condition, refunds: list[Refund]) -> None:
    if not condition.holds(_version(refunds)):
        raise ProblemError(412, OUTDATED)


def _refund_result(refund: Refund, currency: str, *, own: bool) -> str:
    amount = show(refund.amount, currency)
    if not own:
        return f"Nothing more was refunded: {refund.by} has asked for this {amount} already, and it is {refund.status}."
    if refund.failed:
        return f"The refund of {amount} has failed. To try again, use another key."
    if refund.manual:
        return f"{amount} is recorded as paid another way. Nothing goes to the card."
    return f"The refund of {amount} is ordered. Its status shows when the provider has paid it."


def display_routes(db: Database, stations: Stations, snapshots: TariffSnapshots, displays: Displays) -> APIRouter:
    router = create_router(tags=["payments"])

    @router.get("/stations/{id}/web-payment")
    async def get_web_payment(id: TextPath) -> WebPaymentView:
        """Whether the station shows a payment code."""
        station = found(await stations.get(id), "station")
        display = await displays.get(id)
        if not (display and displays.enabled(station)):
            detail = "The settings name no payment provider." if station.setup.web_payment else None
            return WebPaymentView(status=Status.OFF, detail=detail)
        snapshot = await snapshots.current(db, station)
        unpriced = "Nobody can pay until the station has a location and a tariff in force."
        detail = display.detail or (None if snapshot.tariff and snapshot.location else unpriced)
        return WebPaymentView(
            status=display.status, detail=detail, url_template=displays.url_template, rotated_at=display.rotated_at
        )

    @router.post("/stations/{id}/web-payment/rotate", status_code=202)
    async def rotate_web_payment(id: TextPath) -> WebPaymentView:
        """Send the station a new secret, now or when it next connects. This also tries again one that refused."""
        await displays.rotate(found(await stations.get(id), "station"))
        return await get_web_payment(id)

    return router
