"""Cutting intervals into periods wherever a price changes, and joining those that are alike."""

from bisect import bisect_right
from collections.abc import Iterator
from decimal import ROUND_CEILING
from zoneinfo import ZoneInfo

from chassis.money import rounded
from csms.core.pricing.bill import Period
from csms.core.pricing.readings import Interval, State
from csms.core.pricing.tariff import Component, Dimension, Phase, Span, Tariff
from csms.core.pricing.units import DAY, ZERO, from_seconds

# Bounds the work for a session that a wrong clock makes decades long. Past it, periods end only at readings.
MAX_CLOCK_CUTS = 2000

_BILLED = {
    State.CHARGING: (Dimension.ENERGY, Dimension.TIME),
    State.PARKING: (Dimension.ENERGY, Dimension.PARKING_TIME),
    State.WITHHELD: (Dimension.ENERGY,),
}


class PeriodSplitter:
    """Makes the periods of one phase. It holds only the open one, and a shallow copy is a fork."""

    def __init__(self, tariff: Tariff, phase: Phase, zone: ZoneInfo, origin: int) -> None:
        self._tariff, self._phase, self._zone, self._origin = tariff, phase, zone, origin
        self._durations = [origin + int(seconds) for seconds in tariff.thresholds["duration"]]
        self._energies = [rounded(kwh, rounding=ROUND_CEILING) for kwh in tariff.thresholds["kwh"]]
        self._cuts_left = MAX_CLOCK_CUTS if tariff.uses_local_time else 0
        self._next_clock_cut = origin
        self._open: Period | None = None
        self._open_state = State.CHARGING
        self._open_kwh = ZERO
        self._open_prices: dict[Dimension, Component] = {}
        self._flat_billed = False

    def add(self, interval: Interval) -> list[Period]:
        """Take the next interval, and return the periods that it closes."""
        closed = []
        for piece in self._pieces(interval):
            period = self._period(piece)
            prices = period.prices(self._zone, self._origin, piece.start_kwh)
            if joined := self._joined(period, piece.state, prices):
                self._open = joined
                continue
            closed += self.finish()
            self._open, self._open_state, self._open_kwh = period, piece.state, piece.start_kwh
            self._open_prices = prices
            self._flat_billed |= Dimension.FLAT in prices
        return closed

    def finish(self) -> list[Period]:
        """Return the period that is still open."""
        return [self._open] if self._open else []

    def _period(self, piece: Interval) -> Period:
        seconds, thresholds = piece.end - piece.start, self._tariff.thresholds
        return Period(
            self._tariff,
            self._phase,
            piece.start,
            piece.end_kwh - piece.start_kwh,
            seconds if piece.state is State.CHARGING else None,
            seconds if piece.state is State.PARKING else None,
            Span(piece.kw, piece.kw) if thresholds["power"] and piece.kw is not None else None,
            Span(piece.amps, piece.amps) if thresholds["current"] and piece.amps is not None else None,
        )

    def _joined(self, period: Period, state: State, prices: dict[Dimension, Component]) -> Period | None:
        """Return the open period extended by this one, unless that would change what either costs."""
        first = self._open
        if (
            first is None
            or state is not self._open_state
            or (first.current is None) != (period.current is None)
            or (Dimension.FLAT in prices and not self._flat_billed)
            or any(prices.get(each) != self._open_prices.get(each) for each in _BILLED[state])
        ):
            return None
        joined = first._replace(
            kwh=first.kwh + period.kwh,
            time=None if first.time is None else first.time + (period.time or 0),
            parking_time=None if first.parking_time is None else first.parking_time + (period.parking_time or 0),
            power=_widened(first.power, period.power),
            current=_widened(first.current, period.current),
        )
        # Whoever reads the CDR sees only the extremes of power and current, and must find the same prices by them.
        if (joined.power, joined.current) != (first.power, first.current):
            seen = joined.prices(self._zone, self._origin, self._open_kwh)
            if any(seen.get(each) != self._open_prices.get(each) for each in (Dimension.FLAT, *_BILLED[state])):
                return None
        return joined

    def _pieces(self, interval: Interval) -> Iterator[Interval]:
        """Cut at each time and energy where a price may change, interpolating the other."""
        seconds, energy = interval.end - interval.start, interval.end_kwh - interval.start_kwh
        at, kwh = interval.start, interval.start_kwh
        while True:
            end = self._next_time(at, interval.end)
            end_kwh = interval.end_kwh
            if end < interval.end:
                end_kwh = max(kwh, interval.start_kwh + rounded(energy * (end - interval.start) / seconds))
            index = bisect_right(self._energies, kwh)
            if index < len(self._energies) and self._energies[index] < end_kwh:
                end_kwh = self._energies[index]
                end = max(at, min(end, interval.start + round((end_kwh - interval.start_kwh) * seconds / energy)))
            yield Interval(at, end, kwh, end_kwh, interval.state, interval.kw, interval.amps)
            at, kwh = end, end_kwh
            if (at, kwh) == (interval.end, interval.end_kwh):
                return

    def _next_time(self, after: int, limit: int) -> int:
        index = bisect_right(self._durations, after)
        if index < len(self._durations):
            limit = min(limit, self._durations[index])
        if self._next_clock_cut <= after and self._cuts_left:
            self._cuts_left -= 1
            self._next_clock_cut = _next_clock_mark(after, self._tariff.clock_marks, self._zone)
        return min(limit, self._next_clock_cut) if self._next_clock_cut > after else limit


def _widened(first: Span | None, second: Span | None) -> Span | None:
    return Span(min(first.low, second.low), max(first.high, second.high)) if first and second else None


def _next_clock_mark(after: int, marks: list[int], zone: ZoneInfo) -> int:
    """Return when the local clock next reaches a mark or midnight, or jumps for daylight saving."""
    local = from_seconds(after).astimezone(zone)
    clock = local.hour * 3600 + local.minute * 60 + local.second
    index = bisect_right(marks, clock)
    mark = after + (marks[index] if index < len(marks) else DAY) - clock

    def jumped(at: int) -> bool:
        return from_seconds(at).astimezone(zone).utcoffset() != local.utcoffset()

    return after + bisect_right(range(after, mark), False, key=jumped) if jumped(mark) else mark
