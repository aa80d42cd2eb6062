from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from csms.core.authorization import Limits
from csms.core.pricing import parse_tariff
from csms.features.payments.limits import LimitsError, ReserveRange, fields_from_query, read_limits


def reserves(currency="EUR", usual=50, **prices):
    components = [{"type": kind, "price": price, "vat": 20, "step_size": 1} for kind, price in prices.items()]
    tariff = parse_tariff({"currency": currency, "elements": [{"price_components": components}]})
    return ReserveRange.under(tariff, usual and Decimal(usual), ZoneInfo("UTC"), datetime(2026, 3, 1, tzinfo=UTC))


def test_the_reserve_covers_more_than_the_fee_for_starting():
    assert reserves(ENERGY="0.5") == ReserveRange("EUR", 1, 50, 500)
    assert reserves(ENERGY="0.5", FLAT=40) == ReserveRange("EUR", 49, 96, 960)
    assert reserves("JPY", 5000, ENERGY=50) == ReserveRange("JPY", 160, 5000, 50000)
    assert read_limits({"cost": "9"}, reserves(ENERGY=0)) == Limits(cost=0)


@pytest.mark.parametrize(
    ("form", "limits"),
    [
        ({"energy": " ", "cost": ""}, Limits(cost=50)),
        ({"energy": "12,5", "minutes": " 90 ", "cost": "7.25"}, Limits(12500, 5400, Decimal("7.25"))),
        ({"energy": ".5", "minutes": "5.0", "cost": "20,"}, Limits(500, 300, 20)),
    ],
)
def test_limits_are_read_as_people_type_them(form, limits):
    assert read_limits(form, reserves(ENERGY="0.5")) == limits


@pytest.mark.parametrize("text", ["1,500", "1.500", "-1", "0", "1e2", "NaN", ".", "ten", "1 0", "99999", "9" * 500])
def test_a_doubtful_limit_is_refused_with_the_range(text):
    with pytest.raises(LimitsError) as refusal:
        read_limits(dict.fromkeys(("energy", "minutes", "cost"), text), reserves(ENERGY="0.5"))
    assert list(refusal.value.errors) == ["energy", "minutes", "cost"]
    assert "from 1.00 to 500.00" in refusal.value.errors["cost"]


@pytest.mark.parametrize(
    ("currency", "usual", "typed", "refused"),
    [
        ("EUR", "50.00", "7.25", "7.250"),
        ("JPY", "8000", "1500", "1500.5"),
        ("KWD", "20.000", "2.750", "2.755"),
        ("HUF", "20000.00", "3000.50", "50"),
        ("ISK", "8000", "900", "1.500"),
    ],
)
def test_the_default_reserve_and_a_typed_limit_go_by_the_currency(currency, usual, typed, refused):
    allowed = reserves(currency, None, ENERGY="0.1")
    assert str(allowed.usual) == usual
    assert read_limits({"cost": typed}, allowed) == Limits(cost=Decimal(typed))
    with pytest.raises(LimitsError):
        read_limits({"cost": refused}, allowed)


def test_limits_from_the_station_fill_the_fields():
    query = {"maxEnergy": "20000", "MAXTIME": "90", "maxcost": "12.50", "other": "1"}
    assert fields_from_query(query) == {"energy": "20", "minutes": "2", "cost": "12.5"}
    assert fields_from_query({"maxenergy": "{maxEnergy}", "maxtime": "0", "maxcost": "-1"}) == {}
