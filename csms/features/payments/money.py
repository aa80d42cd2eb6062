"""Amounts as a card can be charged them."""

from decimal import ROUND_HALF_UP, Decimal

from chassis.money import currency_decimals, format_money, rounded


def _decimals(currency: str) -> int:
    # Cards are charged neither thousandths, nor the ariary's fifths.
    return 0 if currency == "MGA" else min(currency_decimals(currency), 2)


def smallest(currency: str) -> Decimal:
    """Return the step in which cards are charged."""
    return Decimal(1).scaleb(-_decimals(currency))


def payable(amount: Decimal, currency: str, rounding: str = ROUND_HALF_UP) -> Decimal:
    return rounded(amount, _decimals(currency), rounding)


def show(amount: Decimal, currency: str) -> str:
    return format_money(payable(amount, currency), currency)
