"""The price of our own sessions and reservations, while they run and when they end."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

from csms.core.pricing.bill import Bill, Period, Price, add_up
from csms.core.pricing.periods import Splitter
from csms.core.pricing.readings import Point, Readings, State, Stretch
from csms.core.pricing.tally import Tally
from csms.core.pricing.tariff import Phase, Tariff
from csms.core.pricing.units import ZERO, from_seconds, to_seconds


def price_session(
    tariff: Tariff, points: Iterable[Point], zone: ZoneInfo, *, reserved_at: datetime | None = None
) -> Bill:
    """Price a session from its first point to its last. Those between may come in any order."""
    first, *rest = _in_order(list(points))
    readings = Readings(first)
    stretches = [stretch for point in rest for stretch in readings.add(point)] + readings.finish()
    reserved = _reservation(tariff, Phase.RESERVATION, zone, reserved_at, first.at) if reserved_at else []
    return _bill(tariff, zone, stretches[-1].end, reserved, _periods(tariff, Phase.SESSION, zone, stretches))


def price_unused_reservation(
    tariff: Tariff, start: datetime, end: datetime, zone: ZoneInfo, *, expired: bool = True
) -> Bill:
    """Price a reservation that no session followed: one that expired, or else was cancelled."""
    phase = Phase.EXPIRED_RESERVATION if expired else Phase.RESERVATION
    return _bill(tariff, zone, to_seconds(end), _reservation(tariff, phase, zone, start, end))


class RunningCost:
    """What `price_session` would give if the latest point were the last, in constant time and space a point."""

    def __init__(self, tariff: Tariff, zone: ZoneInfo, first: Point, *, reserved_at: datetime | None = None) -> None:
        self._readings = Readings(first)
        self._splitter = Splitter(tariff, Phase.SESSION, zone, self._readings.start)
        self._tally = Tally(zone)
        reserved = _reservation(tariff, Phase.RESERVATION, zone, reserved_at, first.at) if reserved_at else []
        for period in reserved:
            self._tally.add(period, reserved[0].start)

    def add(self, point: Point) -> None:
        """Take the next point. Of one that is older than the latest, only a higher energy counts."""
        for stretch in self._readings.add(point):
            for period in self._splitter.add(stretch):
                self._tally.add(period, self._readings.start)

    @property
    def total(self) -> Price:
        """The cost so far, with steps, minimum and maximum applied."""
        return self.total_at(None)

    def total_at(self, point: Point | None) -> Price:
        """Return what the total would be after one more point, without taking it."""
        readings, splitter, tally = copy.copy(self._readings), copy.copy(self._splitter), self._tally.fork()
        stretches = [*(readings.add(point) if point else ()), *readings.finish()]
        closed = [period for stretch in stretches for period in splitter.add(stretch)]
        for period in closed + splitter.finish():
            tally.add(period, readings.start)
        return add_up(tally.lines())


def _in_order(points: list[Point]) -> list[Point]:
    """Sort the samples. The start and the end are the ledger's verdict, so no sample may go beyond them."""
    if not points:
        raise ValueError("a session has at least one point")
    first, last = points[0], points[-1]
    samples = sorted((point for point in points[1:-1] if first.at <= point.at <= last.at), key=lambda point: point.at)
    return [
        replace(point, energy_wh=last.energy_wh) if point.energy_wh > last.energy_wh else point
        for point in (first, *samples, last)
    ]


def _reservation(tariff: Tariff, phase: Phase, zone: ZoneInfo, start: datetime, end: datetime) -> list[Period]:
    stretch = Stretch(to_seconds(min(start, end)), to_seconds(end), ZERO, ZERO, State.CHARGING)
    return _periods(tariff, phase, zone, [stretch])


def _periods(tariff: Tariff, phase: Phase, zone: ZoneInfo, stretches: list[Stretch]) -> list[Period]:
    splitter = Splitter(tariff, phase, zone, stretches[0].start)
    return [period for stretch in stretches for period in splitter.add(stretch)] + splitter.finish()


def _bill(tariff: Tariff, zone: ZoneInfo, end: int, *phases: list[Period]) -> Bill:
    tally = Tally(zone)
    for phase in phases:
        for period in phase:
            tally.add(period, phase[0].start)
    periods = tuple(period for phase in phases for period in phase)
    return Bill(tariff.currency, from_seconds(periods[0].start), from_seconds(end), periods, tuple(tally.lines()))
