"""A session's bill and what was paid for it, in a visitor's words."""

from collections.abc import Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from chassis.money import format_amount, format_money, in_currency, rounded
from csms.features.payments.money import payable, show
from csms.features.payments.payment import Payment, Reason, State
from csms.features.payments.vat import Vat, vat_in

_LABELS = {
    "ENERGY": "Energy",
    "TIME": "Charging time",
    "PARKING_TIME": "Parking time",
    "FLAT": "Session fee",
    "RESERVATION_FLAT": "Reservation fee",
    "RESERVATION_TIME": "Time reserved",
    "MIN_PRICE": "Up to the minimum price",
    "MAX_PRICE": "Down to the maximum price",
}


class ReceiptLine(NamedTuple):
    label: str
    amount: str
    detail: str | None = None
    total: bool = False
    part: bool = False
    """It is a part of the line above, and not added to it."""


def bill_lines(bill: Mapping[str, Any]) -> list[ReceiptLine]:
    """Itemize `Bill.to_json()` with VAT included, so that the lines add up to the total as it is shown."""
    currency, items = bill["currency"], bill["lines"]
    total = payable(Decimal(bill["total_cost"]["incl_vat"]), currency)
    amounts = [in_currency(Decimal(item["incl_vat"]), currency) for item in items]
    limits = bill.get("limited_by", ())
    labels = _LABELS | ({"MAX_PRICE": "Beyond your cost limit"} if "cost" in limits else {})
    lines = [
        ReceiptLine(labels.get(item["type"], "Other"), format_money(amount, currency), _arithmetic(item, currency))
        for item, amount in zip(items, amounts, strict=True)
    ]
    lines += [ReceiptLine(f"Beyond your {each} limit", "Free") for each in limits if each != "cost"]
    if rounding := total - sum(amounts):
        lines.append(ReceiptLine("Rounding", format_money(rounding, currency)))
    lines.append(ReceiptLine("Total", show(total, currency), total=True))
    return lines + vat_lines(vat_in(total, bill), currency, total)


def vat_lines(vat: Vat, currency: str, total: Decimal | None = None) -> list[ReceiptLine]:
    """One for each rate and, given the `total`, one for the rest of it."""
    parts = {"Of which VAT" + (f" at {_plain(rate)} %" if rate else ""): tax for rate, tax in vat.items()}
    if vat and total is not None:
        parts["Without VAT"] = total - sum(vat.values())
    return [ReceiptLine(label, format_money(amount, currency), part=True) for label, amount in parts.items()]


def notes(payment: Payment) -> list[str]:
    """Say what became of the reserve."""
    currency, said = payment.currency, []
    if payment.reason is Reason.TOO_SMALL:
        said.append("The amount was too small to take from a card, so this charge is free.")
    elif payment.state is State.FAILED and payment.to_capture:
        said.append("The payment could not be taken from your card.")
    elif payment.shortfall:
        said.append("The charge cost more than was taken. Your card is not charged again.")
    if payment.reserve > payment.captured and payment.state is not State.FAILED:
        part = "The rest of the" if payment.captured else "The"
        said.append(
            f"{part} reserved {show(payment.reserve, currency)} is released. Your bank may take some days to show it."
        )
    return said


def kwh(energy_wh: Decimal, places: int = 3) -> str:
    return f"{energy_wh / 1000:.{places}f} kWh"


def duration(time: timedelta) -> str:
    hours, minutes = divmod(max(0, round(time / timedelta(minutes=1))), 60)
    return f"{hours} h {minutes} min" if hours else f"{minutes} min"


def _plain(number: Decimal) -> str:
    return f"{rounded(number).normalize():f}"


def _arithmetic(item: Mapping[str, Any], currency: str) -> str | None:
    if item.get("unit") not in ("kWh", "h"):
        return None
    price = Decimal(item["price"]) * (1 + Decimal(item.get("vat") or 0) / 100)
    shown = format_amount(rounded(price), currency)
    return f"{_plain(Decimal(item['billed_volume']))} {item['unit']} × {shown} {currency}"
