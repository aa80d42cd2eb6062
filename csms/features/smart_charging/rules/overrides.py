"""A location's limit over time."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from enum import StrEnum

# Stations and cars need time to come down, and the lower limit must hold from its first second.
LEAD = timedelta(seconds=30)


class Repeat(StrEnum):
    DAILY = "daily"
    WEEKLY = "weekly"

    @property
    def period(self) -> timedelta:
        return timedelta(days=1 if self is Repeat.DAILY else 7)


@dataclass(frozen=True, slots=True)
class Override:
    max_amps: int
    starts_at: datetime
    ends_at: datetime
    repeat: Repeat | None = None
    name: str | None = None

    def windows(self, at: datetime, zone: tzinfo) -> Iterator[tuple[datetime, datetime]]:
        """Yield when it holds, around `at`. A repeat keeps its local time across daylight saving."""
        if self.repeat is None:
            yield self.starts_at, self.ends_at
            return
        period = self.repeat.period
        first = max((at - self.starts_at) // period - 1, 0)
        start, end = self.starts_at.astimezone(zone), self.ends_at.astimezone(zone)
        for turn in range(first, first + 4):
            yield (start + turn * period).astimezone(UTC), (end + turn * period).astimezone(UTC)

    def holds(self, at: datetime, zone: tzinfo) -> bool:
        return any(start - LEAD <= at < end for start, end in self.windows(at, zone))


def limit_at(max_amps: int, overrides: Iterable[Override], at: datetime, zone: tzinfo) -> tuple[int, datetime | None]:
    """Return the limit to keep now, and when to look again. An override only ever lowers `max_amps`."""
    limit, changes = max_amps, []
    for override in overrides:
        for start, end in override.windows(at, zone):
            if start - LEAD <= at < end:
                limit = min(limit, override.max_amps)
            changes += [moment for moment in (start - LEAD, end) if moment > at]
    return limit, min(changes, default=None)
