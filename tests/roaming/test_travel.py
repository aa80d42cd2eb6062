import random
from datetime import UTC, datetime, timedelta

import pytest

from roaming.travel import Position, distance_km, impossible_travel

AMSTERDAM = Position(52.3676, 4.9041)
UTRECHT = Position(52.0907, 5.1214)
LISBON = Position(38.7223, -9.1393)
NOON = datetime(2026, 6, 1, 12, tzinfo=UTC)


@pytest.mark.parametrize(
    ("a", "b", "km"),
    [
        (AMSTERDAM, LISBON, 1863),
        (Position(0, 179.5), Position(0, -179.5), 111),
        (Position(90, 0), Position(-90, 0), 20015),
        (AMSTERDAM, AMSTERDAM, 0),
    ],
)
def test_distance_follows_the_great_circle(a, b, km):
    assert distance_km(a, b) == pytest.approx(km, abs=1)


def test_no_detour_is_shorter_than_the_direct_way():
    rng = random.Random(1)
    for _ in range(300):
        a, b, c = (Position(rng.uniform(-90, 90), rng.uniform(-180, 180)) for _ in range(3))
        assert distance_km(a, b) == pytest.approx(distance_km(b, a))
        assert distance_km(a, c) <= distance_km(a, b) + distance_km(b, c) + 1e-6


@pytest.mark.parametrize(
    ("there", "minutes", "impossible"),
    [
        (LISBON, 60, True),
        (LISBON, 20 * 60, False),
        (UTRECHT, 1, True),
        (UTRECHT, 20, False),
        (Position(52.37, 4.92), 0, False),
        (AMSTERDAM, -30, False),
        (LISBON, -20 * 60, True),
    ],
)
def test_travel_is_impossible_only_beyond_any_car(there, minutes, impossible):
    arrived = NOON + timedelta(minutes=minutes)
    assert impossible_travel(AMSTERDAM, NOON, there, arrived) is impossible


@pytest.mark.parametrize("place", [(91, 0), (0, -181), (float("nan"), 0), (0, float("inf"))])
def test_a_position_off_the_globe_is_refused(place):
    with pytest.raises(ValueError, match="must be between"):
        Position(*place)
