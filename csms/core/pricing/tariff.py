"""The tariff model, and which of its prices hold at a moment."""

from dataclasses import dataclass
from datetime import date, datetime, time
from decimal import Decimal
from enum import Enum, StrEnum, auto
from functools import cached_property
from typing import Any, NamedTuple

from csms.core.pricing.units import plain, timestamp

WEEKDAYS = ("MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY")
QUANTITIES = ("kwh", "duration", "power", "current")


class Dimension(StrEnum):
    """What a price is for."""

    FLAT = "FLAT"
    ENERGY = "ENERGY"
    TIME = "TIME"
    PARKING_TIME = "PARKING_TIME"


class Reservation(StrEnum):
    """The reservations that an element prices."""

    RESERVATION = "RESERVATION"
    RESERVATION_EXPIRES = "RESERVATION_EXPIRES"


class Phase(Enum):
    """What is being priced. Each has its own elements."""

    SESSION = auto()
    RESERVATION = auto()
    EXPIRED_RESERVATION = auto()


PRICED_BY: dict[Phase, tuple[Reservation | None, ...]] = {
    Phase.SESSION: (None,),
    Phase.RESERVATION: (Reservation.RESERVATION,),
    Phase.EXPIRED_RESERVATION: (Reservation.RESERVATION_EXPIRES, Reservation.RESERVATION),
}
"""The kinds of element that price each phase, in order of precedence."""


class Span(NamedTuple):
    """The least and the greatest value that was measured."""

    low: Decimal
    high: Decimal


class Moment(NamedTuple):
    """What restrictions are tested against: kWh and seconds so far, and the present kW and A if known."""

    local: datetime
    kwh: Decimal
    duration: int
    power: Span | None
    current: Span | None


@dataclass(frozen=True, slots=True)
class Bounds:
    """From `low`, inclusive, to `high`, exclusive. Either may be open."""

    low: Decimal | None
    high: Decimal | None

    def hold(self, least: Decimal | int, greatest: Decimal | int) -> bool:
        """Return whether everything between the two values is inside."""
        return (self.low is None or least >= self.low) and (self.high is None or greatest < self.high)


@dataclass(frozen=True, slots=True)
class Restrictions:
    """Conditions that must all hold for an element to apply. Weekdays count from Monday, 0."""

    start_time: time | None = None
    end_time: time | None = None
    start_date: date | None = None
    end_date: date | None = None
    days: frozenset[int] = frozenset()
    kwh: Bounds | None = None
    duration: Bounds | None = None
    power: Bounds | None = None
    current: Bounds | None = None
    reservation: Reservation | None = None

    @property
    def local(self) -> bool:
        """Whether the local clock or calendar matters."""
        return bool(self.start_time or self.end_time or self.start_date or self.end_date or self.days)

    def hold(self, moment: Moment) -> bool:
        """Return whether all hold. A bound on something that was not measured does not."""
        local = moment.local
        return (
            self.covers(local.time())
            and self.includes(local.date())
            and (self.kwh is None or self.kwh.hold(moment.kwh, moment.kwh))
            and (self.duration is None or self.duration.hold(moment.duration, moment.duration))
            and (self.power is None or (moment.power is not None and self.power.hold(*moment.power)))
            and (self.current is None or (moment.current is not None and self.current.hold(*moment.current)))
        )

    def includes(self, day: date) -> bool:
        """Return whether a day is among the dates and the days of the week."""
        return (
            (not self.days or day.weekday() in self.days)
            and (self.start_date is None or day >= self.start_date)
            and (self.end_date is None or day < self.end_date)
        )

    def covers(self, clock: time) -> bool:
        """Return whether a time of day is within the hours. An end before the start wraps past midnight."""
        start, end = self.start_time or time.min, self.end_time
        if end is None or end == time.min:
            return clock >= start
        return start <= clock < end if start <= end else clock >= start or clock < end

    def to_json(self) -> dict[str, Any]:
        """Return OCPI's TariffRestrictions."""
        fields: dict[str, Any] = {
            "start_time": self.start_time and self.start_time.isoformat("minutes"),
            "end_time": self.end_time and self.end_time.isoformat("minutes"),
            "start_date": self.start_date and self.start_date.isoformat(),
            "end_date": self.end_date and self.end_date.isoformat(),
            "day_of_week": [WEEKDAYS[day] for day in sorted(self.days)] or None,
            "reservation": self.reservation and self.reservation.value,
        }
        for name in QUANTITIES:
            if bounds := getattr(self, name):
                for key, value in ((f"min_{name}", bounds.low), (f"max_{name}", bounds.high)):
                    if value is not None:
                        fields[key] = int(value) if name == "duration" else plain(value)
        return _present(fields)


