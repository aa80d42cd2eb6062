"""The time zones of the sites that a page speaks of, read at once for all its rows."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from zoneinfo import ZoneInfo

from csms.api.zones import Calendars

_SUBJECTS = ("station", "location", "session", "payment", "decision")
_STATION_KEYS = ("station", "station_id", "last_station")
# A page's value may be an object of lists of rows.
_MAX_DEPTH = 3

Thing = Mapping[str, Any]
"""An object of the API that is a location, or has a `location_id`, or names a station."""


@dataclass(frozen=True, slots=True)
class SiteZones:
    stations: Mapping[str | None, ZoneInfo] = field(default_factory=dict)
    locations: Mapping[str | None, ZoneInfo] = field(default_factory=dict)

    @classmethod
    async def load(cls, calendars: Calendars, values: Iterable[Any]) -> "SiteZones":
        """Read the zones of the things that are among the values, or in lists among them."""
        things = [thing for value in values for thing in _things(value, _MAX_DEPTH)]
        stations = {id for thing in things if (id := _station(thing))}
        locations = {id for thing in things if (id := _location(thing))}
        return cls(await calendars.of_stations(stations), await calendars.of_locations(locations))

    def of(self, thing: Thing) -> ZoneInfo | None:
        if "time_zone" in thing and "coordinates" in thing:
            return ZoneInfo(thing["time_zone"])
        # A session stays at its location when its station moves.
        return self.locations.get(_location(thing)) or self.stations.get(_station(thing))

    def of_page(self, values: Mapping[str, Any]) -> ZoneInfo | None:
        """Return the zone of a page that is about one station, location, session, payment or plug-in."""
        return next((self.of(values[name]) for name in _SUBJECTS if isinstance(values.get(name), dict)), None)


def _station(thing: Thing) -> str | None:
    return next((thing[key] for key in _STATION_KEYS if _is_id(thing.get(key))), None)


def _location(thing: Thing) -> str | None:
    return thing["location_id"] if _is_id(thing.get("location_id")) else None


def _is_id(value: object) -> bool:
    """A station's own payloads are among a page's values, and may have the same keys."""
    return isinstance(value, str) and value.isprintable()


def _things(value: Any, depth: int) -> Iterator[Thing]:
    if isinstance(value, dict):
        yield value
    if depth and isinstance(value, dict | list) and not (isinstance(value, dict) and "location_id" in value):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _things(each, depth - 1)
