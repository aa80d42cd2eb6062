"""From a charger's readings and states to intervals of charging, parking or waiting."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from chassis.money import rounded
from csms.core.pricing.units import HOUR, ZERO, to_seconds

# A full car, or the meter's own electronics, may still draw this much.
IDLE_KW = Decimal("0.05")
# A coarse meter stands still for minutes while the car charges, and a stop often repeats the last sample.
IDLE_SECONDS = 300

_ONE_TICK_KWH = Decimal("0.001")
_CEILING = Decimal(10**9)


class State(StrEnum):
    """What is happening at the EVSE."""

    CHARGING = "charging"
    PARKING = "parking"
    """The car takes nothing."""
    WITHHELD = "withheld"
    """The EVSE gives nothing. This time is free."""


@dataclass(frozen=True, slots=True)
class Point:
    """A reading. Energy counts from the session's start, and current is summed over the phases.

    A state holds until the next one. Before the first, it is inferred from the readings.
    """

    at: datetime
    energy_wh: Decimal
    power_w: Decimal | None = None
    current_a: Decimal | None = None
    state: State | None = None


class Reading(NamedTuple):
    """A point at a CDR's precision, so that the CDR holds exactly what was priced."""

    at: int
    kwh: Decimal
    kw: Decimal | None
    amps: Decimal | None
    state: State | None


class Interval(NamedTuple):
    """The time between two readings, over which energy is taken to flow evenly."""

    start: int
    end: int
    start_kwh: Decimal
    end_kwh: Decimal
    state: State
    kw: Decimal | None = None
    amps: Decimal | None = None


class Readings:
    """Turns points into intervals as they come. It holds at most three readings, and a shallow copy is a fork."""

    def __init__(self, first: Point) -> None:
        self._latest = _reading(first)
        self.start = self._latest.at
        self._settled = self._latest._replace(kwh=ZERO)
        self._quiet: Reading | None = None
        self._parked = False

    def add(self, point: Point) -> list[Interval]:
        """Take the next point, and return the intervals that no later one can change."""
        new, old = _reading(point), self._latest
        # Neither time nor energy runs backwards.
        kwh = max(new.kwh, old.kwh)
        if new.at < old.at:
            self._latest = old._replace(kwh=kwh)
            return []
        amps = old.amps if new.amps is None else new.amps
        if new.at == old.at:
            self._latest = Reading(old.at, kwh, old.kw if new.kw is None else new.kw, amps, new.state or old.state)
            return []
        self._latest = Reading(new.at, kwh, new.kw, amps, new.state or old.state)
        if old.at == self.start:
            self._settled = old._replace(kwh=ZERO)
            return []
        return self._settle(old, final=False)

    def finish(self) -> list[Interval]:
        """Return the remaining intervals, the latest point being the end."""
        if self._latest.at == self.start:
            return [_interval(self._latest._replace(kwh=ZERO), self._latest, State.CHARGING)]
        return self._settle(self._latest, final=True)

    def _settle(self, end: Reading, *, final: bool) -> list[Interval]:
        start, quiet = self._settled, self._quiet
        if start.state:
            intervals = [_interval(start, end, start.state)]
        elif not _idle(quiet or start, end):
            self._parked = False
            pairs = [(start, quiet), (quiet, end)] if quiet else [(start, end)]
            intervals = [_interval(first, second, State.CHARGING) for first, second in pairs]
        elif self._parked or end.at - start.at >= IDLE_SECONDS:
            self._parked = True
            intervals = [_interval(start, end, State.PARKING)]
        elif final or end.state:
            intervals = [_interval(start, end, State.CHARGING)]
        else:
            self._quiet = end
            return []
        self._settled, self._quiet = end, None
        return intervals


def _reading(point: Point) -> Reading:
    return Reading(
        to_seconds(point.at),
        _measure(point.energy_wh, 1000),
        None if point.power_w is None else _measure(point.power_w, 1000),
        None if point.current_a is None else _measure(point.current_a, 1),
        point.state,
    )


def _measure(value: Decimal, per_unit: int) -> Decimal:
    return rounded(min(max(Decimal(value) / per_unit, ZERO), _CEILING))


def _idle(start: Reading, end: Reading) -> bool:
    if min(start.kw or ZERO, end.kw or ZERO) > IDLE_KW:
        return False
    return end.kwh - start.kwh <= _ONE_TICK_KWH + IDLE_KW * (end.at - start.at) / HOUR


def _interval(start: Reading, end: Reading, state: State) -> Interval:
    """Join two readings. Power and current are those of the end that agrees better with the energy."""
    mean = _measure((end.kwh - start.kwh) * HOUR / max(end.at - start.at, 1), 1)
    # A zero while energy flowed was read before the car began or after it stopped.
    flowing = mean > IDLE_KW
    ends = sorted((start, end), key=lambda reading: _CEILING if reading.kw is None else abs(reading.kw - mean))
    kw = next((each.kw for each in ends if each.kw is not None and (each.kw > IDLE_KW or not flowing)), mean)
    currents = [each.amps for each in ends if each.amps is not None]
    amps = next(filter(None, currents), ZERO) if currents else None
    if state is not State.CHARGING and not flowing:
        kw, amps = ZERO, ZERO
    return Interval(start.at, end.at, start.kwh, end.kwh, state, kw, amps)
