"""The content of the pages that a visitor sees before and after the charge."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

from chassis.clock import now
from csms.core.ledger.session import Billing, Cdr, Session, TariffSnapshot
from csms.core.ledger.stops import TIME_TO_OBEY, Answer, Failure, StopCause
from csms.core.pricing import Tariff, describe
from csms.core.stations import Location, Station
from csms.features.payments import receipt
from csms.features.payments.money import show
from csms.features.payments.payment import ZERO, Payment, Reason, State, start_failure
from csms.features.payments.quotes import CannotPay, Quote
from csms.features.payments.refund_lines import refund_lines, refund_notes
from csms.features.payments.refunds import Refund

_CAUSES = {
    CannotPay.OFFLINE: (
        409,
        "This charger is offline",
        "We cannot reach it just now. Try again in a minute, or use another charger.",
    ),
    CannotPay.OUT_OF_ORDER: (409, "This charger is out of order", "Please use another one."),
    CannotPay.RESERVED: (409, "This charger is reserved", "Somebody has booked it. Please use another one."),
    CannotPay.IN_USE: (
        409,
        "This charger is in use",
        "Check that you scanned the code of your own socket, or wait until it is free.",
    ),
    CannotPay.NO_PRICE: (409, "You cannot pay here yet", "This charger is not set up for payment by phone."),
    CannotPay.FREE_VEND: (200, "Charging here is free", "Just plug in your car."),
    CannotPay.TOO_MANY_SCANS: (
        429,
        "Too many scans",
        "Wait a minute, and scan the code on the charger's screen again.",
    ),
    CannotPay.PROVIDER_DOWN: (
        503,
        "Payment is not available",
        "We cannot reach the payment provider. Nothing was taken from your card.",
    ),
}
_ENDINGS = {
    Reason.CANCELLED: ("Cancelled", "Charging was not started."),
    Reason.NOT_PAID: ("The payment timed out", "It was not completed in time, so charging was not started."),
    Reason.TAKEN: ("Somebody else was first", "This charger was taken while you were paying."),
    Reason.WRONG_AMOUNT: ("The payment did not go through", "Your card did not reserve the whole amount."),
    Reason.RESERVE_TOO_SMALL: (
        "The amount is too small",
        "Cards cannot be charged so little. Choose a higher cost limit.",
    ),
    Reason.REFUSED: ("The charger would not start", "Check that the cable is fully plugged in at both ends."),
    Reason.NOT_STARTED: ("Charging did not start", "No car began to charge in time. Check the cable at both ends."),
}
_UNCHECKED = "The charger's readings are still being checked. You never pay more, and get back what was too much."
_PRICE = re.compile(r"(.*?)([0-9.]+ [A-Z]{3})(.*)")


@dataclass(frozen=True, slots=True)
class PageContent:
    """`refresh` is the seconds between updates, if it can still change. A new `view` replaces the whole page."""

    template: str
    context: Mapping[str, Any] = field(default_factory=dict)
    status: int = 200
    refresh: int = 0
    view: str = ""


HOME = PageContent(
    "message",
    {"title": "Pay by phone", "text": "To charge without an account, scan the QR code on the charger's screen."},
)
CANCELLED = PageContent("message", {"title": "Cancelled", "text": "You have paid nothing."})
EXPIRED = PageContent("rescan", {"why": "This page has expired, or its address is incomplete."}, 404)
TOO_MANY_BAD_CODES = PageContent("rescan", {"why": "There were too many wrong codes. Wait a minute first."}, 429)


def bad_code(status: int) -> PageContent:
    return PageContent("rescan", {"why": "This code is out of date, or it is not one of ours."}, status)


def place(station: Station | None, location: Location | None, payment: Payment) -> str:
    name = (station.setup.name if station else None) or payment.station_id
    return (f"{location.name} · " if location else "") + f"{name}, socket {payment.evse}"


def cannot_pay(cause: CannotPay) -> PageContent:
    status, title, text = _CAUSES[cause]
    return PageContent("message", {"title": title, "text": text}, status)


def trouble(status: int, url: str = "") -> PageContent:
    text = "Please try again in a minute. A charge that has begun goes on; you can always end it at your car."
    return PageContent("message", {"title": "We have a technical problem", "text": text, "url": url}, status)


def quote(
    quote: Quote, form: Mapping[str, str], notice: str = "", errors: Mapping[str, str] = {}, status: int = 200
) -> PageContent:
    context = {"price_lines": price_lines(quote.tariff), "price": quote.price_hash, "reserves": quote.reserves}
    return PageContent("quote", context | {"form": form, "notice": notice, "errors": errors}, status)


def paying(payment: Payment, notice: str = "") -> PageContent:
    reserve = show(payment.reserve, payment.currency)
    text = [f"Charging starts once {reserve} is reserved on your card. If you have just paid, wait a moment."]
    text += [f"{name} {limit}." for name, limit in limit_rows(payment).items() if limit]
    content = _waiting("Waiting for your payment", text, refresh=2, cancel=True, pay=True)
    return replace(content, context={**content.context, "notice": notice}, status=409 if notice else 200)


def demo_checkout(payment: Payment) -> PageContent:
    return PageContent("demo", {"reserve": show(payment.reserve, payment.currency)})


def before_session(payment: Payment, online: bool) -> PageContent:
    reserve = show(payment.reserve, payment.currency)
    if payment.state is State.PAYING:
        return paying(payment)
    if payment.state is State.STARTING:
        return _starting(payment, online)
    if payment.state is State.CHECKING:
        text = ["We are making sure that the charger did not start. If it did not, you pay nothing."]
        text += [] if online else ["It has lost its connection, so this can take up to a day. You can close this page."]
        return _waiting("Checking with the charger", text, refresh=1 if online else 3, contact=not online)
    if payment.state is State.PAID:
        text = [f"You paid {show(payment.refundable, payment.currency)}.", "For a receipt, please contact us."]
        return _waiting("The details of this charge are missing", text, refresh=0, contact=True)
    title, why = _why_not_started(payment)
    money = "Nothing was taken from your card."
    if payment.state is State.FAILED:
        money = "We could not release the amount reserved on your card. Please contact us."
    elif payment.reservation:
        money += f" The reserved {reserve} is released; your bank may take some days to show it."
    again = "To try again, scan the code on the charger's screen."
    contact = payment.state is State.FAILED or payment.reason in (Reason.REFUSED, Reason.NOT_STARTED)
    return _waiting(title, [why, money, again], refresh=0, contact=contact)


def _starting(payment: Payment, online: bool) -> PageContent:
    text = ["Plug in your car now, if you have not yet."]
    failure = start_failure(payment, now(), online=online)
    if failure is Failure.OFFLINE and payment.start_sent:
        text = ["The charger is offline, so we cannot see whether it has started. If not, cancel and use another."]
    elif failure in (Failure.REFUSED, Failure.ERROR):
        text.append(f"We asked the charger again, and it {failure.text}. If nothing happens, cancel and use another.")
    elif failure:
        text = [f"The charger has not started: it {failure.text}. We keep trying. Or cancel, and use another."]
    elif payment.reserved_at and now() >= payment.reserved_at + TIME_TO_OBEY:
        text.append("If it is plugged in and nothing happens, unplug it and plug it in again, or cancel.")
    if payment.reserve:
        text.append(
            f"{show(payment.reserve, payment.currency)} is reserved. If charging does not start, you pay nothing."
        )
    return _waiting("Starting", text, refresh=1, cancel=True, contact=failure is not None)


def _why_not_started(payment: Payment) -> tuple[str, str]:
    if payment.reason is Reason.NOT_STARTED and (payment.start_answer is Answer.NONE or not payment.start_sent):
        return "Charging did not start", "The charger did not answer. Please use another one."
    if payment.reason is Reason.CANCELLED and payment.stop_cause is StopCause.OPERATOR:
        return "Cancelled by the operator", "Charging was not started."
    return _ENDINGS[payment.reason or Reason.CANCELLED]


def awaiting_receipt(payment: Payment, session: Session, ending: str | None) -> PageContent:
    in_review = payment.state is State.BILLING and session.billing is not Billing.BILLED
    text = [f"You charged {receipt.kwh(session.energy_wh, 2)}. You can unplug your car."]
    if in_review:
        text = ["You can unplug your car.", "The charger's readings are being checked, which can take a few days."]
        if payment.reserve:
            text.append(f"{show(payment.reserve, payment.currency)} stays reserved meanwhile. You never pay more.")
    text = [f"{ending}.", *text] if ending else text
    return _waiting(
        "Charging has ended", [*text, "Your receipt will appear on this page."], refresh=5 if in_review else 1
    )


def final_receipt(
    payment: Payment,
    session: Session,
    ending: str | None,
    station: Station | None,
    snapshot: TariffSnapshot,
    cdrs: Sequence[Cdr],
    refunds: Sequence[Refund],
) -> PageContent:
    cdr = next((each for each in cdrs if each.id == session.cdr_id), None)
    evse, location = cdr.evse if cdr else station and station.evse(payment.evse), snapshot.location
    # The reserve was about to lapse, and is settled ahead of the bill.
    unchecked = cdr is None and session.billing is not Billing.UNBILLED and session.cost is None
    rows = {
        "Receipt": payment.id,
        "Energy": None if unchecked else receipt.kwh(session.energy_wh),
        "Started": f"{session.started_at.astimezone(snapshot.zone):%d %b %Y, %H:%M %Z}",
        "Ended": session.ended_at and f"{session.ended_at.astimezone(snapshot.zone):%d %b %Y, %H:%M %Z}",
        "Why it ended": ending,
        "Address": location and ", ".join(filter(None, (location.address, location.postal_code, location.city))),
        "Socket": evse and evse.evse_id,
    }
    notes = [_UNCHECKED] if unchecked else [] if session.energy_wh else ["No energy was delivered."]
    context = {
        "paid": show(payment.refundable, payment.currency),
        "notes": notes + refund_notes(payment, refunds) + receipt.notes(payment),
        "lines": receipt.bill_lines(cdr.bill) if cdr else [],
        "refund_lines": refund_lines(payment, refunds, cdrs, snapshot.zone),
        "rows": [row for row in rows.items() if row[1]],
    }
    return PageContent("receipt", context, view="receipt")


def price_lines(tariff: Tariff) -> list[tuple[str, ...]]:
    return [found.groups() if (found := _PRICE.fullmatch(line)) else ("", line, "") for line in describe(tariff)]


def limit_rows(payment: Payment) -> dict[str, str | None]:
    energy_wh, seconds = payment.max_energy_wh, payment.max_seconds
    return {
        "Stops at": receipt.kwh(ZERO + energy_wh, 2) if energy_wh else None,
        "Stops after": receipt.duration(timedelta(seconds=seconds)) if seconds else None,
    }


def _waiting(
    title: str, paragraphs: list[str], *, refresh: int, cancel: bool = False, pay: bool = False, contact: bool = False
) -> PageContent:
    context = {"title": title, "paragraphs": paragraphs, "can_cancel": cancel, "can_pay": pay}
    context |= {"contact": contact, "notice": ""}
    return PageContent("waiting", context, refresh=refresh, view=title)
