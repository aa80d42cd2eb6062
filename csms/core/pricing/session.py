"""The price of our own sessions and reservations, while they run and when they end."""

import copy
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

from csms.core.pricing.bill import Bill, Period, Price, add_up
from csms.core.pricing.cap import Cap
from csms.core.pricing.periods import PeriodSplitter
from csms.core.pricing.readings import Interval, Point, Readings, State
from csms.core.pricing.tariff import Phase, Tariff
from csms.core.pricing.totals import Totals
from csms.core.pricing.units import ZERO, from_seconds, to_seconds


def price_session(
    tariff: Tariff,
    points: Iterable[Point],
    zone: ZoneInfo,
    *,
    reserved_at: datetime | None = None,
    cap: Cap | None = None,
) -> Bill:
    """Price a session from its first point to its last. Those between may come in any order."""
    first, *rest = _in_order(list(points))
    readings = Readings(first)
    delivered = [interval for point in rest for interval in readings.add(point)] + readings.finish()
    billed, applied = cap.cut(delivered) if cap else (delivered, ())

    def under(tariff: Tariff, intervals: list[Interval]) -> Bill:
        reserved = _reservation(tariff, Phase.RESERVATION, zone, reserved_at, first.at) if reserved_at else []
        return _bill(tariff, zone, intervals[-1].end, reserved, _periods(tariff, Phase.SESSION, zone, intervals))

    bill = under(tariff, billed)
    if cap and (lowered := cap.lowered(tariff, bill.total)):
        bill, applied = under(lowered, billed), (*applied, "cost")
    if not applied:
        return bill
    beyond = under(tariff, delivered).total.incl_vat - bill.total.incl_vat
    return replace(bill, limited_by=applied, beyond_limits=max(beyond, ZERO))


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
        self._splitter = PeriodSplitter(tariff, Phase.SESSION, zone, self._readings.start)
        self._totals = Totals(zone)
        reserved = _reservation(tariff, Phase.RESERVATION, zone, reserved_at, first.at) if reserved_at else []
        for period in reserved:
            self._totals.add(period, reserved[0].start)

    def add(self, point: Point) -> None:
        """Take the next point. Of one that is older than the latest, only a higher energy counts."""
        for interval in self._readings.add(point):
            for period in self._splitter.add(interval):
                self._totals.add(period, self._readings.start)

    @property
    def total(self) -> Price:
        """The cost so far, with steps, minimum and maximum applied."""
        return self.total_at()

    def total_at(self, *points: Point) -> Price:
        """Return what the total would be after more points, without taking them."""
        readings, splitter, totals = copy.copy(self._readings), copy.copy(self._splitter), self._totals.fork()
        intervals = [interval for point in points for interval in readings.add(point)] + readings.finish()
        closed = [period for interval in intervals for period in splitter.add(interval)]
        for period in closed + splitter.finish():
            totals.add(period, readings.start)
        return add_up(totals.lines())


def _in_order(points: list[Point]) -> list[Point]:
    """Sort the samples. The start and the end are fixed by the ledger, so no sample may go beyond them."""
    if not points:
        raise ValueError("a session has at least one point")
    first, last = points[0], points[-1]
    samples = sorted((point for point in points[1:-1] if first.at <= point.at <= last.at), key=lambda point: point.at)
    return [
        replace(point, energy_wh=last.energy_wh) if point.energy_wh > last.energy_wh else point
        for point in (first, *samples, last)
    ]


def _reservation(tariff: Tariff, phase: Phase, zone: ZoneInfo, start: datetime, end: datetime) -> list[Period]:
    interval = Interval(to_seconds(min(start, end)), to_seconds(end), ZERO, ZERO, State.CHARGING)
    return _periods(tariff, phase, zone, [interval])


def _periods(tariff: Tariff, phase: Phase, zone: ZoneInfo, intervals: list[Interval]) -> list[Period]:
    splitter = PeriodSplitter(tariff, phase, zone, intervals[0].start)
    return [period for interval in intervals for period in splitter.add(interval)] + splitter.finish()


def _bill(tariff: Tariff, zone: ZoneInfo, end: int, *phases: list[Period]) -> Bill:
    totals = Totals(zone)
    for phase in phases:
        for period in phase:
            totals.add(period, phase[0].start)
    periods = tuple(period for phase in phases for period in phase)
    return Bill(tariff.currency, from_seconds(periods[0].start), from_seconds(end), periods, tuple(totals.lines()))
