"""Payments, refunds and stations' QR codes in the REST API."""

from datetime import datetime

from fastapi import APIRouter, Request
from pydantic import Field

from chassis.database import Database
from chassis.web import Page, Paging, RequestModel, create_router
from csms.api.access import SUPPORT, CallerOf
from csms.api.values import Money, Note, TextPath, TypedId, View, found
from csms.core.errors import ConflictError
from csms.core.ledger.stops import StopCause
from csms.features import audit
from csms.features.payments.capture import PaymentProcessor
from csms.features.payments.checkout import CheckoutFlow
from csms.features.payments.displays import Displays
from csms.features.payments.listing import (
    PaymentFilters,
    PaymentView,
    RefundView,
    payment_page,
    payment_view,
    refund_view,
)
from csms.features.payments.payment import Payment
from csms.features.payments.refund_store import refunds_of
from csms.features.payments.store import PaymentStore
from csms.features.payments.urls import PaymentUrls
from csms.features.payments.web_payments_ctrlr import Status
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots


class PaymentDetail(PaymentView):
    refunds: list[RefundView] = Field(default_factory=list)
    receipt_url: str | None = Field(default=None, description="The visitor's page, once it can no longer stop a charge")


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
    async def get_payment(id: TextPath) -> PaymentDetail:
        payment = await read(id)
        # Read first, so that the payment's sums are never older than the refunds that it lists.
        refunds = await refunds_of(db, payment.id)
        return PaymentDetail.model_construct(
            **dict(found(await payment_view(db, payment.id), "payment")),
            refunds=[refund_view(each, payment.currency) for each in refunds],
            receipt_url=urls.url(payment) if payment.state.final else None,
        )

    @router.post("/payments/{id}/refunds", status_code=202, openapi_extra=SUPPORT)
    async def refund_payment(request: Request, id: TextPath, body: RefundBody, caller: CallerOf) -> PaymentDetail:
        """The refund is stored at once, and sent to the provider until it answers."""
        payment = await read(id)
        if processor is None:
            raise ConflictError("The settings name no payment provider.")
        refund = await processor.refunds.request(payment, body.amount, caller.name, body.note, body.key, body.manual)
        audit.note(request, f"payments/{payment.id}", refund=refund.id, amount=str(refund.amount), manual=body.manual)
        return await get_payment(id)

    @router.post("/payments/{id}/stop", status_code=202, openapi_extra=SUPPORT)
    async def stop_payment(id: TextPath) -> PaymentDetail:
        """Do what the visitor's own button does: stop the charge, or cancel if it has not begun.

        The station is asked until the charge ends. While it does not obey, the payment's `error` says so.
        """
        await flow.stop(await read(id), StopCause.OPERATOR)
        return await get_payment(id)

    async def read(id: str) -> Payment:
        return found(await store.get(id.strip().upper()), "payment")

    return router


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
