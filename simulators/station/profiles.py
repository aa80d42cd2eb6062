"""Charging profiles: which limit holds at an EVSE at any moment."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any, Literal, NamedTuple

from simulators.station.evse import VOLTS

Purpose = Literal["StationMax", "TxDefault", "Tx"]


class Period(NamedTuple):
    start: int
    limit: float
    phases: int


@dataclass(frozen=True)
class Limit:
    value: float
    unit: str
    phases: int = 3

    def amps(self, phases: int = 3) -> float:
        """Per phase, for a car that can use this many."""
        return self.value if self.unit == "A" else self.value / VOLTS / min(phases, self.phases)


@dataclass(frozen=True)
class Profile:
    id: int
    evse: int
    purpose: Purpose
    level: int
    unit: str
    periods: tuple[Period, ...]
    start: datetime | None = None
    """None: from the transaction's start."""
    duration: int | None = None
    repeats: timedelta | None = None
    valid_from: datetime | None = None
    valid_to: datetime | None = None
    document: dict[str, Any] = field(default_factory=dict)
    """As the CSMS sent it, for reports."""

    def origin(self, at: datetime, began: datetime) -> datetime:
        origin = self.start or began
        if self.repeats and at > origin:
            origin += (at - origin) // self.repeats * self.repeats
        return origin

    def limit(self, at: datetime, began: datetime) -> Limit | None:
        if (self.valid_from and at < self.valid_from) or (self.valid_to and at >= self.valid_to):
            return None
        elapsed = (at - self.origin(at, began)).total_seconds()
        if self.duration is not None and elapsed >= self.duration:
            return None
        period = next((period for period in reversed(self.periods) if period.start <= elapsed), None)
        return Limit(period.limit, self.unit, period.phases) if period else None

    def changes(self, start: datetime, end: datetime, began: datetime) -> Iterator[datetime]:
        """Every moment at which its limit may change, and perhaps some outside the span."""
        yield from filter(None, (self.valid_from, self.valid_to))
        offsets = [period.start for period in self.periods] + ([self.duration] if self.duration else [])
        origin = self.origin(start, began)
        while origin < end:
            span = (end - origin).total_seconds()
            yield from (origin + timedelta(seconds=offset) for offset in offsets if offset < span)
            if not self.repeats:
                return
            origin += self.repeats

    def overlaps(self, other: "Profile") -> bool:
        return not any(
            a.valid_to and b.valid_from and a.valid_to <= b.valid_from for a, b in ((self, other), (other, self))
        )


class Profiles:
    def __init__(self, max_amps: float) -> None:
        self.max_amps = max_amps
        self.stored: dict[int, Profile] = {}

    def store(self, profile: Profile) -> None:
        self.stored[profile.id] = profile

    def rivals(self, new: Profile) -> list[Profile]:
        """The other profiles of the same place, purpose and stack level."""
        slot = (new.evse, new.purpose, new.level)
        return [p for p in self.stored.values() if p.id != new.id and (p.evse, p.purpose, p.level) == slot]

    def clear(self, matches: Callable[[Profile], bool]) -> bool:
        before = len(self.stored)
        self.stored = {id: profile for id, profile in self.stored.items() if not matches(profile)}
        return len(self.stored) < before

    def end_transaction(self, evse: int) -> None:
        self.clear(lambda profile: profile.purpose == "Tx" and profile.evse == evse)

    def station_limit(self, at: datetime) -> Limit | None:
        return self._top("StationMax", 0, at, at)

    def evse_limit(self, evse: int, at: datetime, began: datetime) -> Limit | None:
        return (
            self._top("Tx", evse, at, began)
            or self._top("TxDefault", evse, at, began)
            or self._top("TxDefault", 0, at, began)
        )

    def composite(
        self, evse: int, evses: int, start: datetime, seconds: int, began: datetime, unit: str
    ) -> list[Period]:
        """The limits ahead, of one EVSE or (0) of the whole station."""
        end = start + timedelta(seconds=seconds)
        moments = {at for p in self.stored.values() for at in p.changes(start, end, began) if start < at < end}
        periods: list[Period] = []
        for at in sorted({start, *moments}):
            hardware = Limit(self.max_amps * (1 if evse else evses), "A")
            own = self.evse_limit(evse, at, began) if evse else None
            limits = [limit for limit in (hardware, self.station_limit(at), own) if limit]
            phases = min(limit.phases for limit in limits)
            amps = min(limit.amps(phases) for limit in limits)
            value = round(amps if unit == "A" else amps * VOLTS * phases, 1)
            period = Period(round((at - start).total_seconds()), value, phases)
            if periods and periods[-1].start == period.start:
                periods.pop()
            if not periods or periods[-1][1:] != period[1:]:
                periods.append(period)
        return periods

    def _top(self, purpose: Purpose, evse: int, at: datetime, began: datetime) -> Limit | None:
        stack = [p for p in self.stored.values() if p.purpose == purpose and p.evse == evse]
        for profile in sorted(stack, key=lambda p: p.level, reverse=True):
            if limit := profile.limit(at, began):
                return limit
        return None
