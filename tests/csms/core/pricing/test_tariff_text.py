"""What a driver reads about a tariff."""

import pytest

from csms.core.pricing import describe, parse_tariff
from tests.support.tariffs import element, tariff


def lines(*elements, **fields):
    return describe(parse_tariff(tariff(*elements, **fields)))


def test_every_kind_of_price_is_shown_with_vat():
    assert lines(
        element("FLAT", 1, vat=21),
        element("ENERGY", 0.5, vat=20, start_time="08:00", end_time="18:00"),
        element("ENERGY", 0.25, vat=10, step=100),
        element("ENERGY", 9),
        element("TIME", 0),
        element("PARKING_TIME", 0, max_duration=5400),
        element("PARKING_TIME", 5, step=900, min_duration=5400),
        element("TIME", 2, reservation="RESERVATION"),
        element("FLAT", 4, reservation="RESERVATION_EXPIRES"),
        min_price={"excl_vat": 1, "incl_vat": 1.2},
        max_price={"excl_vat": 50},
    ) == [
        "0.60 EUR per kWh, 08:00 to 18:00",
        "Otherwise 0.275 EUR per kWh, billed in steps of 100 Wh",
        "1.21 EUR per session",
        "0.00 EUR per hour of parking without charging, for the first 1 h 30 min",
        "5.00 EUR per hour of parking without charging, after 1 h 30 min, billed in steps of 15 min",
        "2.00 EUR per hour reserved",
        "4.00 EUR per reservation that expires unused",
        "At least 1.20 EUR per session",
        "At most 50.00 EUR plus VAT per session",
    ]


@pytest.mark.parametrize(
    ("restrictions", "words"),
    [
        (
            {"day_of_week": ["TUESDAY", "MONDAY", "WEDNESDAY"], "start_time": "20:00"},
            "Monday to Wednesday, 20:00 to 24:00",
        ),
        ({"day_of_week": ["SATURDAY", "SUNDAY"]}, "Saturday and Sunday"),
        ({"start_date": "2030-12-24", "end_date": "2030-12-27"}, "from 2030-12-24, up to and including 2030-12-26"),
        ({"min_kwh": 10, "max_kwh": 100.0}, "from 10 kWh to 100 kWh"),
        ({"min_power": 50, "max_current": 32}, "at or above 50 kW, below 32 A"),
    ],
)
def test_restrictions_are_put_in_words(restrictions, words):
    assert lines(element("ENERGY", 1, **restrictions)) == [f"1.00 EUR per kWh, {words}"]


def test_a_free_tariff_says_so_unless_it_has_a_minimum():
    assert lines(element("FLAT", 0)) == ["Free of charge"]
    assert lines(element("FLAT", 0, vat=10), min_price={"excl_vat": 1}) == ["At least 1.10 EUR per session"]
