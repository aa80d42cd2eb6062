"""The most that a session is billed for, whatever was delivered."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from decimal import Decimal

from chassis.money import rounded
from csms.core.pricing.bill import Price
from csms.core.pricing.readings import Interval, State
from csms.core.pricing.tariff import Limit, Tariff
from csms.core.pricing.units import to_seconds


@dataclass(frozen=True, slots=True)
class Cap:
    """`cost` includes VAT."""

    kwh: Decimal | None = None
    until: datetime | None = None
    cost: Decimal | None = None

    def is_passed(self, at: datetime, energy_wh: Decimal, total: Price) -> bool:
        energy, cost = self.kwh and energy_wh > self.kwh * 1000, self.cost and total.incl_vat > self.cost
        return bool(energy or cost or (self.until and at > self.until))

    def cut(self, intervals: list[Interval]) -> tuple[list[Interval], tuple[str, ...]]:
        """Return what is billed of a session, and the limits that took something off it."""
        applied: tuple[str, ...] = ()
        if self.until and intervals[-1].end > (end := to_seconds(self.until)):
            intervals, applied = [_until(each, end) for each in intervals if each.start < end], ("time",)
        if self.kwh and intervals[-1].end_kwh > self.kwh:
            intervals, applied = [part for each in intervals for part in _up_to(each, self.kwh)], ("energy", *applied)
        return intervals, applied

    def lowered(self, tariff: Tariff, total: Price) -> Tariff | None:
        """Return the tariff with the cost as its maximum, if `total` is more. Its CDR then reprices to the same."""
        if not self.cost or total.incl_vat <= self.cost:
            return None
        return replace(tariff, max_price=Limit(rounded(total.excl_vat * self.cost / total.incl_vat), self.cost))


def _until(interval: Interval, end: int) -> Interval:
    if interval.end <= end:
        return interval
    energy = (interval.end_kwh - interval.start_kwh) * (end - interval.start) / (interval.end - interval.start)
    return interval._replace(end=end, end_kwh=interval.start_kwh + rounded(energy))


def _up_to(interval: Interval, kwh: Decimal) -> Iterator[Interval]:
    """Energy beyond the limit is free, and so is the time that it took. A car that stays still pays for parking."""
    if interval.end_kwh <= kwh:
        yield interval
        return
    reached = interval.start
    if interval.start_kwh < kwh:
        share = (kwh - interval.start_kwh) / (interval.end_kwh - interval.start_kwh)
        reached += int((interval.end - interval.start) * share)
        yield interval._replace(end=reached, end_kwh=kwh)
    state = State.WITHHELD if interval.state is State.CHARGING else interval.state
    yield interval._replace(start=reached, start_kwh=kwh, end_kwh=kwh, state=state)
