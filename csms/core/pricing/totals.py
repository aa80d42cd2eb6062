"""Adds charging periods up into the lines of a bill, for sessions, running costs and CDRs alike."""

import copy
import math
from fractions import Fraction
from typing import Self
from zoneinfo import ZoneInfo

from csms.core.pricing.bill import Kind, Line, Period
from csms.core.pricing.tariff import Component, Dimension, Limit, Phase, Tariff
from csms.core.pricing.units import HOUR, ZERO

_STEPS_PER_UNIT = {Kind.ENERGY: 1000, Kind.TIME: HOUR, Kind.PARKING_TIME: HOUR, Kind.RESERVATION_TIME: HOUR}
_ORDER = list(Kind)


class Totals:
    """Volumes per price so far. Its size depends on the tariff, not on the number of periods."""

    def __init__(self, zone: ZoneInfo) -> None:
        self._zone = zone
        self._kwh = ZERO
        self._volumes: dict[tuple[Kind, Component], Fraction] = {}
        self._last: dict[Kind, Component] = {}
        self._tariff: Tariff | None = None
        self._in_session = False

    def fork(self) -> Self:
        """Return a copy that can be added to without changing this one."""
        twin = copy.copy(self)
        twin._volumes, twin._last = dict(self._volumes), dict(self._last)
        return twin

    def add(self, period: Period, origin: int) -> None:
        """Count the next period of a phase that began at `origin`, at the prices that hold at its start."""
        prices = period.prices(self._zone, origin, self._kwh)
        self._kwh += period.kwh
        self._tariff = self._tariff or period.tariff
        session = period.phase is Phase.SESSION
        self._in_session |= session
        flat = Kind.FLAT if session else Kind.RESERVATION_FLAT
        for kind, dimension, volume in (
            (flat, Dimension.FLAT, Fraction(flat not in self._last)),
            (Kind.ENERGY, Dimension.ENERGY, Fraction(period.kwh)),
            (Kind.TIME if session else Kind.RESERVATION_TIME, Dimension.TIME, Fraction(period.time or 0, HOUR)),
            (Kind.PARKING_TIME, Dimension.PARKING_TIME, Fraction(period.parking_time or 0, HOUR)),
        ):
            if volume and (component := prices.get(dimension)):
                self._volumes[kind, component] = self._volumes.get((kind, component), 0) + volume
                self._last[kind] = component

    def lines(self) -> list[Line]:
        """Return a line per price, with the steps applied, and one for a minimum or maximum price that applies."""
        lines = []
        for (kind, component), volume in self._volumes.items():
            billed = volume + self._rest_of_step(kind) if component == self._last[kind] else volume
            cost = billed * Fraction(component.price)
            lines.append(Line(kind, cost, cost * with_vat(component), component, volume, billed))
        lines.sort(key=lambda line: _ORDER.index(line.kind))
        if tariff := self._tariff:
            # The minimum is a session's, and an unused reservation led to none.
            if tariff.min_price and self._in_session:
                lines += _clamp(lines, Kind.MIN_PRICE, tariff.min_price, tariff)
            if tariff.max_price:
                lines += _clamp(lines, Kind.MAX_PRICE, tariff.max_price, tariff)
        return lines

    def _rest_of_step(self, kind: Kind) -> Fraction:
        """Return what rounds a kind's total up to a multiple of the step of its last price."""
        step_size = self._last[kind].step_size
        # Time is rounded only once: on parking, if any was priced.
        if kind not in _STEPS_PER_UNIT or not step_size or (kind is Kind.TIME and Kind.PARKING_TIME in self._last):
            return Fraction()
        step = Fraction(step_size, _STEPS_PER_UNIT[kind])
        total = sum((volume for (each, _), volume in self._volumes.items() if each is kind), Fraction())
        return math.ceil(total / step) * step - total if total > 0 else Fraction()


def with_vat(component: Component) -> Fraction:
    """Return the factor that adds a component's VAT."""
    return 1 + Fraction(component.vat or 0) / 100


def _clamp(lines: list[Line], kind: Kind, limit: Limit, tariff: Tariff) -> list[Line]:
    """Return the line, if one is needed, that brings each of the two totals within its own limit."""
    bound = max if kind is Kind.MIN_PRICE else min
    excl = sum((line.excl_vat for line in lines), Fraction())
    incl = sum((line.incl_vat for line in lines), Fraction())
    new_excl = bound(excl, Fraction(limit.excl_vat))
    if limit.incl_vat is not None:
        new_incl = bound(incl, Fraction(limit.incl_vat))
    elif new_excl == excl:
        new_incl = incl
    else:
        # Left alone, the total with VAT could end up below the one without. Keep the bill's rate of VAT.
        new_incl = new_excl * (incl / excl if excl else with_vat(tariff.elements[0].components[0]))
    return [] if (new_excl, new_incl) == (excl, incl) else [Line(kind, new_excl - excl, new_incl - incl)]
