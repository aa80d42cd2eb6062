"""Other parties' CDRs are priced as they stand."""

import copy
import re
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from csms.core.pricing import TariffError, price_cdr
from tests.support.tariffs import cdr, element, period, tariff

BERLIN = ZoneInfo("Europe/Berlin")
ONE = tariff(element("ENERGY", 1, vat=20), element("FLAT", 2))
OTHER = tariff(element("ENERGY", 3, step=1000), element("FLAT", 7), id="U")
SIMPLE = cdr([ONE], period(0, ENERGY=10, TIME=2))


def cost(document):
    return float(price_cdr(document, BERLIN).total.excl_vat)


def test_each_period_uses_the_tariff_that_it_names_and_flat_and_step_apply_once():
    assert cost(cdr([OTHER, ONE], period(60, "u", ENERGY=1.2), period(0, ENERGY=4.5))) == 2 + 4.5 + 1.5 * 3


def test_a_period_without_a_tariff_is_free():
    assert cost(cdr([ONE], period(0, None, ENERGY=4), period(60, ENERGY=5))) == 7


def test_with_no_tariff_id_at_all_the_tariff_valid_at_the_start_applies():
    old = OTHER | {"end_date_time": "2030-01-01T00:00:00"}
    assert cost(cdr([old, ONE], period(0, None, ENERGY=4))) == 6


def test_a_credit_negates_only_the_total():
    shown = price_cdr(SIMPLE | {"credit": True}, None).to_json()
    assert shown["total_cost"] == {"excl_vat": "-12.0000", "incl_vat": "-14.0000"}
    assert shown["total_energy_cost"] == {"excl_vat": "10.0000", "incl_vat": "12.0000"}


@pytest.mark.parametrize("wrapped", [{"data": SIMPLE, "status_code": 1000}, {"data": [SIMPLE]}, [SIMPLE]])
def test_an_envelope_is_opened(wrapped):
    assert cost(wrapped) == 12


@pytest.mark.parametrize("hours", [0.1667, 0.167, 0.17, 1 / 6])
def test_rounded_hours_do_not_cost_another_step(hours):
    assert cost(cdr([tariff(element("TIME", 6, step=600))], period(0, TIME=hours), minutes=10)) == 1


@pytest.mark.parametrize(
    ("dimensions", "total"),
    [({"MIN_POWER": 11, "MAX_POWER": 21}, 10), ({"MIN_POWER": 9, "MAX_POWER": 21}, 20), ({"MAX_POWER": 22}, 20)],
)
def test_bounds_on_power_are_tested_against_the_periods_extremes(dimensions, total):
    offer = tariff(element("ENERGY", 1, min_power=10, max_power=22), element("ENERGY", 2))
    assert cost(cdr([offer], period(0, ENERGY=10, TIME=2, **dimensions))) == total


def test_without_a_power_dimension_the_mean_counts():
    offer = tariff(element("ENERGY", 1, max_power=6), element("ENERGY", 2))
    assert [cost(cdr([offer], period(0, ENERGY=10, TIME=hours))) for hours in (2, 1)] == [10, 20]


def test_one_period_may_hold_every_dimension():
    offer = tariff(element("TIME", 1, reservation="RESERVATION"), element("TIME", 10), element("PARKING_TIME", 100))
    assert cost(cdr([offer], period(0, RESERVATION_TIME=0.5, TIME=1, PARKING_TIME=0.5))) == 60.5


def test_discharge_and_negative_prices_are_taken():
    offer = tariff(element("ENERGY", -0.1, step=1000, max_duration=60), element("ENERGY", 0.5))
    assert cost(cdr([offer], period(0, ENERGY=10), period(60, ENERGY=-4))) == -3


