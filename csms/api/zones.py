"""A time zone as a request names it."""

from functools import cache
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

from fastapi import Depends, Query

from csms.core.errors import InvalidError


@cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def _zone(
    time_zone: Annotated[
        str, Query(max_length=64, description="Where days and months begin, like Europe/Berlin")
    ] = "UTC",
) -> ZoneInfo:
    # Not async, so that the framework reads the zone's file in a thread.
    if not (name := _names().get(time_zone.strip().lower())):
        raise InvalidError("time_zone: Expected an IANA name, like Europe/Berlin.")
    return ZoneInfo(name)


Zone = Annotated[ZoneInfo, Depends(_zone)]
