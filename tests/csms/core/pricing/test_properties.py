"""Seeded random tariffs and sessions: the three ways to a total agree, and so does a count by the minute."""

import json
import pickle
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from random import Random
from zoneinfo import ZoneInfo

import pytest

from csms.core.pricing import (
    Point,
    RunningCost,
    State,
    describe,
    parse_tariff,
    price_cdr,
    price_session,
    price_unused_reservation,
)
from tests.support.tariffs import START, element, tariff

DAYS = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"]
# Each on the eve of a change of its clocks. Lord Howe's is half an hour, and Santiago's is at midnight.
EVES = [
    ("Europe/Berlin", datetime(2030, 3, 30, 20, tzinfo=UTC)),
    ("Europe/Berlin", datetime(2030, 10, 26, 20, tzinfo=UTC)),
    ("Australia/Lord_Howe", datetime(2030, 4, 6, 10, tzinfo=UTC)),
    ("America/Santiago", datetime(2030, 4, 6, 23, tzinfo=UTC)),
]


def restrictions(random, start, *, measured):
    clocks = random.sample([f"{hour:02}:{minute:02}" for hour in (22, 23, 0, 1, 2, 3, 4) for minute in (0, 15, 45)], 2)
    options = [
        {"start_time": clocks[0], "end_time": clocks[1]},
        {"day_of_week": random.sample(DAYS, 3)},
        {random.choice(["start_date", "end_date"]): str(start.date() + timedelta(days=1))},
        {random.choice(["min_duration", "max_duration"]): random.randrange(1, 400) * 60},
    ]
    if measured:
        options += [
            {random.choice([f"min_{name}", f"max_{name}"]): round(random.uniform(0.1, 30), random.choice([1, 6]))}
            for name in ("kwh", "power", "current")
        ]
    return {key: value for option in random.sample(options, random.randrange(3)) for key, value in option.items()}


def random_tariff(random, start):
    elements = []
    for _ in range(random.randrange(1, 10)):
        kind, rules = random.choice(["ENERGY", "TIME", "PARKING_TIME", "FLAT"]), restrictions(random, start, measured=1)
        if kind in ("TIME", "FLAT") and random.random() < 0.3:
            rules["reservation"] = random.choice(["RESERVATION", "RESERVATION_EXPIRES"])
        price, vat = random.choice([1.0, round(random.uniform(0, 3), 5)]), random.choice([None, 5.5, 21.0])
        elements.append(element(kind, price, vat=vat, step=random.choice([0, 1, 1, 300, 900]), **rules))
    limits = random.choice([{}, {}, {"min_price": {"excl_vat": 5}}, {"max_price": {"excl_vat": 9, "incl_vat": 10}}])
    return parse_tariff(tariff(*elements, **limits))


def random_points(random, start):
    points, at, wh = [Point(start, Decimal(0))], start, Decimal(0)
    states = random.choice([[None], [None, None, *State]])
    for _ in range(random.randrange(15)):
        at += timedelta(seconds=random.choice([0, 0.4, 36, 90, random.uniform(0, 9000)]))
        wh += random.choice([0, 0, 1, Decimal(random.randrange(9_000_000)) / 1000])
        watts, amps = (random.choice([None, 0, random.randrange(top)]) for top in (40_000, 48))
        points.append(Point(at, wh, watts and Decimal(watts), amps and Decimal(amps), random.choice(states)))
    return points


def repriced(bill, offer, zone):
    """As a partner would see it: through JSON, with every number a float."""

    def floats(fields):
        numeric = ("volume", "price", "vat", "excl_vat", "incl_vat", "min_kwh", "max_kwh")
        return {key: float(value) if key in numeric else value for key, value in fields.items()}

    sent = json.dumps(bill.to_json() | {"tariffs": [offer.to_json()]})
    return price_cdr(json.loads(sent, object_hook=floats), zone)


@pytest.mark.parametrize("batch", range(4))
def test_session_cdr_and_running_cost_agree(batch):
    name, start = EVES[batch]
    zone = ZoneInfo(name)
    for seed in range(batch * 1000, batch * 1000 + 80):
        random = Random(seed)
        offer, points = random_tariff(random, start), random_points(random, start)
        reserved_at = random.choice([None, start - timedelta(seconds=random.randrange(-9, 9000))])
        running = RunningCost(offer, zone, points[0], reserved_at=reserved_at)
        for count, point in enumerate(points, 1):
            running.add(point)
            bill = price_session(offer, points[:count], zone, reserved_at=reserved_at)
            assert running.total == bill.total, seed
        assert repriced(bill, offer, zone).to_json() == bill.to_json(), seed
        assert abs(sum(period.kwh for period in bill.periods) * 1000 - points[-1].energy_wh) <= Decimal("0.05"), seed
        assert all(one.start <= two.start and one.kwh >= 0 for one, two in pairwise(bill.periods)), seed
        expired = price_unused_reservation(offer, start, points[-1].at, zone)
        assert repriced(expired, offer, zone).to_json() == expired.to_json(), seed
        assert parse_tariff(offer.to_json()) == offer, seed
        if (lines := describe(offer)) == ["Free of charge"]:
            assert bill.total.incl_vat == expired.total.incl_vat == 0, seed
        else:
            assert all("EUR" in line for line in lines), seed


def holds(rules, local, elapsed):
    clock, day = f"{local:%H:%M}", str(local.date())
    start, end = rules.get("start_time", "00:00"), rules.get("end_time", "00:00")
    return (
        (start <= clock < end if start < end else not end <= clock < start)
        and DAYS[local.weekday()] in rules.get("day_of_week", DAYS)
        and rules.get("start_date", "0") <= day < rules.get("end_date", "9")
        and rules.get("min_duration", 0) <= elapsed < rules.get("max_duration", 10**9)
    )


@pytest.mark.parametrize(("name", "start"), EVES)
def test_the_total_equals_a_count_by_the_minute(name, start):
    zone = ZoneInfo(name)
    for seed in range(25):
        random = Random(seed)
        rules = [restrictions(random, start, measured=False) for _ in range(4)]
        offer = parse_tariff(tariff(*(element("ENERGY", 10**rank, **each) for rank, each in enumerate(rules))))
        expected = 0
        for minute in range(600):
            local = (start + timedelta(minutes=minute)).astimezone(zone)
            expected += next((10**rank for rank, each in enumerate(rules) if holds(each, local, minute * 60)), 0)
        points = [Point(start + timedelta(minutes=m), Decimal(m * 1000)) for m in (0, random.randrange(600), 600)]
        assert price_session(offer, points, zone).total.excl_vat == expected, seed


def test_a_running_cost_does_not_grow_with_the_session():
    offer = parse_tariff(tariff(element("ENERGY", 1, max_power=10), element("ENERGY", 2)))
    running, sizes = RunningCost(offer, ZoneInfo("UTC"), Point(START, Decimal(0))), []
    for minute in range(1, 1001):
        running.add(Point(START + timedelta(minutes=minute), Decimal(minute * 200 + minute % 2 * 100)))
        if minute in (10, 1000):
            sizes.append(len(pickle.dumps(running)))
    assert sizes[1] < sizes[0] + 50
    assert running.total.excl_vat == 500 * (Decimal("0.3") * 2 + Decimal("0.1"))
