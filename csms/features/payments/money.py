"""Amounts as a card can be charged them."""

from decimal import ROUND_HALF_UP, Decimal

from chassis.money import currency_decimals, format_money, rounded

# Round sums that buy about as much as 50 euros. A currency that is not listed has 50 too.
_RESERVES = {
    currency: Decimal(amount)
    for amount, currencies in (
        (20, "BHD KWD OMR"),
        (200, "AED BRL BYN GEL ILS MYR PEN PLN QAR RON SAR TND"),
        (500, "BOB BWP CNY DKK GHS GTQ HKD MAD MOP NOK SEK TJS TTD"),
        (1_000, "CZK HNL LSL MDL MVR MXN NAD SCR SZL ZAR ZMW"),
        (2_000, "DOP EGP MKD MUR MZN NIO PHP THB TRY TWD UAH UYU"),
        (5_000, "AFN ALL BDT CVE DZD ETB INR KES KGS NPR RSD RUB XPF"),
        (8_000, "DJF GYD HTG ISK JMD JPY VUV"),
        (20_000, "AMD CRC HUF KMF KZT LKR PKR XAF XOF"),
        (50_000, "AOA ARS CLP IQD KRW MWK NGN RWF"),
        (200_000, "BIF CDF COP KHR MGA MMK MNT TZS UGX"),
        (500_000, "GNF IDR PYG UZS"),
        (1_000_000, "LAK LBP VND"),
    )
    for currency in currencies.split()
}


def default_reserve(currency: str) -> Decimal:
    return _RESERVES.get(currency, Decimal(50))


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
