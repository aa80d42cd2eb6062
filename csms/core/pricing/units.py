"""OCPI's precision: four decimals, and whole seconds in UTC."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from chassis import clock
from chassis.money import rounded

ZERO = Decimal(0)
HOUR = 3600
DAY = 86400

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SECOND = timedelta(seconds=1)
# A year inside datetime's range, so that any zone's local time and the next midnight exist.
_EARLIEST, _LATEST = ((datetime(year, 1, 1, tzinfo=UTC) - _EPOCH) // _SECOND for year in (2, 9999))


def hours(seconds: int) -> Decimal:
    """Four decimals of an hour are 0.36 s, so the whole seconds can be recovered."""
    return rounded(Fraction(seconds, HOUR))


def plain(value: Decimal) -> str:
    """Write a number without an exponent."""
    return format(value, "f")


def to_seconds(moment: datetime) -> int:
    """Return the whole seconds since 1970."""
    return min(max((moment - _EPOCH) // _SECOND, _EARLIEST), _LATEST)


def from_seconds(seconds: int) -> datetime:
    """Return the UTC time that many seconds after 1970 began."""
    return _EPOCH + timedelta(seconds=seconds)


def timestamp(moment: datetime) -> str:
    """Write an OCPI DateTime."""
    return clock.timestamp(from_seconds(to_seconds(moment)))
