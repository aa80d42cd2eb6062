"""Time zones, by the names that requests give them."""

from functools import cache
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from fastapi import Depends, Query

from csms.core.errors import InvalidError


@cache
def zone_names() -> dict[str, str]:
    """Return each name by its lower-case form. The first call reads many files, so `install` makes it in a thread."""
    return {name.lower(): name for name in sorted(available_timezones())}


def find_zone(name: str) -> ZoneInfo | None:
    known = zone_names().get(name.strip().lower())
    return ZoneInfo(known) if known else None


def _zone(
    time_zone: Annotated[
        str, Query(max_length=64, description="Where days and months begin, like Europe/Berlin")
    ] = "UTC",
) -> ZoneInfo:
    # Not async, so that the framework reads the zone's file in a thread.
    if not (zone := find_zone(time_zone)):
        raise InvalidError("time_zone: Expected an IANA name, like Europe/Berlin.")
    return zone


Zone = Annotated[ZoneInfo, Depends(_zone)]