@dataclass(frozen=True, slots=True)
class Component:
    """A price without VAT: per session, kWh or hour. The step is in Wh or seconds."""

    dimension: Dimension
    price: Decimal
    vat: Decimal | None
    step_size: int

    def to_json(self) -> dict[str, Any]:
        """Return OCPI's PriceComponent."""
        vat = {} if self.vat is None else {"vat": plain(self.vat)}
        return {"type": self.dimension.value, "price": plain(self.price), **vat, "step_size": self.step_size}


@dataclass(frozen=True, slots=True)
class Element:
    """Prices that apply under the same restrictions."""

    components: tuple[Component, ...]
    restrictions: Restrictions

    def to_json(self) -> dict[str, Any]:
        """Return OCPI's TariffElement."""
        components = [component.to_json() for component in self.components]
        return _present({"price_components": components, "restrictions": self.restrictions.to_json() or None})


@dataclass(frozen=True, slots=True)
class Limit:
    """A tariff's min_price or max_price."""

    excl_vat: Decimal
    incl_vat: Decimal | None

    def to_json(self) -> dict[str, str]:
        """Return OCPI's Price."""
        return {"excl_vat": plain(self.excl_vat)} | (
            {} if self.incl_vat is None else {"incl_vat": plain(self.incl_vat)}
        )


@dataclass(frozen=True)
class Tariff:
    """An OCPI tariff. Make one with `parse_tariff`."""

    currency: str
    elements: tuple[Element, ...]
    min_price: Limit | None = None
    max_price: Limit | None = None
    id: str | None = None
    type: str | None = None
    valid_from: datetime | None = None
    valid_until: datetime | None = None
    alt_texts: tuple[tuple[str, str], ...] = ()
    alt_url: str | None = None

    @cached_property
    def depends_on_time(self) -> bool:
        """Whether a wrong start or end time could change the total."""
        timed = (Dimension.TIME, Dimension.PARKING_TIME)
        return (
            self.uses_local_time
            # Without a reading of it, power is energy over time.
            or bool(self.thresholds["duration"] or self.thresholds["power"])
            or any(
                part.dimension in timed and part.price
                for element in self.elements_for(Phase.SESSION)
                for part in element.components
            )
        )

    @cached_property
    def uses_local_time(self) -> bool:
        """Whether the location's time zone matters."""
        return any(element.restrictions.local for element in self.elements)

    @cached_property
    def clock_marks(self) -> list[int]:
        """The seconds after local midnight at which a price may change, in order."""
        clocks = (clock for e in self.elements for clock in (e.restrictions.start_time, e.restrictions.end_time))
        return sorted({clock.hour * 3600 + clock.minute * 60 for clock in clocks if clock})

    @cached_property
    def thresholds(self) -> dict[str, list[Decimal]]:
        """For each of `QUANTITIES`, the values at which a price may change, in order."""
        found = {}
        for name in QUANTITIES:
            bounds = filter(None, (getattr(element.restrictions, name) for element in self.elements))
            found[name] = sorted({value for each in bounds for value in (each.low, each.high) if value is not None})
        return found

    def valid_at(self, moment: datetime) -> bool:
        """Return whether the moment is within the tariff's own start and end."""
        return (self.valid_from or moment) <= moment and (self.valid_until is None or moment < self.valid_until)

    def elements_for(self, phase: Phase) -> list[Element]:
        """Return the elements that may price a phase, in order of precedence."""
        return self._phases[phase]

    @cached_property
    def _phases(self) -> dict[Phase, list[Element]]:
        return {
            phase: [each for kind in kinds for each in self.elements if each.restrictions.reservation is kind]
            for phase, kinds in PRICED_BY.items()
        }

    def prices(self, phase: Phase, moment: Moment) -> dict[Dimension, Component]:
        """Return, per dimension, the component of the first element whose restrictions hold."""
        found: dict[Dimension, Component] = {}
        for element in self.elements_for(phase):
            if element.restrictions.hold(moment):
                for component in element.components:
                    found.setdefault(component.dimension, component)
        return found

    def to_json(self) -> dict[str, Any]:
        """Return the OCPI shape, with amounts as decimal strings. `parse_tariff` reads it back."""
        return _present(
            {
                "id": self.id,
                "currency": self.currency,
                "type": self.type,
                "tariff_alt_text": [{"language": language, "text": text} for language, text in self.alt_texts] or None,
                "tariff_alt_url": self.alt_url,
                "min_price": self.min_price and self.min_price.to_json(),
                "max_price": self.max_price and self.max_price.to_json(),
                "elements": [element.to_json() for element in self.elements],
                "start_date_time": self.valid_from and timestamp(self.valid_from),
                "end_date_time": self.valid_until and timestamp(self.valid_until),
            }
        )


def _present(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}
