"""Amounts as a card can be charged them."""

from decimal import ROUND_HALF_UP, Decimal

# ISO 4217's currencies without a minor unit, and the ariary, whose fifths cannot be charged.
_WHOLE = frozenset(
    [
        "BIF",
        "CLP",
        "DJF",
        "GNF",
        "ISK",
        "JPY",
        "KMF",
        "KRW",
        "MGA",
        "PYG",
        "RWF",
        "UGX",
        "VND",
        "VUV",
        "XAF",
        "XOF",
        "XPF",
    ]
)


def smallest(currency: str) -> Decimal:
    """Return the step in which cards are charged. That is a hundredth also where the currency has thousandths."""
    return Decimal(1) if currency in _WHOLE else Decimal("0.01")


def payable(amount: Decimal, currency: str, rounding: str = ROUND_HALF_UP) -> Decimal:
    return amount.quantize(smallest(currency), rounding)


def show(amount: Decimal, currency: str) -> str:
    return f"{payable(amount, currency)} {currency}"
