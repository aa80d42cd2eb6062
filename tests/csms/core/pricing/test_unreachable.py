"""Prices that can never apply, held against the code that prices sessions."""

import random
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any
from zoneinfo import ZoneInfo

import pytest

from csms.core.pricing import (
    Bill,
    Point,
    State,
    Tariff,
    describe,
    parse_tariff,
    price_session,
    price_unused_reservation,
    unreachable,
)
from csms.core.pricing.tariff import WEEKDAYS

NOW = datetime(2030, 6, 3, 9, tzinfo=UTC)  # a Monday
DAY, NIGHT = {"start_time": "06:00", "end_time": "22:00"}, {"start_time": "22:00", "end_time": "06:00"}
RESERVED, EXPIRED = {"reservation": "RESERVATION"}, {"reservation": "RESERVATION_EXPIRES"}


def tariff_of(kind: str, *restrictions: dict[str, Any]) -> Tariff:
    elements = [
        {"price_components": [{"type": kind, "price": price}], "restrictions": each}
        for price, each in enumerate(restrictions, 1)
    ]
    return parse_tariff({"currency": "EUR", "elements": elements})


@pytest.mark.parametrize(
    ("kind", "restrictions", "marked", "reason"),
    [
        ("ENERGY", [{}, NIGHT], 1, "Element 1 comes first"),
        ("ENERGY", [DAY, NIGHT, {}], 2, "Elements 1 and 2 come first"),
        ("TIME", [{"day_of_week": WEEKDAYS[:5]}, {"day_of_week": WEEKDAYS[5:]}, DAY], 2, "Elements 1 and 2"),
        ("ENERGY", [{"max_power": 11}, DAY | {"min_power": 7}, NIGHT, {"min_kwh": 5}], 3, "Elements 1, 2 and 3"),
        ("ENERGY", [{"start_date": "2030-01-01"}, {}], 1, "Element 1 comes first"),
        ("ENERGY", [{"end_date": "2030-06-02"}, {}], 0, "Its dates are over"),
        ("TIME", [{"start_date": "2030-07-01", "end_date": "2030-07-06", "day_of_week": ["SUNDAY"]}], 0, "None of"),
        ("FLAT", [{"min_kwh": 10}, {}], 0, "A one-off price is charged only once"),
        ("TIME", [RESERVED | {"min_kwh": 1}], 0, "A reservation has no energy"),
    ],
)
def test_a_price_out_of_reach_is_found_with_its_reason(
    kind: str, restrictions: list[dict[str, Any]], marked: int, reason: str
) -> None:
    (found,) = unreachable(tariff_of(kind, *restrictions), NOW)
    assert (found.element, found.reason[: len(reason)]) == (marked, reason)


@pytest.mark.parametrize(
    ("kind", "restrictions"),
    [
        ("ENERGY", [DAY, NIGHT | {"end_time": "05:59"}, {}]),
        ("ENERGY", [{"max_current": 16}, {"min_current": 16}, {}]),  # not every charger reports its current
        ("ENERGY", [{"end_date": "2030-06-03"}]),  # it is still Sunday in Samoa
        ("FLAT", [{"min_kwh": 10}, DAY]),
        ("TIME", [{}, RESERVED, EXPIRED]),
    ],
)
def test_a_price_that_seldom_applies_is_not_marked(kind: str, restrictions: list[dict[str, Any]]) -> None:
    assert unreachable(tariff_of(kind, *restrictions), NOW) == ()


def test_drivers_are_not_told_a_price_that_never_applies() -> None:
    assert describe(tariff_of("FLAT", {"min_kwh": 10}, {})) == ["2.00 EUR per session"]


CONDITIONS: list[list[dict[str, Any]]] = [
    [DAY, NIGHT, {"start_time": "12:00"}, {"end_time": "12:00"}],
    [{"day_of_week": WEEKDAYS[:5]}, {"day_of_week": WEEKDAYS[5:]}, {"day_of_week": ["SUNDAY"]}],
    [{"end_date": f"2030-06-0{day}"} for day in (2, 3, 6)] + [{"start_date": f"2030-06-0{day}"} for day in (2, 6)],
    *(
        [{f"min_{name}": 0}, {f"min_{name}": mark}, {f"max_{name}": mark}]
        for name, mark in (("kwh", 10), ("duration", 3600), ("power", 11), ("current", 16))
    ),
]


def random_tariff(chance: random.Random) -> Tariff:
    """Each price is its element's number, so that a bill tells which elements were used."""
    axes, kinds = chance.sample(CONDITIONS, 2), [chance.choice(["ENERGY", "PARKING_TIME"]), "FLAT", "TIME"]
    elements = []
    for number in range(6):
        reservation = chance.choice([{}, {}, {}, {}, RESERVED, EXPIRED])
        conditions = {key: value for axis in axes for key, value in chance.choice([{}, *axis]).items()}
        components = [{"type": kind, "price": number} for kind in chance.sample(kinds[bool(reservation) :], 2)]
        elements.append({"price_components": components, "restrictions": conditions | reservation})
    return parse_tariff({"currency": "EUR", "elements": elements})


def random_bills(tariff: Tariff, chance: random.Random) -> Iterator[Bill]:
    for _ in range(15):
        zone = ZoneInfo(chance.choice(["Etc/GMT+12", "Europe/Berlin", "Pacific/Kiritimati"]))
        start = NOW + timedelta(hours=chance.choice([0, chance.randrange(24 * 9)]))
        measured, points = chance.random() < 0.5, []
        at, energy = start, Decimal(0)
        for _ in range(4):
            amps = Decimal(chance.choice([6, 32])) if measured else None
            points.append(Point(at, energy, Decimal(chance.choice([3000, 22000])), amps, chance.choice(list(State))))
            at, energy = at + timedelta(minutes=chance.choice([20, 500])), energy + chance.choice([0, 3000, 20000])
        yield price_session(tariff, points, zone)
        yield price_unused_reservation(tariff, start, at, zone, expired=chance.random() < 0.5)


def test_no_bill_has_a_price_that_was_marked() -> None:
    chance, marked_in_all = random.Random(17), 0
    for _ in range(150):
        tariff = random_tariff(chance)
        marked = {tariff.elements[each.element].components[each.component] for each in unreachable(tariff, NOW)}
        billed = {line.component for bill in random_bills(tariff, chance) for line in bill.lines}
        assert not marked & billed, tariff.to_json()
        marked_in_all += len(marked)
    assert marked_in_all > 300
