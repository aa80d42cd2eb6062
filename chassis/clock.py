"""The time, always aware and in UTC."""

from datetime import UTC, datetime


def now() -> datetime:
    return datetime.now(UTC)


def timestamp(at: datetime, timespec: str = "seconds") -> str:
    """Write a time like 2031-12-31T23:59:59Z. `timespec` is that of `datetime.isoformat`."""
    return at.astimezone(UTC).isoformat(timespec=timespec).replace("+00:00", "Z")