def test_the_fields_of_other_versions_of_ocpi_are_read():
    mix = {"is_green_energy": True, "environ_impact": [{"source": "CARBON_DIOXIDE", "amount": 0}]}
    old = cdr([ONE | {"energy_mix": mix, "last_updated": "2030-01-01T00:00:00Z"}], period(0, None, ENERGY=10))
    old["stop_date_time"] = old.pop("end_date_time")
    assert cost(old) == 12

    def totals(**fields):
        offer = tariff(element("ENERGY", 0.35, vat=21), preauthorize_amount=30, **fields)
        return list(price_cdr(cdr([offer], period(0, ENERGY=10.001)), None).total.to_json().values())

    assert totals(tax_included="NO") == ["3.5004", "4.2354"]
    assert totals(tax_included="YES") == ["2.8929", "3.5004"]
    assert totals(tax_included="N/A", max_price={"before_taxes": 2, "after_taxes": 2.42}) == ["2.0000", "2.4200"]


@pytest.mark.parametrize(
    ("document", "message"),
    [
        (SIMPLE | {"tariffs": [ONE | {"maxprice": {}}]}, "tariffs[0] has an unknown field 'maxprice'"),
        (SIMPLE | {"tariffs": [ONE | {"max_price": {"excl_vat": 1, "inc_vat": 1}}]}, "did you mean incl_vat?"),
        (SIMPLE | {"tariffs": [tariff({"restriction": {}})]}, "elements[0] has an unknown field 'restriction'"),
        (SIMPLE | {"tariffs": [tariff({"price_components": [{"VAT": 9}]})]}, "'VAT': did you mean vat?"),
        (SIMPLE | {"tariffs": [ONE, tariff(element("TIME", 1, höchst=1))]}, "unknown field 'höchst'"),
        (cdr([ONE], period(0, ENERGY=1), period(9, None, ENERGY=1) | {"tarif_id": "T"}), "unknown field 'tarif_id'"),
        ({"data": [SIMPLE, SIMPLE]}, "data is a list of 2 entries"),
        (ONE, "charging_periods is missing"),
        (SIMPLE | {"tariffs": []}, "tariffs is missing or empty"),
        (SIMPLE | {"currency": "CHF"}, "a tariff in EUR, but the CDR is in CHF"),
        (SIMPLE | {"end_date_time": "2030-01-01T00:00:00Z"}, "end_date_time is before"),
        (SIMPLE | {"credit": "perhaps"}, "credit must be"),
        (cdr([ONE], period(0, "X", ENERGY=1)), "charging_periods[0].tariff_id must be the id of one"),
        (cdr([ONE, OTHER], period(0, None, ENERGY=1)), "name the one that applies"),
        (cdr([ONE], period(0, ENERGIE=1)), "dimensions[0].type must be one of ENERGY"),
        (cdr([ONE], period(0, TIME=-1)), "dimensions[0].volume must be a number from 0"),
        (cdr([tariff(element("TIME", 1, start_time="08:00"))], period(0, TIME=1)), "give the location's time zone"),
    ],
)
def test_a_cdr_that_cannot_be_priced_says_why(document, message):
    with pytest.raises(TariffError, match=re.escape(message)):
        price_cdr(document, None)


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


def test_any_value_anywhere_gives_a_price_or_a_short_error():
    rules = {"start_time": "08:00", "end_date": "2031-01-01", "day_of_week": ["MONDAY"], "max_power": 9}
    offer = tariff(element("TIME", 1, vat=5, **rules), min_price={"excl_vat": 1})
    whole = cdr([offer], period(0, RESERVATION_TIME=1, ENERGY=1, TIME=1), credit=False)
    odd = [None, True, -1, 0, 10**9, 10**5000, Decimal("1e-999999"), float("nan"), "", "x" * 999, [], [[]], {}]
    odd += ["0001-01-01T00:00:00+14:00", "9999-12-31T23:59:59-12:00"]
    errors = []
    for *parents, last in list(places(whole))[1:]:
        for value in odd:
            document = target = copy.deepcopy(whole)
            for key in parents:
                target = target[key]
            target[last] = value
            try:
                assert price_cdr(document, BERLIN).to_json()["currency"] == "EUR"
            except TariffError as error:
                errors.append(str(error))
    assert max(map(len, errors)) < 300
