"""Reads a time however a charger wrote it."""

import re
from datetime import UTC, date, datetime, timedelta

# The ledger reads this as a clock that was never set. Our own time would make a retransmission look new.
UNSET = "1970-01-01T00:00:00Z"
# Far enough from the ends of the calendar for any arithmetic.
FIRST_YEAR, LAST_YEAR = 1000, 8999

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_LONGEST = 64
_COUNT = re.compile(r"\d+(?:\.\d+)?", re.A)
_COMPACT = re.compile(r"(?:19|20)\d{6}(?:\d{6})?", re.A)
_TIME = re.compile(
    r"""(?:(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?) | (?P<date>\d{8}|\d{4}-?W\d\d-?\d)
         | (?P<ordinal_year>\d{4})-?(?P<ordinal>\d{3}))
    (?:[T\ _]*(?P<hour>\d\d?)(?::?(?P<minute>\d\d?)(?::?(?P<second>\d\d?))?)?(?:[.,:](?P<fraction>\d*))?)?
    \ ?(?:Z|UTC|GMT)?\ ?(?:(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?Z?(?:\[[\w/+-]+\])?""",
    re.X | re.A,
)


def read_time(value: object) -> datetime | None:
    """Read any ISO 8601 time, or a Unix time in seconds, milli- or microseconds. No zone means UTC."""
    try:
        moment = _read(value)
    except (ValueError, OverflowError):
        return None
    return moment if moment and FIRST_YEAR <= moment.year <= LAST_YEAR else None


def write_time(moment: datetime) -> str:
    return moment.isoformat().replace("+00:00", "Z")


def _read(value: object) -> datetime | None:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        return None
    text = str(value).strip().upper().replace("\N{MINUS SIGN}", "-")
    if len(text) > _LONGEST:
        return None
    if _COUNT.fullmatch(text) and not (isinstance(value, str) and _COMPACT.fullmatch(text)):
        seconds = float(text)
        # No clock shows a year beyond 5000, so the size tells the unit.
        while seconds > 1e11:
            seconds /= 1000
        return _EPOCH + timedelta(seconds=seconds) if float(text) < 1e20 else None
    parts = _TIME.fullmatch(text)
    return _assemble(parts) if parts else None


def _assemble(parts: re.Match[str]) -> datetime | None:
    def number(name: str) -> int:
        return int(parts[name] or 0)

    if parts["year"]:
        day = date(number("year"), number("month"), number("day"))
    elif parts["date"]:
        day = date.fromisoformat(parts["date"])
    else:
        day = date(number("ordinal_year"), 1, 1) + timedelta(number("ordinal") - 1)
        if day.year != number("ordinal_year"):
            return None
    hour, minute, second = number("hour"), number("minute"), number("second")
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60 or number("hours") > 23:
        return None
    # A fraction belongs to the last unit that is given.
    unit = 1 if parts["second"] else 60 if parts["minute"] else 3600
    microseconds = int((parts["fraction"] or "")[:6].ljust(6, "0")) * unit
    offset = timedelta(hours=number("hours"), minutes=number("minutes")) * (-1 if parts["sign"] == "-" else 1)
    clock = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=microseconds)
    return datetime(day.year, day.month, day.day, tzinfo=UTC) + clock - offset
