"""Finds the prices of a tariff that no session or reservation can ever be charged.

Restrictions cut each quantity into a few cells, within which nothing differs. An element is then a box, with a set of
cells on each axis, and its price is out of reach if the boxes before it leave nothing of it.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from operator import and_
from typing import TypeVar

from csms.core.pricing.tariff import PRICED_BY, QUANTITIES, Bounds, Dimension, Phase, Restrictions, Tariff
from csms.core.pricing.units import ZERO

T = TypeVar("T")
_Box = tuple[int, ...]
"""A bit for each cell of the days, the times of day, and each of QUANTITIES."""

# Bounds the work on a contrived tariff. What is not settled by then counts as able to apply.
_MAX_COMPARISONS = 300_000
_EARLIEST_ZONE = timedelta(hours=12)
_ZERO_CELL, _UNMEASURED_CELL = 0b10, 0b01


@dataclass(frozen=True, slots=True)
class Unreachable:
    """A price that never applies. `element` and `component` count from 0, and `reason` is for the operator."""

    element: int
    component: int
    reason: str


def unreachable(tariff: Tariff, at: datetime | None = None) -> tuple[Unreachable, ...]:
    """Return the prices that cannot apply to what starts from `at` on, in any time zone, or else at any time."""
    if at is None:
        return _unreachable(tariff, date.min)
    return _unreachable(tariff, (max(at, tariff.valid_from or at).astimezone(UTC) - _EARLIEST_ZONE).date())


@lru_cache(128)
def _unreachable(tariff: Tariff, since: date) -> tuple[Unreachable, ...]:
    search = _Search(tariff, since)
    return tuple(
        Unreachable(index, place, reason)
        for index, element in enumerate(tariff.elements)
        for place, component in enumerate(element.components)
        if (reason := search.why_never(index, component.dimension))
    )


class _Search:
    def __init__(self, tariff: Tariff, since: date) -> None:
        self._tariff, self._since = tariff, since
        self._left = _MAX_COMPARISONS
        rules = [element.restrictions for element in tariff.elements]
        self._days = _day_cells(rules, since)
        self._clocks = [time(*divmod(seconds // 60, 60)) for seconds in {0, *tariff.clock_marks}]
        self._amounts = {name: [None, *sorted({ZERO, *tariff.thresholds[name]})] for name in QUANTITIES}
        self._boxes = [self._box(rule) for rule in rules]
        self._priced = [{each.dimension for each in element.components} for element in tariff.elements]

    def why_never(self, index: int, dimension: Dimension) -> str | None:
        rule = self._tariff.elements[index].restrictions
        if rule.end_date and rule.end_date <= self._since:
            return "Its dates are over before these prices are used"
        if not self._boxes[index][0]:
            return "None of its days of the week is among its dates that are still to come"
        phases = [phase for phase in Phase if rule.reservation in PRICED_BY[phase]]
        reasons = [self._why_not_in(phase, index, dimension) for phase in phases]
        return reasons[0] if all(reasons) else None

    def _why_not_in(self, phase: Phase, index: int, dimension: Dimension) -> str | None:
        rivals = [
            at
            for kind in PRICED_BY[phase]
            for at, element in enumerate(self._tariff.elements)
            if element.restrictions.reservation is kind and dimension in self._priced[at]
        ]
        possible = self._possible(phase)
        if not all(own := _common(self._boxes[index], possible)):
            return "A reservation has no energy, power or current, so its conditions never hold"
        earlier = rivals[: rivals.index(index)]
        if by := self._covering(own, earlier):
            return f"{_elements(by)} first whenever its conditions hold. Move it up, or change the conditions"
        # A flat price is due once, so if every start has one, nothing that happens later counts.
        start = (*possible[:2], _ZERO_CELL, _ZERO_CELL, *possible[4:])
        if dimension is Dimension.FLAT and self._covering(start, rivals):
            at_start = _common(own, start)
            if not all(at_start) or self._covering(at_start, earlier):
                return "A one-off price is charged only once, and another is always charged at the start"
        return None

    def _covering(self, box: _Box, others: Sequence[int]) -> set[int]:
        """Return elements that together cover the box, or none if some of it is left."""
        used: set[int] = set()
        pending = [(box, others)]
        while pending:
            piece, candidates = pending.pop()
            self._left -= len(candidates)
            if self._left < 0:
                return set()
            touching = [at for at in candidates if all(map(and_, piece, self._boxes[at]))]
            if not touching:
                return set()
            first = next((at for at in touching if _common(piece, self._boxes[at]) == piece), touching[0])
            used.add(first)
            pending += [(rest, touching[1:]) for rest in _without(piece, self._boxes[first])]
        return used

    def _possible(self, phase: Phase) -> _Box:
        days, clocks, kwh, duration, power, current = self._box(Restrictions())
        if phase is not Phase.SESSION:
            return days, clocks, _ZERO_CELL, duration & ~_UNMEASURED_CELL, _UNMEASURED_CELL, _UNMEASURED_CELL
        # Only the current can be unknown: power follows from the meter.
        return days, clocks, *(cells & ~_UNMEASURED_CELL for cells in (kwh, duration, power)), current

    def _box(self, rule: Restrictions) -> _Box:
        def amounts(name: str) -> int:
            bounds: Bounds | None = getattr(rule, name)

            def holds(value: Decimal | None) -> bool:
                return bounds is None or (value is not None and bounds.hold(value, value))

            return _cells(self._amounts[name], holds)

        return _cells(self._days, rule.includes), _cells(self._clocks, rule.covers), *map(amounts, QUANTITIES)


def _day_cells(rules: Iterable[Restrictions], since: date) -> list[date]:
    """Return a day for each day of the week that comes between two of the tariff's dates."""
    marks = {day for rule in rules for day in (rule.start_date, rule.end_date) if day and day > since}
    edges = [*(day.toordinal() for day in sorted({since, *marks})), date.max.toordinal() + 1]
    return [date.fromordinal(day) for start, end in pairwise(edges) for day in range(start, min(end, start + 7))]


def _cells(samples: Sequence[T], holds: Callable[[T], bool]) -> int:
    return sum(1 << bit for bit, sample in enumerate(samples) if holds(sample))


def _common(first: _Box, second: _Box) -> _Box:
    return tuple(map(and_, first, second))


def _without(box: _Box, other: _Box) -> list[_Box]:
    common = _common(box, other)
    return [(*common[:axis], rest, *box[axis + 1 :]) for axis in range(len(box)) if (rest := box[axis] & ~other[axis])]


def _elements(indexes: set[int]) -> str:
    *others, last = (str(index + 1) for index in sorted(indexes))
    if len(others) > 5:
        return "Earlier elements come"
    return f"Elements {', '.join(others)} and {last} come" if others else f"Element {last} comes"
