from decimal import ROUND_DOWN, ROUND_UP, Decimal, localcontext
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chassis.cli import print_record, print_table
from chassis.money import currency_decimals, format_amount, format_money, rounded


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ((Decimal("0.35105"),), "0.3511"),
        ((Decimal("-0.35105"),), "-0.3511"),
        ((Decimal("-0.00004"),), "0.0000"),
        ((Fraction(2, 3),), "0.6667"),
        ((Fraction(1, 20_000) - Fraction(1, 10**200),), "0.0000"),
        ((Decimal("2.5"), 0), "3"),
        ((Decimal("1.239"), 2, ROUND_DOWN), "1.23"),
        ((1 + Fraction(1, 10**200), 2, ROUND_UP), "1.01"),
    ],
)
def test_rounding_is_exact_in_any_decimal_context(arguments, expected):
    with localcontext(prec=2):
        assert str(rounded(*arguments)) == expected


@given(st.fractions(min_value=0, max_value=10**20), st.integers(0, 6))
def test_a_fraction_rounds_as_in_whole_number_arithmetic(value, places):
    assert Fraction(rounded(value, places)) == Fraction(int(value * 10**places + Fraction(1, 2)), 10**places)


def test_a_currency_has_its_iso_decimals():
    assert [currency_decimals(each) for each in ("EUR", "HUF", "JPY", "KWD")] == [2, 2, 0, 3]


@pytest.mark.parametrize(
    ("currency", "total", "price"), [("EUR", "67.88", "55.00"), ("JPY", "68", "55"), ("KWD", "67.875", "55.000")]
)
def test_a_sum_is_rounded_to_its_currency_and_a_unit_price_is_not(currency, total, price, capsys):
    assert format_money(Decimal("67.875"), currency) == f"{total} {currency}"
    assert [format_amount(Decimal(each), currency) for each in ("55.0", "0.3511")] == [price, "0.3511"]
    print_table([{"cost": {"incl_vat": "67.875", "currency": currency}, "kwh": "1.5"}], ["cost.incl_vat", "kwh"])
    print_record({"cost.incl_vat": "67.875", "cost.currency": currency})
    assert capsys.readouterr().out.split()[4:8] == [total, "1.5", "cost.incl_vat", total]


def test_an_amount_is_written_without_rounding():
    amounts = ("5", "1E+2", "-0.0000", "2.5000", "0.3510", "-0.00001")
    assert [format_amount(Decimal(each)) for each in amounts] == ["5.00", "100.00", "0.00", "2.50", "0.351", "-0.00001"]
