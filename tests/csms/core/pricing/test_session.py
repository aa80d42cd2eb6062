"""Sessions and reservations, with figures worked out by hand."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from csms.core.pricing import Point, RunningCost, State, parse_tariff, price_session, price_unused_reservation
from csms.core.pricing.periods import MAX_CLOCK_CUTS
from tests.support.tariffs import START, at, element, tariff

BERLIN = ZoneInfo("Europe/Berlin")
TIMES = (element("TIME", 6), element("PARKING_TIME", 60))
NIGHT = (element("ENERGY", "0.1", start_time="22:00", end_time="06:00"), element("ENERGY", "0.5"))


def point(minutes, wh, state=None, *, watts=None, amps=None):
    numbers = (None if value is None else Decimal(value) for value in (wh, watts, amps))
    return Point(minutes if isinstance(minutes, datetime) else at(minutes), *numbers, state)


def bill(elements, *points, reserved_at=None, **fields):
    return price_session(parse_tariff(tariff(*elements, **fields)), points, BERLIN, reserved_at=reserved_at)


def totals(bill):
    return float(bill.total.excl_vat), float(bill.total.incl_vat)


def cuts(bill):
    return [((period.start - START.timestamp()) / 60, float(period.kwh)) for period in bill.periods]


def test_a_bill_shows_its_arithmetic():
    elements = [element("ENERGY", "0.4", vat=10), element("PARKING_TIME", 3, vat=20, step=900), element("FLAT", 1)]
    shown = bill(elements, point(0, 0), point(30, 4000), point(60, 10000), point(80, 10000)).to_json()
    assert [list(line.values()) for line in shown.pop("lines")] == [
        ["FLAT", "1.0000", "1.0000", "each", "1", 1, "1.0000", "1.0000"],
        ["ENERGY", "10.0000", "10.0000", "kWh", "0.4", "10", 1, "4.0000", "4.4000"],
        ["PARKING_TIME", "0.3333", "0.5000", "h", "3", "20", 900, "1.5000", "1.8000"],
    ]
    assert shown == {
        "currency": "EUR",
        "start_date_time": "2030-06-03T08:00:00Z",
        "end_date_time": "2030-06-03T09:20:00Z",
        "total_cost": {"excl_vat": "6.5000", "incl_vat": "7.2000"},
        "total_energy": "10.0000",
        "total_time": "1.3333",
        "total_parking_time": "0.3333",
        "total_fixed_cost": {"excl_vat": "1.0000", "incl_vat": "1.0000"},
        "total_energy_cost": {"excl_vat": "4.0000", "incl_vat": "4.4000"},
        "total_parking_cost": {"excl_vat": "1.5000", "incl_vat": "1.8000"},
        "charging_periods": [
            {
                "start_date_time": "2030-06-03T08:00:00Z",
                "dimensions": [{"type": "ENERGY", "volume": "10.0000"}, {"type": "TIME", "volume": "1.0000"}],
                "tariff_id": "T",
            },
            {
                "start_date_time": "2030-06-03T09:00:00Z",
                "dimensions": [{"type": "PARKING_TIME", "volume": "0.3333"}],
                "tariff_id": "T",
            },
        ],
    }


@pytest.mark.parametrize(
    ("restriction", "expected"),
    [
        ({"start_time": "10:30", "end_time": "11:00"}, [(0, 0.5), (30, 0.5), (60, 23)]),
        ({"start_time": "22:00", "end_time": "06:00"}, [(0, 12), (720, 8), (1200, 4)]),
        ({"start_time": "22:00", "end_time": "00:00"}, [(0, 12), (720, 2), (840, 10)]),
        ({"day_of_week": ["TUESDAY"]}, [(0, 14), (840, 10)]),
        ({"start_date": "2030-06-04"}, [(0, 14), (840, 10)]),
        ({"end_date": "2030-06-04"}, [(0, 14), (840, 10)]),
        ({"min_kwh": 1.5, "max_kwh": 20}, [(0, 1.5), (90, 18.5), (1200, 4)]),
        ({"min_duration": 7200}, [(0, 2), (120, 22)]),
        ({"start_time": "12:00", "end_time": "13:00", "day_of_week": ["SUNDAY"]}, [(0, 24)]),
    ],
)
def test_periods_split_only_where_a_price_changes(restriction, expected):
    elements = [element("ENERGY", 1, **restriction), element("ENERGY", 2)]
    assert cuts(bill(elements, point(0, 0), point(1440, 24000))) == expected


@pytest.mark.parametrize(
    ("day", "hours", "minutes"),
    [
        ((3, 30), ("22:00", "06:00"), 420),
        ((10, 26), ("22:00", "06:00"), 540),
        ((3, 30), ("02:15", "02:45"), 0),
        ((3, 30), ("02:30", "04:00"), 60),
        ((10, 26), ("02:15", "02:45"), 60),
        ((10, 26), ("01:00", "02:30"), 120),
    ],
)
def test_hours_follow_the_local_clock_through_daylight_saving(day, hours, minutes):
    noon = datetime(2030, *day, 12, tzinfo=UTC)
    elements = [element("TIME", 60, start_time=hours[0], end_time=hours[1])]
    assert totals(bill(elements, point(noon, 0), point(noon + timedelta(days=1), 24000)))[0] == minutes


def test_power_comes_from_readings_or_else_from_energy():
    elements = [element("ENERGY", "0.2", max_power=20), element("ENERGY", "0.5")]
    bare = bill(elements, point(0, 0), point(30, 25000), point(60, 30000), point(90, 34000))
    assert (totals(bare)[0], cuts(bare), bare.periods[1].power) == (14.3, [(0, 25), (30, 9)], (8, 10))
    read = bill(elements, point(0, 0, watts=0), point(30, 9000, watts=21000), point(60, 20000, watts=0))
    assert (totals(read)[0], read.periods[0].power) == (10, (21, 21))


def test_a_bound_on_current_needs_a_reading():
    elements = [element("TIME", 1, max_current=32), element("TIME", 2, min_current=32), element("TIME", 10)]
    assert totals(bill(elements, point(0, 0, amps=16), point(60, 4000, amps=32), point(120, 11000)))[0] == 3
    assert totals(bill(elements, point(0, 0), point(120, 11000)))[0] == 20


def test_states_set_the_kind_of_time_and_withheld_time_is_free():
    states = [(0, 0, State.CHARGING), (10, 900, State.WITHHELD), (40, 900, State.CHARGING), (50, 1800, State.PARKING)]
    assert totals(bill(TIMES, *(point(*each) for each in states), point(53, 1800)))[0] == 2 + 3


@pytest.mark.parametrize(
    ("readings", "parked"),
    [
        ([(10, 2000), (12, 2000), (14, 2000), (16, 2000), (17, 2000)], 7),
        ([(10, 2000), (12, 2000), (14, 2000), (16, 3000)], 0),
        ([(10, 2000), (10.05, 2000)], 0),
        ([(10, 2000), (70, 2020)], 60),
        ([(10, 2000), (30, 2000), (40, 4000), (41, 4000)], 20),
    ],
    ids=["full", "coarse meter", "stop repeats the sample", "standby draw", "resumed"],
)
def test_parking_is_inferred_from_a_meter_that_stands_still(readings, parked):
    assert totals(bill([element("PARKING_TIME", 60)], point(0, 0), *(point(*each) for each in readings)))[0] == parked


def test_a_still_meter_is_not_parking_while_power_is_reported():
    assert totals(bill(TIMES, point(0, 0, watts=2000), point(20, 0, watts=2000), point(30, 1000)))[0] == 3


def test_the_step_rounds_the_total_at_the_last_price():
    elements = [element("ENERGY", 1, step=2000, max_kwh=3), element("ENERGY", 10, step=500)]
    assert totals(bill(elements, point(0, 0), point(60, 4100)))[0] == 3 + 15


@pytest.mark.parametrize(("parking", "total"), [([element("PARKING_TIME", 60, step=600)], 2.1 + 20), ([], 3)])
def test_charging_time_is_rounded_only_without_priced_parking(parking, total):
    elements = [element("TIME", 6, step=600), *parking]
    assert totals(bill(elements, point(0, 0), point(21, 4000), point(37, 4000)))[0] == total


@pytest.mark.parametrize(("minutes", "total"), [(59, 0), (60, 0), (61, 5), (600, 5)])
def test_a_flat_fee_is_due_once_when_it_first_matches(minutes, total):
    elements = [element("FLAT", 5, min_duration=3600, max_duration=7200), element("FLAT", 9, min_duration=7200)]
    assert totals(bill(elements, point(0, 0), point(minutes, 9000)))[0] == total


@pytest.mark.parametrize(
    ("wh", "limits", "expected"),
    [
        (1000, {"min_price": {"excl_vat": 2, "incl_vat": 2.1}}, (2, 2.1)),
        (1900, {"min_price": {"excl_vat": 2, "incl_vat": 2.1}}, (2, 2.28)),
        (9500, {"max_price": {"excl_vat": 10, "incl_vat": 11}}, (9.5, 11)),
        (20000, {"max_price": {"excl_vat": 10}}, (10, 12)),
        (0, {"min_price": {"excl_vat": 2}}, (2, 2.4)),
    ],
)
def test_each_total_is_held_to_its_own_limit(wh, limits, expected):
    assert totals(bill([element("ENERGY", 1, vat=20)], point(0, 0), point(60, wh), **limits)) == expected


def test_money_is_rounded_once_and_half_up():
    assert totals(bill([element("ENERGY", "0.00005", vat=100)], point(0, 0), point(60, 1000))) == (0.0001, 0.0001)


RESERVABLE = (
    element("TIME", 6, step=600, reservation="RESERVATION"),
    element("FLAT", 2, reservation="RESERVATION"),
    element("FLAT", 7, reservation="RESERVATION_EXPIRES"),
    element("FLAT", "0.5"),
    element("TIME", 60, min_duration=3000),
)


def test_a_used_reservation_has_its_own_fee_step_and_clock():
    used = bill(RESERVABLE, point(0, 0), point(60, 5000), reserved_at=at(-22))
    assert (totals(used)[0], used.start) == (3 + 2 + 0.5 + 10, at(-22))
    assert used.to_json()["total_reservation_cost"]["excl_vat"] == "5.0000"


def test_an_expired_reservation_pays_neither_the_sessions_fee_nor_its_minimum():
    offer = parse_tariff(tariff(*RESERVABLE, min_price={"excl_vat": 50}))
    assert totals(price_unused_reservation(offer, at(0), at(30), BERLIN))[0] == 7 + 3


@pytest.mark.parametrize(
    ("points", "total"),
    [
        ([(0, 0)], 1),
        ([(0, 0), (0, 2000)], 2),
        ([(0, 0), (-50, 2000)], 2),
        ([(0, 0), (10, -500)], 1),
        ([(0, 0), (780, 13000), (720, 12000), (720, 11000), (840, 14000)], 7.2),
        ([(0, 0), (-9, 50), (9000, 60), (30, 99000), (40, 100), (60, 2000)], 2),
        ([(0, 0), (720, 1000), (720, 2000)], 2),
    ],
    ids=["one point", "no time", "ends first", "negative", "unordered", "wild samples", "stop at a boundary"],
)
def test_odd_points_bill_exactly_the_final_energy(points, total):
    priced = bill([element("FLAT", 1), *NIGHT], *(point(*each) for each in points))
    assert totals(priced)[0] == total
    assert priced.end >= priced.start


def test_a_span_of_millennia_takes_bounded_work():
    ends = (point(datetime.min.replace(tzinfo=UTC), 0), point(datetime.max.replace(tzinfo=UTC), "1e30"))
    priced = bill(NIGHT, *ends)
    assert len(priced.periods) <= MAX_CLOCK_CUTS + 1
    assert priced.to_json()["total_energy"] == "1000000000.0000"


def test_a_late_point_does_not_lower_the_running_cost():
    running = RunningCost(parse_tariff(tariff(element("ENERGY", 1), *TIMES)), BERLIN, point(0, 0))
    running.add(point(60, 5000))
    running.add(point(30, 2000, State.PARKING))
    assert running.total.excl_vat == 11
