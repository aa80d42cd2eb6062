"""A tariff in plain words, for drivers."""

from collections.abc import Callable
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction

from chassis.money import format_amount, rounded
from csms.core.pricing.tariff import (
    QUANTITIES,
    WEEKDAYS,
    Bounds,
    Component,
    Dimension,
    Element,
    Limit,
    Reservation,
    Restrictions,
    Tariff,
)
from csms.core.pricing.totals import with_vat
from csms.core.pricing.units import plain
from csms.core.pricing.unreachable import unreachable

_PER: dict[tuple[Reservation | None, Dimension], str] = {
    (None, Dimension.ENERGY): "per kWh",
    (None, Dimension.FLAT): "per session",
    (None, Dimension.TIME): "per hour of charging",
    (None, Dimension.PARKING_TIME): "per hour of parking without charging",
    (Reservation.RESERVATION, Dimension.FLAT): "per reservation",
    (Reservation.RESERVATION, Dimension.TIME): "per hour reserved",
    (Reservation.RESERVATION_EXPIRES, Dimension.FLAT): "per reservation that expires unused",
    (Reservation.RESERVATION_EXPIRES, Dimension.TIME): "per hour of a reservation that expires unused",
}


def describe(tariff: Tariff) -> list[str]:
    """Return a line for each price that can apply, with VAT included."""
    components = [component for element in tariff.elements for component in element.components]
    never = {(each.element, each.component) for each in unreachable(tariff)}
    offered = [
        (component, element)
        for index, element in enumerate(tariff.elements)
        for place, component in enumerate(element.components)
        if (index, place) not in never
    ]
    if not any(component.price for component, _ in offered) and not (tariff.min_price and tariff.min_price.excl_vat):
        return ["Free of charge"]
    lines = [line for kind in _PER for line in _prices(offered, tariff.currency, *kind)]
    for words, limit in (("At least", tariff.min_price), ("At most", tariff.max_price)):
        if limit:
            lines.append(f"{words} {_limit(limit, tariff.currency, components)}")
    return lines


def describe_price(component: Component, element: Element, currency: str) -> str:
    """Return one price with VAT included, and its conditions."""
    price = _money(Fraction(component.price) * with_vat(component), currency)
    per = _PER[element.restrictions.reservation, component.dimension]
    return ", ".join([f"{price} {per}", *_conditions(element.restrictions), *_step(component)])


def _prices(
    offered: list[tuple[Component, Element]], currency: str, reservation: Reservation | None, dimension: Dimension
) -> list[str]:
    offers = [
        (component, element)
        for component, element in offered
        if element.restrictions.reservation is reservation and component.dimension is dimension
    ]
    lines = []
    for index, (component, element) in enumerate(offers):
        conditions = _conditions(element.restrictions)
        if not (index or conditions or component.price):
            break
        line = describe_price(component, element, currency)
        yields = any(_overlap(element.restrictions, earlier.restrictions) for _, earlier in offers[:index])
        lines.append(f"Otherwise {line}" if yields else line)
        if not conditions:
            break
    return lines


def _limit(limit: Limit, currency: str, components: list[Component]) -> str:
    if limit.incl_vat is not None:
        return f"{_money(Fraction(limit.incl_vat), currency)} per session"
    factors = {with_vat(component) for component in components}
    if len(factors) == 1:
        return f"{_money(Fraction(limit.excl_vat) * factors.pop(), currency)} per session"
    return f"{_money(Fraction(limit.excl_vat), currency)} plus VAT per session"


def _money(amount: Fraction, currency: str) -> str:
    return f"{format_amount(rounded(amount), currency)} {currency}"


def _step(component: Component) -> list[str]:
    if component.dimension is Dimension.FLAT or component.step_size <= 1 or not component.price:
        return []
    step = component.step_size
    return [f"billed in steps of {f'{step} Wh' if component.dimension is Dimension.ENERGY else _duration(step)}"]


def _conditions(restrictions: Restrictions) -> list[str]:
    words = []
    if 0 < len(restrictions.days) < 7:
        words.append(_days(sorted(restrictions.days)))
    start, end = restrictions.start_time or time.min, restrictions.end_time or time.min
    if (start, end) != (time.min, time.min):
        words.append(f"{start:%H:%M} to {'24:00' if end == time.min else f'{end:%H:%M}'}")
    if restrictions.start_date:
        words.append(f"from {restrictions.start_date}")
    if restrictions.end_date:
        words.append(f"up to and including {max(restrictions.end_date, date(1, 1, 2)) - timedelta(days=1)}")
    so_far, present = ("after", "for the first"), ("at or above", "below")
    words += _range(restrictions.kwh, lambda kwh: f"{plain(kwh.normalize())} kWh", *so_far)
    words += _range(restrictions.duration, lambda seconds: _duration(int(seconds)), *so_far)
    words += _range(restrictions.power, lambda kw: f"{plain(kw.normalize())} kW", *present)
    words += _range(restrictions.current, lambda amps: f"{plain(amps.normalize())} A", *present)
    return words


def _range(bounds: Bounds | None, show: Callable[[Decimal], str], above: str, below: str) -> list[str]:
    if bounds is None:
        return []
    if bounds.high is None:
        return [f"{above} {show(bounds.low)}"] if bounds.low else []
    return [f"from {show(bounds.low)} to {show(bounds.high)}" if bounds.low else f"{below} {show(bounds.high)}"]


def _days(days: list[int]) -> str:
    names = [WEEKDAYS[day].title() for day in days]
    if len(days) > 2 and days[-1] - days[0] == len(days) - 1:
        return f"{names[0]} to {names[-1]}"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _duration(seconds: int) -> str:
    parts = ((seconds // 3600, "h"), (seconds // 60 % 60, "min"), (seconds % 60, "s"))
    return " ".join(f"{count} {unit}" for count, unit in parts if count) or "0 s"


def _overlap(first: Restrictions, second: Restrictions) -> bool:
    """Return whether both can hold at once, so that the order of their elements matters."""
    starts = (first.start_time or time.min, second.start_time or time.min)
    if not any(first.covers(clock) and second.covers(clock) for clock in starts):
        return False
    if first.days and second.days and first.days.isdisjoint(second.days):
        return False
    for one, other in ((first, second), (second, first)):
        if one.end_date and other.start_date and one.end_date <= other.start_date:
            return False
        for name in QUANTITIES:
            lower, upper = getattr(one, name), getattr(other, name)
            if lower and upper and lower.high is not None and lower.high <= (upper.low or 0):
                return False
    return True
