"""Tariffs are read whole, and a mistake is refused by name."""

import json
import re
from decimal import Decimal

import pytest

from csms.core.pricing import TariffError, parse_tariff
from tests.support.tariffs import element, tariff

ENERGY = element("ENERGY", "0.25")


def test_a_whole_tariff_reads_back_unchanged():
    restrictions = {
        "start_time": "22:00",
        "end_time": "00:00",
        "start_date": "2030-01-01",
        "end_date": "2031-01-01",
        "min_kwh": "0",
        "max_kwh": "20.5",
        "min_power": "3.7",
        "max_power": "50",
        "min_current": "6",
        "max_current": "96",
        "min_duration": 60,
        "max_duration": 7200,
        "day_of_week": ["MONDAY", "SUNDAY"],
    }
    document = tariff(
        {
            "price_components": [{"type": "ENERGY", "price": "0.25", "vat": "0", "step_size": 100}],
            "restrictions": restrictions,
        },
        {
            "price_components": [{"type": "FLAT", "price": "2", "step_size": 0}],
            "restrictions": {"reservation": "RESERVATION_EXPIRES"},
        },
        min_price={"excl_vat": "1"},
        max_price={"excl_vat": "50", "incl_vat": "60"},
        type="REGULAR",
        tariff_alt_text=[
            {
                "language": "nl",
                "text": "Nacht\u00adtarief: 0,39\u00a0€\u202f/\u2009kWh \U0001f469\u200d\U0001f527\U0001fae9",
            }
        ],
        tariff_alt_url="https://cpo.example/t",
        start_date_time="2030-01-01T00:00:00Z",
        end_date_time="2031-01-01T00:00:00Z",
    )
    assert json.loads(json.dumps(parse_tariff(document).to_json())) == document


@pytest.mark.parametrize("price", [0.3, 0.1 + 0.2, "0.30", " .3 ", "3e-1", Decimal("0.3")])
def test_a_number_may_come_in_any_form(price):
    assert parse_tariff(tariff(element("ENERGY", price))).elements[0].components[0].price == Decimal("0.3")


@pytest.mark.parametrize(
    "price", [True, None, "", "0,25", "1_0", "NaN", float("inf"), Decimal("sNaN"), -1, "1e999", [1], "٣", 10**10]
)
def test_a_bad_price_is_refused(price):
    with pytest.raises(TariffError, match=re.escape("elements[1].price_components[0].price")):
        parse_tariff(tariff(ENERGY, element("TIME", price)))


@pytest.mark.parametrize(
    ("document", "message"),
    [
        ([], "the document must be an object"),
        (tariff(), "elements must not be empty"),
        (tariff(*[ENERGY] * 257), "the limit is 256"),
        (tariff(ENERGY, currency="€"), "currency must be a three-letter code"),
        (tariff(ENERGY, minprice={}), "did you mean min_price?"),
        (tariff(ENERGY, tariff_alt_text=[{"lang": "en", "text": "a"}]), "[0] has an unknown field 'lang'"),
        (tariff(ENERGY, tariff_alt_text=[{"language": "en", "text": "a\nb"}]), "text must be one line"),
        (tariff(ENERGY, tariff_alt_url="https://cpo.example/\u00a0"), "must be free of invisible characters"),
        (tariff(ENERGY, energy_mix={"green": True}), "energy_mix has an unknown field 'green'"),
        (tariff(ENERGY, tax_included="YES"), "vat is missing: with tax_included YES"),
        (tariff(ENERGY, min_price={"excl_vat": 1, "before_taxes": 2}), "before_taxes contradicts excl_vat"),
        (tariff(element("POWER", 1)), "type must be one of FLAT, ENERGY"),
        (tariff(element("TIME", 1, vat=121)), "vat must be a number from 0 to 100"),
        (tariff(element("TIME", 1, step=1.5)), "step_size must be a whole number"),
        (tariff(element("TIME", 1, start_tme="08:00")), "did you mean start_time?"),
        (tariff(element("TIME", 1, start_time="25:00")), "start_time must be a time of day"),
        (tariff(element("TIME", 1, start_time="08:00", end_time="08:00")), "end_time equals start_time"),
        (tariff(element("TIME", 1, start_date="01/02/2030")), "start_date must be a date"),
        (tariff(element("TIME", 1, start_date="2030-01-01", end_date="2030-01-01")), "end_date must be after"),
        (tariff(element("TIME", 1, day_of_week="MONDAY")), "day_of_week must be a list"),
        (tariff(element("TIME", 1, min_kwh=5, max_kwh=5)), "max_kwh must be above min_kwh"),
        (tariff(element("ENERGY", 1, reservation="RESERVATION")), "must be FLAT or TIME"),
        (tariff({"price_components": ENERGY["price_components"] * 2}), "repeats ENERGY"),
        (tariff(ENERGY, min_price={"excl_vat": 2}, max_price={"excl_vat": 1}), "must not be below min_price"),
        (tariff(ENERGY, min_price={"excl_vat": 2, "incl_vat": 1}), "incl_vat must not be below excl_vat"),
        (tariff(ENERGY, start_date_time="2031-01-01", end_date_time="2030-01-01"), "end_date_time must be after"),
    ],
)
def test_a_mistake_is_named(document, message):
    with pytest.raises(TariffError, match=re.escape(message)):
        parse_tariff(document)


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        (element("FLAT", 1), False),
        (element("ENERGY", 1, max_kwh=10), False),
        (element("TIME", 0), False),
        (element("TIME", 1), True),
        (element("PARKING_TIME", 1), True),
        (element("FLAT", 1, min_duration=60), True),
        (element("ENERGY", 1, max_power=11), True),
        (element("ENERGY", 1, day_of_week=["SUNDAY"]), True),
    ],
)
def test_a_tariff_knows_whether_times_set_its_price(extra, expected):
    assert parse_tariff(tariff(extra, ENERGY)).depends_on_time is expected
