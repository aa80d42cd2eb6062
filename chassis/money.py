"""The rounding and writing of amounts, for all services."""

from decimal import ROUND_05UP, ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

OCPI_DECIMALS = 4

# ISO 4217's currencies that do not have two decimals.
_DECIMALS = {
    currency: places
    for places, currencies in (
        (0, "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF"),
        (3, "BHD IQD JOD KWD LYD OMR TND"),
    )
    for currency in currencies.split()
}
# With ROUND_05UP, a quotient rounds to fewer places just as the exact fraction would.
_EXACT = Context(prec=100, rounding=ROUND_05UP)


def rounded(value: Fraction | Decimal, places: int = OCPI_DECIMALS, rounding: str = ROUND_HALF_UP) -> Decimal:
    """Round exactly, whatever the decimal context. By default a half goes away from zero. Zero has no sign."""
    if not isinstance(value, Decimal):
        value = _EXACT.divide(*value.as_integer_ratio())
    result = value.quantize(Decimal((0, (1,), -places)), rounding, _EXACT)
    return result or result.copy_abs()


def currency_decimals(currency: str) -> int:
    return _DECIMALS.get(currency, 2)


def in_currency(amount: Fraction | Decimal, currency: str) -> Decimal:
    """Round to the currency's decimals."""
    return rounded(amount, currency_decimals(currency))


def format_money(amount: Fraction | Decimal, currency: str) -> str:
    """Write a sum as people read it, like 5.00 EUR, 500 JPY or 5.120 KWD."""
    return f"{in_currency(amount, currency):f} {currency}"


def format_amount(amount: Decimal, currency: str = "") -> str:
    """Write an amount whole: with at least the currency's decimals, or two, and no more than it needs."""
    usual = in_currency(amount, currency)
    return f"{usual if usual == amount else amount.normalize(_EXACT):f}"
