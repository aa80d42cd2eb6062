"""Whether a vehicle can have got from one place to another in the time that passed."""

from dataclasses import dataclass
from datetime import datetime
from math import asin, cos, radians, sin, sqrt

EARTH_RADIUS_KM = 6371.0088
# As the crow flies. No car averages this between two chargers, so a fast driver is never refused.
TOP_SPEED_KMH = 250.0
# Operators misplace their sites on the map, and their clocks differ by a minute or two.
SLACK_KM = 10.0


@dataclass(frozen=True, slots=True)
class Position:
    """A place on Earth, in WGS 84 degrees."""

    latitude: float
    longitude: float

    def __post_init__(self) -> None:
        # Written so that NaN fails too.
        if not -90 <= self.latitude <= 90:
            raise ValueError("latitude must be between -90 and 90")
        if not -180 <= self.longitude <= 180:
            raise ValueError("longitude must be between -180 and 180")


def distance_km(a: Position, b: Position) -> float:
    """Return the great-circle distance, by the haversine formula."""
    north = radians(b.latitude - a.latitude)
    east = radians(b.longitude - a.longitude)
    squeeze = cos(radians(a.latitude)) * cos(radians(b.latitude))
    haversine = sin(north / 2) ** 2 + squeeze * sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * asin(min(1.0, sqrt(haversine)))


def impossible_travel(a: Position, left_at: datetime, b: Position, arrived_at: datetime) -> bool:
    """Tell whether no car that left `a` at `left_at` can be at `b` by `arrived_at`."""
    # A departure that seems to follow the arrival comes from a fast clock: no time has passed.
    hours = max(0.0, (arrived_at - left_at).total_seconds() / 3600)
    return distance_km(a, b) > SLACK_KM + TOP_SPEED_KMH * hours
